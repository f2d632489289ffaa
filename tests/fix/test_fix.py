import gzip
import io
import re
from pathlib import Path

import openpyxl
import pytest
from openpyxl.chart import BarChart
from openpyxl.styles import Font

from tests.ingest.test_text import random_table
from tests.support import SAMPLES, saved, seeds, unzipped, workbook, zipped


@pytest.fixture
def fix(cli, write):
    def fix(data, suffix=".csv", *options):
        run = cli("fix", write(data, f"in{suffix}"), "-o", f"once{suffix}", *options)
        assert run.status == 0, run.err
        again = cli("fix", f"once{suffix}", "-o", f"twice{suffix}", *options)
        assert "0 cells corrected" in again.out
        assert Path(f"twice{suffix}").read_bytes() == Path(f"once{suffix}").read_bytes()
        assert Path(f"in{suffix}").read_bytes() == data
        return Path(f"once{suffix}").read_bytes(), run.out

    return fix


TEXT = (
    "Register of 16KOF3E licences\r\n"
    "id;site;designator\r\n"
    "16KOF3E;會許功蓋;{0}\n"
    '2;"two\r\nlines ""16KOF3E""";" {1} "\r\r\n'
    "\r"
    '3;24" dish;"29M65D7W; {2} / {0}\n{3}"\r\n'
    "4;too;many;16KOF3E\r\n"
    "5;;{0}"
)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "big5"])
def test_every_other_byte_is_kept(fix, encoding):
    text = TEXT.replace('24" dish', "dish")
    fixed, listing = fix(
        text.format("16KOF3E", "１６Ｋ０Ｆ３Ｅ", "7K6F1W", "16k0 f3e").encode(encoding),
        ".csv",
        "--encoding",
        encoding,
    )
    assert fixed == text.format("16K0F3E", "16K0F3E", "7K60F1W", "16K0F3E").encode(encoding)
    assert "Row 3, column 3: '16KOF3E' -> '16K0F3E'" in listing
    assert "4 cells corrected" in listing
    assert "2 findings" in listing


def test_stray_bytes_and_quotes_are_kept(fix):
    data = "designator,site\n%s,å ø\n".encode() + b'%s,\xe9 24" dish\n"%s,x\n'
    assert fix(data % (b"16KOF3E", b"NON", b"7K6F1W"))[0] == data % (b"16K0F3E", b"N0N", b"7K60F1W")


def test_two_columns_and_column_groups(fix):
    assert fix(b"emission_class,bandwidth_code\nfIe,7K6\n")[0] == b"emission_class,bandwidth_code\nF1E,7K60\n"
    assert fix(b"\xef\xbb\xbfNON\n16K0F3E\n16K0F3E\n")[0] == b"\xef\xbb\xbfN0N\n16K0F3E\n16K0F3E\n"
    assert fix(b"designator 1,designator 2\nNON,7K6F1W\n")[0] == b"designator 1,designator 2\nN0N,7K60F1W\n"


def test_fuzz_fixing_changes_the_designators_and_nothing_else(fix):
    for rng in seeds(8):
        text = random_table(rng)[0].replace("\0" * 80, "w").replace("surplus", "")
        encoding = rng.choice(["utf-8", "utf-16", "cp1252"])
        assert fix(text.replace("16K0F3E", "16KOF3E").encode(encoding))[0] == text.encode(encoding), repr(
            text
        )


def test_a_workbook_keeps_its_formatting_and_marks_the_changes(fix):
    fixed, listing = fix((SAMPLES / "licences.xlsx").read_bytes(), ".xlsx")
    before, after = (
        openpyxl.load_workbook(SAMPLES / "licences.xlsx").active,
        openpyxl.load_workbook(io.BytesIO(fixed)).active,
    )
    changed = [cell for row in after for cell in row if cell.value != before[cell.coordinate].value]
    assert sorted(cell.value for cell in changed) == [*["11K0F3EJN"] * 3, "16K0G3EJN", *["7K60FXE"] * 2]
    assert all(
        cell.fill.fill_type and cell.comment.text == f"Was: {before[cell.coordinate].value}"
        for cell in changed
    )
    assert (after.freeze_panes, after["A1"].font.b, after.column_dimensions["B"].width) == ("B2", True, 32)
    assert "Not kept" not in listing


def test_a_workbook_keeps_its_formulas_and_charts(fix):
    book = workbook(S=[["designator", "sum"], ["16KOF3E", "=1+1"]])
    book.active["A2"].font = Font(italic=True)
    book.active["XFD1048576"] = "far"
    book.active.add_chart(BarChart())
    fixed, listing = fix(saved(book), ".xlsx")
    sheet = openpyxl.load_workbook(io.BytesIO(fixed)).active
    assert (sheet["A2"].value, sheet["A2"].font.i, sheet["B2"].value) == ("16K0F3E", True, "=1+1")
    assert (len(sheet._charts), "Not kept" in listing) == (1, False)


@pytest.mark.parametrize(
    ("data", "target", "says"),
    [
        (b"designator\nNON\n", "register.csv", "never replaced"),
        (b"designator\nNON\n", "out.xlsx", "format of its input"),
        (gzip.compress(b"designator\nNON\n", mtime=0), "out.csv", "Unpack it first"),
    ],
)
def test_refusals(cli, write, data, target, says):
    run = cli("fix", write(data), "-o", target)
    assert (run.status, says in run.err, Path("register.csv").read_bytes()) == (2, True, data)


def test_a_sheet_whose_rows_have_no_numbers(fix):
    parts = unzipped(saved(workbook(S=[["designator"], ["16KOF3E"], ["11K0F3E"]])))
    sheet = "xl/worksheets/sheet1.xml"
    parts[sheet] = re.sub(rb' r="\w+"', b"", parts[sheet])
    copy, _ = fix(zipped(parts), ".xlsx")
    cells = openpyxl.load_workbook(io.BytesIO(copy))["S"]["A"]
    assert [cell.value for cell in cells] == ["designator", "16K0F3E", "11K0F3E"]
