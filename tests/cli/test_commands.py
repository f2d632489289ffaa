import os
import subprocess
import sys
from pathlib import Path

import pytest

from spectrum_audit.rules.registry import RULES
from tests.support import SAMPLES

AUDIT = [sys.executable, "-m", "spectrum_audit"]


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        ("", "Missing command"),
        ("run", "Missing argument"),
        ("run nothing.csv", "nothing.csv does not exist"),
        ("run register.csv --colum x", "--column"),
        ("run register.csv --column Code", "FIELD=HEADER"),
        ("run register.csv --column devation=Hub", "Did you mean 'deviation'?"),
        ("run register.csv --fail-on warn", "Did you mean 'warning'?"),
        ("run register.csv --ignore untidy", "designator-untidy"),
        ("run register.csv --tolerance -1", "zero or more"),
        ("run register.csv --tolerance nan", "must be a number"),
        ("run register.csv --encoding klingon", "unknown encoding"),
        ('run register.csv --delimiter "', "with no quote"),
        ("run register.csv --profile fcc", "fcc-uls"),
        ("run register.csv --config none.toml", "cannot read none.toml"),
        ("run register.csv --baseline none.json", "first run"),
        ("run register.csv -o report.pdf", ".html"),
        ("run register.csv -o none/report.csv", "no folder none"),
        ("run register.csv -o ./register.csv", "never replaced"),
        ("run register.csv -o a.csv --emissions a.csv", "its own file"),
        ("explain bandwith-mismatch", "Did you mean 'bandwidth-mismatch'?"),
        ("calc F3E M=3kHz", "also needs deviation (D)"),
        ("calc F3E M=3kHz D=five", "not a number"),
        ("calc F3E M=1 max_mod_freq=2", "twice"),
        ("calc F4E", "second symbol"),
        ("calc XXX", "no formula"),
        ("calc F3E 3000", "FIELD=VALUE"),
    ],
)
def test_bad_usage_gets_one_plain_message(cli, write, arguments, says):
    write("designator\nN0N\n")
    run = cli(*arguments.split())
    assert (run.status, run.out, run.err.count("\n"), says in run.err) == (2, "", 1, True), run.err
    assert not Path("audit-report").exists()


@pytest.mark.parametrize(
    ("arguments", "status", "says"),
    [
        ("explain 16K0F3EJN", 0, "  J     signal detail: commercial sound\n"),
        ("explain 16K0 F3E", 0, "necessary bandwidth: 16 kHz"),
        ("explain N0N", 0, "unmodulated carrier"),
        ("explain F3E", 0, "frequency modulation"),
        ("explain 16KOF3E", 1, "Suggestion: 16K0F3E (safe)"),
        ("explain rate-mismatch", 0, RULES["rate-mismatch"].why),
        ("explain fm-fdm", 0, "max(2fp, 2M + 2DK)"),
        ("calc F3E M=3kHz D=5kHz", 0, "Designator: 16K0F3E\n"),
        ("calc f3ejn M=3kHz D=5kHz K=1", 0, "Designator: 16K0F3EJN\n"),
        ("calc A1A B=20", 0, "Designator: 100HA1A\n"),
        ("calc P0N t=1us", 0, "2 MHz to 20 MHz"),
        ("calc G7D R=4Mbit/s modulation=QPSK roll_off=0.35", 0, "2M70G7D"),
        ("rules", 0, "record-malformed           error"),
        ("profiles", 0, "fcc-uls"),
        ("--version", 0, "spectrum-audit 1."),
        ("run --help", 0, "audit run licences.xlsx"),
    ],
)
def test_commands(cli, arguments, status, says):
    run = cli(*arguments.split())
    assert (run.status, says in run.out) == (status, True), run.out


@pytest.mark.parametrize("option", ["--help", "--version"])
def test_help_loads_no_heavy_library(option):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *AUDIT[1:], option], capture_output=True, text=True, check=True
    )
    assert ("typer" in done.stderr, "polars" in done.stderr, "pandera" in done.stderr) == (True, False, False)


@pytest.mark.parametrize(
    "switch", ["PANDERA_VALIDATION_ENABLED=False", "PANDERA_VALIDATION_DEPTH=SCHEMA_ONLY"]
)
def test_the_environment_cannot_switch_the_checks_off(write, switch):
    code = "import spectrum_audit; print(sorted(spectrum_audit.audit('register.csv').summary.rules))"
    write("designator,M\n16KOF3E,-1\n")
    done = subprocess.run(
        [sys.executable, "-c", code],
        env=os.environ | dict([switch.split("=")]),
        capture_output=True,
        text=True,
        check=True,
    )
    assert done.stdout == "['designator-malformed', 'parameter-invalid']\n"


def test_a_report_never_replaces_standard_input(write):
    with Path(write("designator\nN0N\n")).open("rb") as source:
        done = subprocess.run(
            [*AUDIT, "run", "-", "-o", source.name], stdin=source, capture_output=True, check=False
        )
    assert (done.returncode, b"never replaced" in done.stderr) == (2, True)


def test_an_ascii_locale(write):
    ascii_only = os.environ | {
        "LC_ALL": "C",
        "PYTHONUTF8": "0",
        "PYTHONCOERCECLOCALE": "0",
        "PANDERA_VALIDATION_DEPTH": "?",
    }
    if sys.platform == "win32":  # which takes no notice of LC_ALL
        ascii_only["PYTHONIOENCODING"] = "ascii"
    source = write("發射標識,M,D\n16K0F3E,3000,2500\n", "執照.csv")
    command = [
        sys.executable,
        "-X",
        "warn_default_encoding",
        "-W",
        "error::EncodingWarning:spectrum_audit",
        *AUDIT[1:],
        "run",
        source,
    ]
    done = subprocess.run(
        [*command, "-o", "all/", "-o", "r.md", "-o", "r.xml"],
        env=ascii_only,
        capture_output=True,
        check=False,
    )
    assert (done.returncode, done.stderr, b"2x3,000" in done.stdout) == (1, b"", True)
    assert "發射標識" in Path("all/report.html").read_text("utf-8")


@pytest.mark.parametrize("form", ["text", "json"])
def test_a_closed_pipe_changes_nothing(form):
    command = [*AUDIT, "run", SAMPLES / "worked-examples.csv", "--format", form]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def in_a_terminal(*options, **environment):
    pty = pytest.importorskip("pty")
    reader, terminal = pty.openpty()
    code = "from spectrum_audit.cli import console, main; console.QUIET_SECONDS = -1; main.main()"
    env = {k: v for k, v in os.environ.items() if k != "NO_COLOR"} | {"TERM": "xterm", **environment}
    command = [sys.executable, "-c", code, "run", SAMPLES / "licences.csv", *options]
    with subprocess.Popen(command, stdout=terminal, stderr=terminal, env=env):
        os.close(terminal)
        shown = b""
        try:
            while chunk := os.read(reader, 4096):
                shown += chunk
        except OSError:  # how Linux says that the other end has closed
            pass
    os.close(reader)
    return shown.decode()


def test_a_terminal_gets_colour_and_a_progress_bar():
    shown, plain = in_a_terminal(), in_a_terminal(NO_COLOR="1")
    assert ("\x1b[31m" in shown, "366 records" in shown.partition("Audited")[0]) == (True, True)
    assert "\x1b[" not in plain[plain.index("Audited") :]
    assert in_a_terminal("--quiet") == ""


def test_explain_does_not_load_pandera():
    code = (
        "import sys; from spectrum_audit.cli.app import execute; "
        "print(execute(['explain', '16K0F3E']), 'pandera' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.endswith("0 False\n")
