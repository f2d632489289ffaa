"""The benchmark: whole processes, run in alternation, as medians.

Needs a POSIX system and 10 GB in .bench/.
"""

import argparse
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


def show(work, figures, name=None, other=None):
    against = f"{name}: {other} | {figures.seconds / other.seconds:.2f}" if other else " | "
    print(f"| {work} | {figures} | {against} |", flush=True)


def against_the_peer(rounds):
    files = {
        "CSV, 1.2M rows of 40 columns, 5 of them needed": audit(register("wide", 1_200_000)),
        "CSV, 10M rows": audit(register("usual", 10 * MILLION)),
        "CSV, 10M rows, as regulators publish them": audit(register("published", 10 * MILLION)),
        "xlsx, 100,000 rows, four reports": audit(register("usual", 100_000, ".xlsx"), all_reports=True),
        "xlsx, 1M rows, four reports": audit(register("usual", MILLION, ".xlsx"), all_reports=True),
        "xlsx, 100,000 rows of 40 columns, 5 of them needed": audit(register("wide", 100_000, ".xlsx")),
    }
    for work, command in files.items():
        found = measure(rounds, audit=command, peer=peer(command[2]))
        show(work, found["audit"], "peer", found["peer"])


def starting_up(rounds):
    sample = audit(HERE.parents[1] / "samples" / "licences.xlsx", all_reports=True)
    explain = [AUDIT, "explain", "16K0F3E"]
    found = measure(2 * rounds, audit=sample, explain=explain, load=python("import pandera.polars"))
    show("The sample, four reports", found["audit"], "importing pandera", found["load"])
    show("`audit explain 16K0F3E`", found["explain"], "importing pandera", found["load"])


def rules_on_width(rounds):
    name = register("usual", 10 * MILLION)
    rules = {
        "without the neighbours rule": "bandwidth-outlier",
        "without bands and usual widths": "bandwidth-unusual,class-not-permitted,bandwidth-exceeds-limit",
    }
    others = {work: audit(name, "--ignore", ignored) for work, ignored in rules.items()}
    found = measure(rounds, audit=audit(name), **others)
    for work in rules:
        show("CSV, 10M rows", found["audit"], work, found[work])


def harder_files(rounds):
    shapes = {
        1: {
            "each ending in a stray quote": ("stray", ".csv"),
            "5% with a distinct phrase": ("phrases", ".csv"),
            "a damaged line in every 20,000": ("dented", ".csv"),
            "all faulty": ("faulty", ".csv"),
            "with guessed columns": ("guessed", ".csv"),
        },
        4: {
            "every cell quoted": ("quoted", ".csv"),
            "in Latin-1": ("latin1", ".csv"),
            "zipped": ("usual", ".zip"),
            "all distinct": ("distinct", ".csv"),
        },
    }
    for millions, kinds in shapes.items():
        rows = millions * MILLION
        commands = {work: audit(register(kind, rows, suffix)) for work, (kind, suffix) in kinds.items()}
        found = measure(rounds, plain=audit(register("usual", rows)), **commands)
        for work in kinds:
            show(f"{millions}M rows, {work}", found[work], "plain", found["plain"])


def joins(rounds):
    found = measure(
        rounds, dump=audit(register("dump", 2 * MILLION, "")), flat=audit(register("flat", 2 * MILLION))
    )
    show(
        "2M rows joined to 200,000 licences and a catalogue",
        found["dump"],
        "one table",
        found["flat"],
    )


def small_tables(rounds):
    found = measure(rounds, folder=audit(register("lists", 29_600, "")), one=audit(register("list", 29_600)))
    show("A folder of 74 small tables", found["folder"], "one table", found["one"])


def nightly(name):
    """Against its own earlier report, with a waiver for every hundredth finding."""
    report, waivers = FOLDER / f"{name}.json", FOLDER / f"{name}.toml"
    once(audit(name, "-o", report))
    fingerprints = re.findall('"fingerprint":"([0-9a-f]+)"', report.read_text("utf-8"))[::100]
    waivers.write_text(
        "".join(f'[[waiver]]\nfingerprint = "{f}"\nreason = "Known"\n' for f in fingerprints), "utf-8"
    )
    return audit(name, "--baseline", report, "--waivers", waivers)


def growth(rounds):
    found = measure(min(rounds, 3), **{f"{n}M": nightly(register("usual", n * MILLION)) for n in (1, 10)})
    show("10M rows, with a baseline and waivers", found["10M"], "1M rows", found["1M"])


def memory(_):
    sizes = {f"{millions}M rows": register("usual", millions * MILLION) for millions in (1, 10)}
    sizes["1M rows, all faulty"] = register("faulty", MILLION)
    for rows in (MILLION // 4, MILLION):
        sizes[f"{rows:,} different descriptions"] = register("described", rows)
    sizes["500,000 different phrases for designators"] = register("prose", MILLION // 2)
    sizes["6M rows, long ids, scattered faults and damage"] = register("scattered", 6 * MILLION)
    sizes["6M rows, distinct, two designator columns, damage"] = register("heavy", 6 * MILLION)
    found = measure(1, **{work: audit(name, all_reports=True) for work, name in sizes.items()})
    for work, figures in found.items():
        show(f"{work}, four reports", figures)


def for_scale(rounds):
    name = register("usual", 100_000)
    found = measure(min(rounds, 3), audit=audit(name), other=frictionless(name))
    show("CSV, 100,000 rows", found["audit"], "frictionless", found["other"])


def main():
    parts = {
        part.__name__: part
        for part in (
            against_the_peer,
            starting_up,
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
    print("| Work | Audit | Against | Ratio |\n|---|---|---|---|", flush=True)
    for name, part in parts.items():
        if arguments.only in (None, name):
            part(arguments.rounds)


if __name__ == "__main__":
    main()
