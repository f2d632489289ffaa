"""The benchmark: whole processes, run in alternation, as medians. Needs a POSIX system and 10 GB in .bench/.

Exits with 1 if a target is missed.
"""

import argparse
import math
import os
import platform
import re
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).resolve().parent
FOLDER = HERE.parents[1] / ".bench"
AUDIT = str(Path(sys.executable).with_name("audit"))
FRICTIONLESS = "frictionless==5.21.0"
MILLION = 1_000_000
MEMORY_LIMIT_MB = 700
AS_INSTALLED = {**os.environ, "PYTHONDONTWRITEBYTECODE": ""}  # so the warm-up compiles the source


class Figures(NamedTuple):
    seconds: float
    megabytes: float

    def __str__(self):
        return f"{self.seconds:.2f} s, {self.megabytes:,.0f} MB"


def register(kind, rows, suffix=".csv"):
    path = FOLDER / f"{kind}-{rows}{suffix}"
    generator = HERE / "registers.py"
    if not path.exists() or path.stat().st_mtime < generator.stat().st_mtime:
        subprocess.run([sys.executable, generator, path], check=True)
    return path.name


def once(command):
    start = time.perf_counter()
    process = subprocess.Popen(command, cwd=FOLDER, env=AS_INSTALLED, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise SystemExit(f"{command} ended with status {process.returncode}")
    return Figures(seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6)


def measure(rounds, **commands):
    """A first round fills the file cache, and is not counted."""
    runs = [{name: once(command) for name, command in commands.items()} for _ in range(rounds + 1)][1:]
    columns = {name: zip(*(run[name] for run in runs), strict=True) for name in commands}
    return {name: Figures(*map(statistics.median, values)) for name, values in columns.items()}


def audit(name, *options, all_reports=False):
    return [
        AUDIT,
        "run",
        name,
        *options,
        "--fail-on",
        "never",
        *([] if all_reports else ["-o", "findings.csv"]),
    ]


def peer(name):
    return [sys.executable, HERE / "peer.py", name, "failures.csv"]


def python(code):
    return [sys.executable, "-c", f"import sys; sys.path.insert(0, {str(HERE)!r}); import lean; {code}"]


def frictionless(name):
    """In an environment of its own, since what it installs would change what pandera imports."""
    interpreter = FOLDER / "frictionless" / "bin" / "python"
    if not interpreter.with_name("frictionless").exists():
        subprocess.run([sys.executable, "-m", "venv", interpreter.parents[1]], check=True)
        subprocess.run([interpreter, "-m", "pip", "install", "--quiet", FRICTIONLESS], check=True)
    return [interpreter, HERE / "scale.py", name]


class Table:
    def __init__(self):
        self.has_miss = False
        print("| Work | Audit | Against | Ratio | Target |\n|---|---|---|---|---|", flush=True)

    def row(self, work, figures, against="", ratio=None, target="", is_met=True):
        self.has_miss |= not is_met
        shown = f"{ratio:.2f}" if ratio else ""
        print(
            f"| {work} | {figures} | {against} | {shown} | {target}{'' if is_met else ' MISSED'} |",
            flush=True,
        )

    def time(self, work, figures, name, other, most=None, megabytes=None):
        ratio = figures.seconds / other.seconds
        targets = [f"at most {most}"] * bool(most) + [f"under {megabytes} MB"] * bool(megabytes)
        is_met = ratio <= (most or ratio) and figures.megabytes < (megabytes or math.inf)
        self.row(work, figures, f"{name}: {other}", ratio, ", ".join(targets), is_met)

    def memory(self, work, figures):
        self.row(
            work, figures, target=f"under {MEMORY_LIMIT_MB} MB", is_met=figures.megabytes < MEMORY_LIMIT_MB
        )


def against_the_peer(table, rounds):
    name = register("wide", 1_200_000)
    found = measure(rounds, audit=audit(name), peer=peer(name))
    table.time("CSV, 1.2M rows of 40 columns, 5 of them needed", found["audit"], "peer", found["peer"], 1.0)

    name = register("usual", 10 * MILLION)
    found = measure(rounds, audit=audit(name), peer=peer(name))
    table.time("CSV, 10M rows", found["audit"], "peer", found["peer"], 1.25, 450)

    name = register("published", 10 * MILLION)
    found = measure(rounds, audit=audit(name), peer=peer(name))
    table.time("CSV, 10M rows, as regulators publish them", found["audit"], "peer", found["peer"])

    for rows, most in ((100_000, 1.4), (MILLION, None)):
        name = register("usual", rows, ".xlsx")
        found = measure(
            rounds if most else min(rounds, 3), audit=audit(name, all_reports=True), peer=peer(name)
        )
        table.time(f"xlsx, {rows:,} rows, four reports", found["audit"], "peer", found["peer"], most)

    sample = audit(HERE.parents[1] / "samples" / "licences.xlsx", all_reports=True)
    explain = [AUDIT, "explain", "16K0F3E"]
    found = measure(2 * rounds, audit=sample, explain=explain, load=python("import pandera.polars"))
    table.time("The sample, four reports", found["audit"], "importing pandera", found["load"], 1.7)
    table.time("`audit explain 16K0F3E`", found["explain"], "importing pandera", found["load"], 0.7)


def rules_on_width(table, rounds):
    name = register("usual", 10 * MILLION)
    rules = {
        "without the neighbours rule": "bandwidth-outlier",
        "without bands and usual widths": "bandwidth-unusual,class-not-permitted,bandwidth-exceeds-limit",
    }
    others = {work: audit(name, "--ignore", ignored) for work, ignored in rules.items()}
    found = measure(rounds, audit=audit(name), **others)
    for work in rules:
        table.time("CSV, 10M rows", found["audit"], work, found[work], 1.1)


def harder_files(table, rounds):
    shapes = {
        1: {
            "each ending in a stray quote": ("stray", ".csv", 2.5),
            "5% with a distinct phrase": ("phrases", ".csv", 2.5),
            "a damaged line in every 20,000": ("dented", ".csv", 1.5),
            "all faulty": ("faulty", ".csv", 4),
        },
        4: {
            "every cell quoted": ("quoted", ".csv", 1.4),
            "in Latin-1": ("latin1", ".csv", 2),
            "zipped": ("usual", ".zip", 2),
            "all distinct": ("distinct", ".csv", 3),
        },
    }
    for millions, kinds in shapes.items():
        commands = {
            work: audit(register(kind, millions * MILLION, suffix))
            for work, (kind, suffix, _) in kinds.items()
        }
        found = measure(rounds, plain=audit(register("usual", millions * MILLION)), **commands)
        for work, (*_, most) in kinds.items():
            table.time(
                f"{millions}M rows, {work}", found[work], "plain", found["plain"], most, MEMORY_LIMIT_MB
            )


def joins(table, rounds):
    found = measure(
        rounds, dump=audit(register("dump", 2 * MILLION, "")), flat=audit(register("flat", 2 * MILLION))
    )
    table.time(
        "2M rows joined to 200,000 licences and a catalogue",
        found["dump"],
        "one table",
        found["flat"],
        2,
        600,
    )


def small_tables(table, rounds):
    found = measure(rounds, folder=audit(register("lists", 29_600, "")), one=audit(register("list", 29_600)))
    table.time("A folder of 74 small tables", found["folder"], "one table", found["one"], 4)


def nightly(name):
    """Against its own earlier report, with a waiver for every hundredth finding."""
    report, waivers = FOLDER / f"{name}.json", FOLDER / f"{name}.toml"
    once(audit(name, "-o", report))
    fingerprints = re.findall('"fingerprint":"([0-9a-f]+)"', report.read_text("utf-8"))[::100]
    waivers.write_text(
        "".join(f'[[waiver]]\nfingerprint = "{f}"\nreason = "Known"\n' for f in fingerprints), "utf-8"
    )
    return audit(name, "--baseline", report, "--waivers", waivers)


def growth(table, rounds):
    found = measure(min(rounds, 3), **{f"{n}M": nightly(register("usual", n * MILLION)) for n in (1, 10)})
    table.time(
        "10M rows, with a baseline and waivers", found["10M"], "1M rows", found["1M"], 10, MEMORY_LIMIT_MB
    )


def memory(table, _):
    sizes = {f"{millions}M rows": register("usual", millions * MILLION) for millions in (1, 10)}
    sizes["1M rows, all faulty"] = register("faulty", MILLION)
    sizes["500,000 different phrases for designators"] = register("prose", MILLION // 2)
    sizes["6M rows, long ids, scattered faults and damage"] = register("scattered", 6 * MILLION)
    sizes["6M rows, distinct, two designator columns, damage"] = register("heavy", 6 * MILLION)
    found = measure(1, **{work: audit(name, all_reports=True) for work, name in sizes.items()})
    for work, figures in found.items():
        table.memory(f"{work}, four reports", figures)


def for_scale(table, rounds):
    name = register("usual", 100_000)
    found = measure(min(rounds, 3), audit=audit(name), other=frictionless(name))
    table.time("CSV, 100,000 rows", found["audit"], "frictionless", found["other"])


def main():
    parts = {
        part.__name__: part
        for part in (
            against_the_peer,
            rules_on_width,
            harder_files,
            joins,
            small_tables,
            growth,
            memory,
            for_scale,
        )
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--only", choices=parts)
    arguments = parser.parse_args()
    FOLDER.mkdir(exist_ok=True)
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    table = Table()
    for name, part in parts.items():
        if arguments.only in (None, name):
            part(table, arguments.rounds)
    return int(table.has_miss)


if __name__ == "__main__":
    sys.exit(main())
