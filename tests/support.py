"""Helpers that are not fixtures."""

import io
import os
import random
import shutil
import subprocess
import time
import zipfile
from pathlib import Path

import pytest
from openpyxl import Workbook, load_workbook

ROOT = Path(__file__).resolve().parents[1]
CASES = ROOT / "tests" / "cases"
SAMPLES = ROOT / "samples"


def found(result):
    return result.findings["rule", "row"].rows()


def verdicts(result):
    return result.emissions["verdict"].to_list()


def workbook(**sheets):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


def saved(book):
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def seeds(count):
    """`count` seeded generators; under `make fuzz`, fresh ones until the time is up."""
    deadline = time.monotonic() + float(os.environ.get("FUZZ_SECONDS", "0"))
    first = int(os.environ.get("FUZZ_SEED", time.time_ns() if "FUZZ_SECONDS" in os.environ else 0))
    seed = first
    while seed < first + count or time.monotonic() < deadline:
        print("FUZZ_SEED", seed)
        yield random.Random(seed)
        seed += 1


def assert_current(path, text):
    """Compare with a checked-in file, which `make docs` rewrites."""
    if os.environ.get("UPDATE_EXPECTED"):
        path.write_text(text, "utf-8", newline="")
    assert path.read_bytes().decode() == text, f"{path.name} is stale: run make docs, and review the change"


def through_libreoffice(name, kind, folder):
    """The file as LibreOffice saves it."""
    if not shutil.which("soffice"):
        pytest.skip("needs LibreOffice")
    profile = f"-env:UserInstallation={(folder.parent / 'office').as_uri()}"  # slow to make, so shared
    subprocess.run(
        ["soffice", profile, "--convert-to", kind, "--outdir", "saved", name], check=True, capture_output=True
    )
    return Path("saved", name).with_suffix(f".{kind}")


def decided(cli, register, decisions, name="reviewed.xlsx"):
    """Audit a register, enter a decision beside the findings of each of these rows, and give the option."""
    cli("run", register, "-o", name)
    book = load_workbook(name)
    headings = [cell.value for cell in book["Findings"][1]]
    for cells in book["Findings"].iter_rows(min_row=2):
        cells[headings.index("Decision")].value = decisions.get(cells[headings.index("Row")].value)
    book.save(name)
    return "--reviewed", name
