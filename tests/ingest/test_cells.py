"""A stored value means what a person reads, in every kind of workbook."""

import io
import zipfile
from html import escape
from pathlib import Path

import polars as pl
import pytest
import xlwt

import spectrum_audit
from spectrum_audit import AuditError
from spectrum_audit.ingest.workbook import xlsx_cells
from spectrum_audit.ingest.workbook.xml_parts import Part
from tests.support import found, saved, seeds, through_libreoffice, unzipped, verdicts, workbook, zipped

HEADER = ["licence_id", "designator", "M", "D"]


def as_xlsx(rows, formats=None, merges=()):
    book = workbook(S=rows)
    for (row, column), code in (formats or {}).items():
        book["S"].cell(row + 1, column + 1).number_format = code
    for top, bottom, column in merges:
        book["S"].merge_cells(None, top + 1, column + 1, bottom + 1, column + 1)
    return saved(book)


def as_xls(rows, formats=None, merges=()):
    book, data = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("S", cell_overwrite_ok=True)
    for top, bottom, column in merges:
        sheet.merge(top, bottom, column, column)
    for row, cells in enumerate(rows):
        for column, value in enumerate(cells):
            style = xlwt.easyxf(num_format_str=(formats or {}).get((row, column), "General"))
            sheet.write(row, column, value, style)
    book.save(data)
    return data.getvalue()


def as_html(rows):
    cells = ("".join(f"<td>{escape(str(cell or ''))}</td>" for cell in row) for row in rows)
    return f"<html><table><tr>{'</tr><tr>'.join(cells)}</tr></table></html>"


def as_csv(rows):
    return "".join(",".join(str(cell or "") for cell in row) + "\n" for row in rows)


FIVE_KILOHERTZ = [
    (5, '0" kHz"'),
    (5, r"0.0\ \k\H\z"),
    (5, '[Blue]0" kHz";[Red]-0" kHz";"-"'),
    (5, '[$-404]General"千赫"'),
    (5, '"±"0.0" kHz"_)'),
    (5000, '0.0," kHz"'),
    (5000, '[>=1000]0.0," kHz";0" Hz"'),
    (5000, "#,##0"),
    (5000, "0.00E+00"),
]


@pytest.mark.parametrize("writer", [as_xlsx, as_xls])
@pytest.mark.parametrize(("stored", "code"), FIVE_KILOHERTZ)
def test_number_formats(audit, writer, stored, code):
    result = audit(writer([HEADER, [42, "16K0F3E", 3000, stored]], {(1, 0): "000000", (1, 3): code}))
    assert result.emissions["licence_id", "verdict"].rows() == [("000042", "verified")]


def test_number_formats_as_libreoffice_saves_them_in_ods(write, tmp_path):
    rows = [HEADER, *([42, "16K0F3E", 3000, stored] for stored, _ in FIVE_KILOHERTZ)]
    formats = {(row, 3): code for row, (_, code) in enumerate(FIVE_KILOHERTZ, 1)}
    name = write(as_xlsx(rows, formats), "r.xlsx")
    assert verdicts(spectrum_audit.audit(through_libreoffice(name, "ods", tmp_path))) == ["verified"] * len(
        FIVE_KILOHERTZ
    )


@pytest.mark.parametrize("writer", [as_xlsx, as_xls])
def test_a_merge_fills_its_rows_and_a_blank_does_not(audit, shrink, writer):
    shrink()
    rows = [HEADER, ["A", "16K0F3E", 3000, 5000], [None, None, 3000, 2500], ["B", None, 3000, 2500]]
    findings = audit(writer(rows, merges=[(1, 2, 0), (1, 2, 1)])).findings
    assert findings["rule", "row", "licence_id"].rows() == [
        ("bandwidth-mismatch", 3, "A"),
        ("designator-missing", 4, "B"),
    ]


