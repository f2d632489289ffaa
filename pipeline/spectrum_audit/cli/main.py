"""The `audit` command, and the one place where errors become exit statuses."""

import gc
import os
import signal
import sys
from collections.abc import Sequence
from typing import Annotated, NoReturn

import typer

from spectrum_audit.cli import calc, console, explain, fix, profiles, rules, run
from spectrum_audit.errors import AuditError, reason
from spectrum_audit.version import NAME, VERSION
from spectrum_audit.wording.printable import for_log

NOT_DONE = 2

EXAMPLES = """\b
Examples:
  audit run licences.xlsx
  audit explain 16K0F3EJN
  audit calc F3E M=3kHz D=5kHz
  audit fix licences.xlsx -o licences-fixed.xlsx
"""

app = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
app.command(epilog=run.EXAMPLES)(run.run)
app.command(epilog=explain.EXAMPLES)(explain.explain)
app.command(epilog=calc.EXAMPLES)(calc.calc)
app.command(epilog=fix.EXAMPLES)(fix.fix)
app.command()(rules.rules)
app.command()(profiles.profiles)


def _show_version(is_asked: bool) -> None:
    if is_asked:
        console.show(f"{NAME} {VERSION}")
        raise typer.Exit


@app.callback(epilog=EXAMPLES)
def _audit(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    """Audit radio licence registers: check each ITU emission designator and recompute its bandwidth."""


def _complain(message: str) -> int:
    print(f"audit: {for_log(message)}", file=sys.stderr)
    return NOT_DONE


def execute(arguments: Sequence[str] | None = None) -> int:
    """Run a command line, and give its exit status. Left to read its own, typer expands *.csv on Windows."""
    try:
        status: int = app(arguments, prog_name="audit", standalone_mode=False)
    except AuditError as error:
        return _complain(str(error))
    except typer.TyperException as error:
        command = getattr(getattr(error, "ctx", None), "command_path", "audit")
        return _complain(f"{error.format_message()} See {command} --help.")
    except OSError as error:
        return _complain(
            f"{reason(error)}. Check that the disk and the temporary folder have room and can be written."
        )
    except BaseException as error:  # a panic in polars is not an Exception
        if os.environ.get("AUDIT_DEBUG"):
            raise
        return _complain(
            f"the audit failed unexpectedly ({type(error).__name__}: {reason(error)}). "
            "This is a fault in spectrum-audit; set AUDIT_DEBUG=1 for the details to report."
        )
    if status > NOT_DONE:  # typer's answer to an interrupt
        _complain("interrupted. Earlier reports are unchanged.")
    return status


def main() -> NoReturn:
    console.tolerate_any_locale()
    # So that a scheduler's stop also clears away unfinished files.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # The checks ignore pandera's switches, but a bad value in one would stop its import.
    for name in [name for name in os.environ if name.startswith("PANDERA_")]:
        del os.environ[name]
    # Collecting garbage while the libraries load, and again at exit, takes a third of a short run.
    gc.set_threshold(500_000)
    # The stages of an audit make many short calls into polars, and each must win the interpreter back.
    sys.setswitchinterval(0.0005)
    # One arena lets each stage reuse what another has freed. polars passes this on to its allocator.
    os.environ.setdefault("_RJEM_MALLOC_CONF", "narenas:1")
    status = execute()
    gc.freeze()
    sys.exit(status)
