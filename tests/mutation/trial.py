"""The mutation trial: change lines of the source, in a copy, and list the changes that no test notices.

To save time several changes are made at once. When a test fails, each is tried on that test alone.
"""

import argparse
import json
import os
import random
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tests.mutation.changes import changes_in

ROOT = Path(__file__).resolve().parents[2]
SOURCE = Path("pipeline/spectrum_audit")
CASES = "tests/test_cases.py"
# Each package with its share of the changes, and the tests around it.
PACKAGES = {
    "rules": (0.4, ["tests/rules", CASES, "tests/test_keyed.py"]),
    "bandwidth": (0.2, ["tests/bandwidth", "tests/rules/test_edges.py", CASES]),
    "review": (0.2, ["tests/review"]),
    "fix": (0.2, ["tests/fix"]),
}
CHANGES_AT_ONCE = 10


def drawn(package, count, seed):
    paths = sorted(path.relative_to(ROOT) for path in (ROOT / SOURCE / package).rglob("*.py"))
    by_line = {(change.path, change.line): change for path in paths for change in changes_in(ROOT, path)}
    return random.Random(seed).sample(list(by_line.values()), count)


def passes(folder, changes, *arguments):
    """Whether pytest passes in the copy with these changes made."""
    originals = {change.path: (folder / change.path).read_bytes() for change in changes}
    for change in changes:
        (folder / change.path).write_bytes(change.applied_to((folder / change.path).read_bytes()))
    packages = os.pathsep.join(str(folder / name) for name in ("pipeline", "schemas"))
    env = os.environ | {"PYTHONPATH": packages, "POLARS_MAX_THREADS": "1", "PYTHONDONTWRITEBYTECODE": "1"}
    command = [sys.executable, "-m", "pytest", "--tb=no", f"--basetemp={folder / 'scratch'}", *arguments]
    run = subprocess.run(command, cwd=folder, env=env, capture_output=True, check=False)
    for path, source in originals.items():
        (folder / path).write_bytes(source)
    return run.returncode == 0


def last_failed(folder):
    state = folder / ".pytest_cache/v/cache/stepwise"
    return json.loads(state.read_bytes()).get("last_failed") if state.exists() else None


def survivors(changes, tests):
    """The changes with which these tests pass."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for part in ("pipeline", "schemas", "tests", "samples", "docs"):
            shutil.copytree(ROOT / part, folder / part)
        for part in ("pyproject.toml", "README.md", ".pre-commit-hooks.yaml"):
            shutil.copy(ROOT / part, folder)
        while changes and not passes(folder, changes, "--stepwise", *tests):
            failed = [last_failed(folder)] if last_failed(folder) else ["--collect-only", *tests]
            left = [change for change in changes if passes(folder, [change], *failed)]
            if left == changes:  # only their sum fails
                return survivors(changes[::2], tests) + survivors(changes[1::2], tests)
            if not left and not passes(folder, [], *failed):
                raise SystemExit(f"{failed} fails with no change made")
            changes = left
    print(*changes, sep="\n", flush=True)
    return changes


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    lots = []
    for package, (share, tests) in PACKAGES.items():
        changes = drawn(package, round(share * arguments.count), arguments.seed)
        lots += [
            (changes[at : at + CHANGES_AT_ONCE], tests) for at in range(0, len(changes), CHANGES_AT_ONCE)
        ]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        left = sum(len(found) for found in pool.map(lambda lot: survivors(*lot), lots))
    print(f"{left} of {sum(len(changes) for changes, _ in lots)} changes passed the tests.")


if __name__ == "__main__":
    main()