def test_a_finding_says_that_its_row_or_sheet_is_hidden(audit):
    book = workbook(Shown=[HEADER, ["A", "16KOF3E"], ["B", "16KOF3E"]], Old=[HEADER, ["C", "16KOF3E"]])
    book["Shown"].row_dimensions[3].hidden, book["Old"].sheet_state = True, "hidden"
    endings = [text.rpartition(". ")[2] for text in audit(saved(book)).findings["message"]]
    assert endings[1:] == ["This row is hidden.", "This sheet is hidden."]
    assert "hidden" not in endings[0]


def test_an_encrypted_ods_is_named(audit):
    manifest = "<manifest><file-entry><encryption-data/></file-entry></manifest>"
    with pytest.raises(AuditError, match="encrypted ods"):
        audit(zipped({"mimetype": "", "content.xml": "\x07", "META-INF/manifest.xml": manifest}))


def test_fix_edits_strict_ooxml_and_merged_cells(cli, write):
    parts = unzipped(as_xlsx([HEADER, ["A", "16KOF3E"], ["B"], ["C", "同上"]], merges=[(1, 2, 1)]))
    for usual, strict in (
        (b"schemas.openxmlformats.org/spreadsheetml/2006/", b"purl.oclc.org/ooxml/spreadsheetml/"),
        (b"schemas.openxmlformats.org/officeDocument/2006/rel", b"purl.oclc.org/ooxml/officeDocument/rel"),
    ):
        parts = {name: part.replace(usual, strict) for name, part in parts.items()}
    run = cli("fix", write(zipped(parts), "r.xlsx"), "-o", "fixed.xlsx")
    assert (run.status, run.out.count("repeats the one above")) == (0, 2), run
    assert spectrum_audit.audit("fixed.xlsx").emissions["designator"].to_list() == ["16K0F3E"] * 3


def test_fuzz_one_register_gives_one_result_in_every_format(audit):
    designators = ["16K0F3E", "11K0F3E", "16KOF3E", "16k0f3e", "同上", None, "16K0F3E及11K0F3E"]
    numbers = [3000, 5000, 2500, 2500.5, "5 kHz", "±5000", "無", "tbd", None]
    for random in seeds(4):
        rows = [HEADER, ["L0", "16K0F3E", 3000, 5000]]
        rows += [[f"L{n}", random.choice(designators), *random.choices(numbers, k=2)] for n in range(1, 25)]
        results = [audit(writer(rows)) for writer in (as_csv, as_xlsx, as_xls, as_html)]
        assert found(results[0])
        for result in results[1:]:
            assert (
                result.findings.drop("sheet", "cell").rows()
                == results[0].findings.drop("sheet", "cell").rows()
            )
            assert verdicts(result) == verdicts(results[0])


def test_fuzz_the_quick_and_the_parsed_reading_of_a_sheet_agree(write):
    bodies = [
        "><v>{}</v></c>",
        ' s="2"><v>{}</v></c>',
        ' t="str"><f>A1&amp;B1</f><v>{}</v></c>',
        ' t="inlineStr"><is><t>{}</t></is></c>',
        ' t="inlineStr"><v>0</v><is><t xml:space="preserve"> {}</t></is></c>',
        ' t="inlineStr"><is><t>{}</t><r><rPr><b/></rPr><t>F3E</t></r><rPh><t>x</t></rPh></is></c>',
        '><f t="shared" si="0"/><v>{}</v></c>',
        "><f>{}</f><v/></c>",
    ]
    for random in seeds(10):
        rows = (
            "".join(
                f'<c r="{letter}{row}"'
                + random.choice(bodies).format(random.choice(["5", "16K0", "a&lt;b", "&#x81FA;"]))
                for letter in sorted(random.sample("ABCDE", 3))
            )
            for row in range(1, 40)
        )
        xml = f"<worksheet><sheetData><row>{'</row><row>'.join(rows)}</row></sheetData></worksheet>"
        with zipfile.ZipFile(Path(write(zipped({"s.xml": xml})))) as archive:
            quick, parsed = (
                pl.concat(cells for cells, _ in read(Part(archive, "s.xml", "w"), 4096)).rows()
                for read in (xlsx_cells._quick_frames, xlsx_cells._parsed_frames)
            )
        assert (len(quick), quick) == (117, parsed)
