import gzip
import io
import json
import lzma
import subprocess
import sys
import zipfile
from decimal import Decimal
from pathlib import Path

import polars as pl
import pytest

from spectrum_audit import AuditError
from spectrum_audit.ingest.limits import MIB
from tests.support import SAMPLES, found, saved, seeds, unzipped, verdicts, workbook, zipped

TEXT = b"id,designator\n1,N0N\n2,16KOF3E\n"
BOOK = saved(workbook(S=[["id", "designator"], [1, "N0N"], [2, "16KOF3E"]]))


def parquet(frame):
    data = io.BytesIO()
    frame.write_parquet(data)
    return data.getvalue()


PACKED = {
    "gz": gzip.compress(TEXT),
    "two gz members": gzip.compress(TEXT[:17]) + gzip.compress(TEXT[17:]),
    "zip": zipped(
        {"data/a.csv": TEXT, "read me.txt": "Hello", "map.pdf": "%PDF-1.4", "__MACOSX/._a.csv": TEXT}
    ),
    "xlsx in zip": zipped({"a.xlsx": BOOK}),
    "xlsx in gz": gzip.compress(BOOK),
    "parquet": parquet(pl.read_csv(TEXT)),
}


@pytest.mark.parametrize("data", PACKED.values(), ids=PACKED)
def test_the_content_decides_the_format(audit, data):
    assert found(audit(data)) == [("designator-malformed", 3)]


@pytest.mark.parametrize("data", [*PACKED.values(), BOOK], ids=[*PACKED, "xlsx"])
def test_a_cut_off_file_is_refused(audit, data):
    with pytest.raises(AuditError, match=r"register.* is damaged or cut off"):
        audit(data[:-5])


def test_fuzz_a_damaged_container_never_gives_a_shorter_audit(audit):
    for rng in seeds(30):
        data = bytearray(rng.choice([BOOK, PACKED["gz"], PACKED["xlsx in zip"], zipped({"a.csv": TEXT})]))
        data[rng.randrange(len(data))] ^= 1 << rng.randrange(8)
        try:
            records = audit(bytes(data)).summary.records
        except AuditError:
            continue
        assert records == 2


def test_every_table_in_an_archive_is_audited_or_named(audit):
    result = audit(zipped({"a.csv": TEXT, "b.csv": TEXT, "sites.csv": "id,site\n1,Hill\n"}))
    assert result.findings["file"].to_list() == ["register/a.csv", "register/b.csv"]
    assert result.notes == ("Not audited: register/sites.csv has no designator column.",)


def test_parquet_types(audit):
    frame = pl.DataFrame(
        {
            "id": [12345678901234567],
            "designator": [["4K25A3E", "N0N"]],
            "M (kHz)": [Decimal("2.125")],
            "D": pl.Series([1.2], dtype=pl.Float32),
            "other": [{"a": b"\xff"}],
            "blob": [b"\xff"],
        }
    )
    result = audit(parquet(frame), decimal=",")
    assert (verdicts(result), result.emissions["licence_id"][0]) == (
        ["verified", "unchecked"],
        "12345678901234567",
    )


@pytest.mark.parametrize(
    ("data", "says"),
    [
        (b"%PDF-1.7", "PDF"),
        (b"<html><table>", "never closed"),
        (b'<?xml version="1.0"?><a/>', "XML"),
        (lzma.compress(TEXT), "Unpack it"),
        (bytes(range(256)), "binary"),
        (b"MIME-Version: 1.0\nContent-Type: multipart/related", "web archive"),
        (zipped({}), "empty archive"),
        (zipped({"mimetype": "", "content.xml": "<a/>"}), "no sheet"),
        (b"\xd0\xcf\x11\xe0" + "WordDocument".encode("utf-16-le"), "Word"),
        (gzip.compress(gzip.compress(gzip.compress(gzip.compress(TEXT)))), "deep"),
    ],
    ids=range(10),
)
def test_what_is_not_supported_is_named(audit, data, says):
    with pytest.raises(AuditError, match=says):
        audit(data)


def test_several_files_and_odd_names(cli, write):
    assert (
        cli(
            "run", write(TEXT, "dump[1].csv"), write(PACKED["parquet"], "东京[2].parquet"), "-o", "r.json"
        ).status
        == 1
    )
    report = json.loads(Path("r.json").read_text("utf-8"))
    assert [finding["file"] for finding in report["findings"]] == ["dump[1].csv", "东京[2].parquet"]


def test_standard_input():
    command = [sys.executable, "-m", "spectrum_audit", "run", "-", "--format", "json"]
    done = subprocess.run(
        command, input=(SAMPLES / "licences.xlsx").read_bytes(), capture_output=True, check=False
    )
    assert (done.returncode, json.loads(done.stdout)["summary"]["records"]) == (1, 366)


def bomb(path, start, filler, megabytes, *, name="a.csv", others=None, end=b"", level=None):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=level) as archive:
        for other, content in (others or {}).items():
            archive.writestr(other, content)
        with archive.open(name, "w") as member:
            member.writelines([start, *[filler * (MIB // len(filler))] * megabytes, end])


def oversized_workbook(path):
    """Its directory says that the sheet unpacks to 3 GiB, which is all that the limit looks at."""
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in unzipped(BOOK).items():
            archive.writestr(name, content)
        archive.getinfo("xl/worksheets/sheet1.xml").file_size = 3 << 30


def far_cell(path):
    book = workbook(S=[["designator"], ["N0N"]])
    book.active["XFD1048576"] = "x"
    book.save(path)


WIDE = b"designator" + b",x" * 16_383 + b"\n"
LIMITS = {
    "zip bomb": (lambda path: bomb(path, TEXT, b"\0", 120), 2, "1,000 times"),
    "gz bomb": (
        lambda path: path.write_bytes(gzip.compress(TEXT) + gzip.compress(b"a" * 60 * MIB) * 60),
        2,
        "1,000 times",
    ),
    "workbook XML": (oversized_workbook, 2, "2 GiB"),
    "too many columns": (lambda path: path.write_bytes(b"x," + WIDE + b"1,N0N\n"), 2, "16,384"),
    "most columns": (lambda path: path.write_bytes(WIDE + b"16K0F3E\n" * 2000), 0, "2,000 records"),
    "long record": (
        lambda path: bomb(path, TEXT, b"abcdefg hij", 900, end=b"\n3,N0N\n", level=1),
        1,
        "4 records",
    ),
    "blank lines": (lambda path: bomb(path, TEXT, b"\n", 20), 1, "2 records"),
    "far cell": (far_cell, 0, "1 record"),
}
# The child measures itself: a cap on address space would count what polars merely reserves.
CAPPED = """
import os, resource, sys, threading, time
from spectrum_audit.cli.main import main
def watch():
    while resource.getrusage(resource.RUSAGE_SELF).ru_maxrss < 800_000: time.sleep(0.01)
    os._exit(99)
threading.Thread(target=watch, daemon=True).start()
main()
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory needs Linux")
@pytest.mark.parametrize(("make", "status", "says"), LIMITS.values(), ids=LIMITS)
def test_limits_hold_under_a_cap_on_memory_and_time(make, status, says):
    make(Path("big"))
    # Through a shell that forks, or the child would start with this process's peak memory.
    command = ["sh", "-c", '"$@"; exit $?', "sh", sys.executable, "-c", CAPPED, "run", "big", "-o", "r.csv"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)
    assert (done.returncode, says in done.stdout + done.stderr) == (status, True), done.stderr
