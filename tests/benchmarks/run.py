"""The benchmark: whole processes, run in alternation, as medians. Needs a POSIX system and 6 GB in .bench/.

Exits with 1 if a target is missed.
"""

import argparse
import os
import platform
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
MEMORY_LIMIT_MB = 800
MEMORY_GROWTH = 1.25  # from 4M rows to 10M, by when every buffer has filled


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
    process = subprocess.Popen(command, cwd=FOLDER, stdout=subprocess.DEVNULL)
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


def audit(name, *, all_reports=False):
    return [AUDIT, "run", name, "--fail-on", "never", *([] if all_reports else ["-o", "findings.csv"])]


def peer(name):
    return [sys.executable, HERE / "peer.py", name, "failures.csv"]


def python(code):
    return [sys.executable, "-c", code]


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

    def time(self, work, figures, name, other, most=None):
        ratio = figures.seconds / other.seconds
        self.row(
            work,
            figures,
            f"{name}: {other}",
            ratio,
            f"at most {most}" if most else "",
            ratio <= (most or ratio),
        )

    def memory(self, work, figures):
        self.row(
            work, figures, target=f"under {MEMORY_LIMIT_MB} MB", is_met=figures.megabytes < MEMORY_LIMIT_MB
        )


def against_the_peer(table, rounds):
    for millions in (4, 10):
        name = register("usual", millions * MILLION)
        floor = python(f"import polars; polars.read_csv('{name}', infer_schema=False)")
        small = audit(register("usual", MILLION))
        found = measure(rounds, audit=audit(name), peer=peer(name), floor=floor, small=small)
        table.time(f"CSV, {millions}M rows", found["audit"], "peer", found["peer"], 1.5)
        table.time(f"CSV, {millions}M rows", found["audit"], "bare read", found["floor"])
    table.time("CSV, 10M rows", found["audit"], "1M rows", found["small"], 11)
    name = register("usual", 100_000, ".xlsx")
    found = measure(rounds, audit=audit(name, all_reports=True), peer=peer(name))
    table.time("xlsx, 100,000 rows, four reports", found["audit"], "peer", found["peer"], 1.75)
    sample = audit(HERE.parents[1] / "samples" / "licences.xlsx", all_reports=True)
    found = measure(2 * rounds, audit=sample, load=python("import pandera.polars"))
    table.time("The sample, 366 rows, four reports", found["audit"], "importing pandera", found["load"], 2)


def harder_files(table, rounds):
    rows = 4 * MILLION
    kinds = {
        "quoted": (register("quoted", rows), 2),
        "in Latin-1": (register("latin1", rows), 2),
        "zipped": (register("usual", rows, ".zip"), 2),
        "one damaged line": (register("damaged", rows), 2),
        "all distinct": (register("distinct", rows), 3),
    }
    commands = {kind: audit(name) for kind, (name, _) in kinds.items()}
    found = measure(rounds, plain=audit(register("usual", rows)), **commands)
    for kind, (_, most) in kinds.items():
        table.time(f"4M rows, {kind}", found[kind], "plain", found["plain"], most)


def memory(table, rounds):
    sizes = {f"{millions}M rows": register("usual", millions * MILLION) for millions in (1, 4, 10)}
    sizes["1M rows, all faulty"] = register("faulty", MILLION)
    sizes["6M rows, scattered faults"] = register("scattered", 6 * MILLION)
    found = measure(min(rounds, 3), **{work: audit(name, all_reports=True) for work, name in sizes.items()})
    for work, figures in found.items():
        table.memory(f"{work}, four reports", figures)
    growth = found["10M rows"].megabytes / found["4M rows"].megabytes
    table.row("Memory, 10M rows", "", "4M rows", growth, f"at most {MEMORY_GROWTH}", growth <= MEMORY_GROWTH)


def for_scale(table, rounds):
    name = register("usual", 100_000)
    found = measure(min(rounds, 3), audit=audit(name), other=frictionless(name))
    table.time("CSV, 100,000 rows", found["audit"], "frictionless", found["other"])


def main():
    parts = {part.__name__: part for part in (against_the_peer, harder_files, memory, for_scale)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=7)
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
