import io
import re
from datetime import date

import pytest
import xlwt

from spectrum_audit import AuditError
from tests.support import found, saved, seeds, unzipped, verdicts, workbook, zipped

SHEET = "xl/worksheets/sheet1.xml"
HEADER = ["id", "designator", "M", "D"]
MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"


def edited(book, change, part=SHEET):
    parts = unzipped(saved(book))
    return zipped(parts | {part: change(parts[part].decode())})


def with_shared_strings(items, cells):
    parts = unzipped(saved(workbook(S=[])))
    rels = "xl/_rels/workbook.xml.rels"
    link = '<Relationship Id="s" Type="x/sharedStrings" Target="strings.xml"/></Relationships>'
    parts[rels] = re.sub("<Relationship [^>]*sharedStrings[^>]*>", "", parts[rels].decode()).replace(
        "</Relationships>", link
    )
    parts["xl/strings.xml"] = (
        f'<sst xmlns="{MAIN}" count="9">{"".join(f"<si>{item}</si>" for item in items)}</sst>'
    )
    rows = "".join(
        f'<row r="{n}"><c r="A{n}" t="s"><v>{index}</v></c></row>' for n, index in enumerate(cells, 1)
    )
    return zipped(parts | {SHEET: f'<worksheet xmlns="{MAIN}"><sheetData>{rows}</sheetData></worksheet>'})


@pytest.mark.parametrize(
    ("value", "says"),
    [
        ("#DIV/0!", "spreadsheet error"),
        ("=C2+2000", "no saved result"),
        (date(2026, 5, 2), "'2026-05-02' is a date"),
        (True, "not a number"),
    ],
)
def test_a_bad_cell_is_not_an_empty_one(audit, value, says):
    findings = audit(saved(workbook(S=[HEADER, [1, "16K0F3E", 3000, value]]))).findings
    assert findings["rule", "sheet", "cell"].rows() == [("parameter-invalid", "S", "D2")]
    assert says in findings["message"][0]


def test_a_formula_gives_its_saved_result(audit):
    book = workbook(S=[HEADER, [1, "16K0F3E", 3000, "=C2+2000"], [2, "16K0F3E", 3000, '=""']])

    def with_results(xml):
        xml = re.sub(r"2000</f><v\s*(/>|></v>)", "2000</f><v>5000</v>", xml)
        return xml.replace('<c r="D3"', '<c r="D3" t="str"')

    assert verdicts(audit(edited(book, with_results))) == ["verified", "unchecked"]


def test_numeric_ids_keep_their_digits(audit):
    book = workbook(S=[HEADER, *([number, "N0N"] for number in (123456789012345, 111, 222, 7, 12.5))])
    book.active["A5"].number_format = "00000"
    data = edited(
        book,
        lambda xml: xml.replace(">111<", ">1.2345678901E+10<").replace(">222<", ">12345678901234567890<"),
    )
    assert audit(data).emissions["licence_id"].to_list() == [
        "123456789012345",
        "12345678901",
        "12345678901234567890",
        "00007",
        "12.5",
    ]


def test_a_stored_number_is_never_read_with_a_decimal_comma(audit):
    rows = [["designator", "M (kHz)"], ["4K25A3E", 2.125], ["5K00A3E", "2,5"], ["6M00A3E", "3.000"]]
    assert verdicts(audit(saved(workbook(S=rows)))) == ["verified"] * 3


def test_a_unit_in_the_number_format(audit):
    book = workbook(S=[["designator", "M"], ["5K00A3E", 2.5]])
    book.active["B2"].number_format = '0.0 "kHz"'
    assert verdicts(audit(saved(book))) == ["verified"]


def test_a_far_off_cell_is_noted(audit):
    book = workbook(S=[HEADER, [1, "N0N"]])
    book.active["XFD1048576"] = "x"
    result = audit(saved(book))
    assert (result.summary.records, result.notes) == (
        1,
        ("Passed over cells outside the table: XFD1048576.",),
    )


def test_every_sheet_with_a_designator_column(audit):
    legend = [["Column", "Meaning"], ["designator", "The code"], ["deviation", "In hertz"]]
    data = saved(
        workbook(Notes=legend, North=[HEADER, [], [1, "x"]], Empty=[], South=[["designator"], ["y"]])
    )
    result = audit(data)
    assert result.findings["sheet", "cell"].rows() == [("North", "B3"), ("South", "A2")]
    assert "1 row with nothing in: 2" in result.notes[0]
    assert audit(data, sheet="south").findings["sheet"].to_list() == ["South"]
    with pytest.raises(AuditError, match=r"unknown sheet 'Nort'. Did you mean 'North'"):
        audit(data, sheet="Nort")


def test_rich_and_escaped_text(audit):
    items = [
        "<t>designator</t>",
        '<r><rPr><b/><color rgb="FF0000"/></rPr><t>16K0</t></r><r><t xml:space="preserve">F3E </t></r>',
        '<t>11K0F3E</t><rPh sb="0" eb="1"><t>ヨミ</t></rPh>',
        "<t>N0N_x000D_&#10;8K10F1E</t>",
        "<t>&lt;a&amp;amp;&gt;</t>",
        "<t/>",
    ]
    result = audit(with_shared_strings(items, range(6)))
    assert result.emissions["designator"].to_list() == ["16K0F3E", "11K0F3E", "N0N", "8K10F1E", "<a&amp;>"]
    with pytest.raises(AuditError, match="text that the workbook lacks"):
        audit(with_shared_strings(items, [0, 9]))


UNUSUAL_XML = {
    "prefixed": lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
    "no references": lambda xml: re.sub(r'<c r="\w+"', "<c", xml),
    "reordered": lambda xml: re.sub(r'<c (r="\w+") (t="\w+")', r"<c \2 \1", xml),
    "single quotes": lambda xml: xml.replace('"', "'"),
    "indented": lambda xml: re.sub("(<(?:c|v|is|t|row)[ >])", r"\n  \1", xml),
    "comment": lambda xml: xml.replace('<row r="150"', '<!-- <c r="B9"><v>1</v></c> --><row r="150"'),
    "UTF-16": lambda xml: ('<?xml version="1.0" encoding="UTF-16"?>' + xml).encode("utf-16"),
}


@pytest.mark.parametrize("change", UNUSUAL_XML.values(), ids=UNUSUAL_XML)
def test_xml_as_other_programs_write_it(audit, shrink, change):
    shrink(8192, 1000)
    book = workbook(
        S=[HEADER, *([f"L&{n}", "16K0F3E", 3000, "#REF!" if n % 50 == 0 else 5000] for n in range(200))]
    )
    assert audit(edited(book, change)).emissions.equals(audit(saved(book)).emissions)


def test_fuzz_ids_come_back_as_openpyxl_wrote_them(audit, shrink):
    pieces = [*"<>&\"' \né東=;#1", "</c>", '<c r="A1">', "&amp;", "&#10;", "]]>", "<v>", "\t"]
    for rng in seeds(3):
        shrink(rng.choice([8192, 1 << 20]), 1000)
        ids = ["L" + "".join(rng.choices(pieces, k=rng.randint(0, 6))) for _ in range(300)]
        result = audit(saved(workbook(S=[HEADER, *([licence, "N0N"] for licence in ids)])))
        assert result.emissions["licence_id"].to_list() == ids


@pytest.mark.parametrize(
    ("change", "says"),
    [
        (lambda xml: xml[: xml.rindex("<row")], "damaged or cut off"),
        (lambda xml: '<!DOCTYPE w [<!ENTITY a "b">]>' + xml, "document type"),
        (lambda xml: xml.replace('"B3"', '"ZZZZ3"'), "limit is 16,384"),
    ],
)
def test_a_damaged_sheet_is_refused(audit, change, says):
    with pytest.raises(AuditError, match=says):
        audit(edited(workbook(S=[HEADER, [1, "N0N"], [2, "N0N"]]), change))


def test_xls(audit):
    book, data = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Old")
    for row, cells in enumerate(
        [["id", "designator", "t", "K"], [12345678901, "7G50P0N", 4e-10, 1.5], [2, "3M00P0N"]], 3
    ):
        for column, value in enumerate(cells, 2):
            sheet.write(row, column, value)
    sheet.row(5).set_cell_error(4, "#REF!")
    book.save(data)
    result = audit(data.getvalue())
    assert result.emissions["row", "licence_id", "verdict"].rows() == [
        (5, "12345678901", "verified"),
        (6, "2", "invalid"),
    ]
    assert result.findings["cell", "value"].rows() == [("E6", "#REF!")]
    with pytest.raises(AuditError, match="damaged or cut off"):
        audit(data.getvalue()[:2500])


def ods(*rows):
    spaces = " ".join(f'xmlns:{name}="urn:{name}"' for name in ("o", "t", "p"))
    table = f'<t:table t:name="Notes"/><t:table t:name="Open">{"".join(rows)}</t:table>'
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "content.xml": f"<o:doc {spaces}>{table}</o:doc>",
        }
    )


def ods_row(*cells, repeats=1):
    def cell(value):
        if isinstance(value, str):
            return (
                value
                if value.startswith("<")
                else f'<t:table-cell o:value-type="string"><p:p>{value}</p:p></t:table-cell>'
            )
        return f'<t:table-cell o:value-type="float" o:value="{value}"><p:p>{value:.0f}</p:p></t:table-cell>'

    return f'<t:table-row t:number-rows-repeated="{repeats}">{"".join(map(cell, cells))}</t:table-row>'


def test_ods(audit):
    gap = '<t:table-cell t:number-columns-repeated="16000"/>'
    data = ods(
        ods_row("designator", "t", "K"),
        ods_row("7G50P0N", 4e-10, 1.5, gap, repeats=2),
        ods_row(gap, repeats=1_000_000),
        ods_row("3M00P0N", "#DIV/0!", '<t:table-cell t:formula="of:=1+1"/>'),
    )
    result = audit(data)
    assert result.emissions["row", "verdict"].rows() == [
        (2, "verified"),
        (3, "verified"),
        (1_000_004, "invalid"),
    ]
    assert result.findings["value"].to_list() == ["#DIV/0!", "=1+1"]
    with pytest.raises(AuditError, match="repeats row 2"):
        audit(ods(ods_row("designator"), ods_row("N0N", repeats=10**9)))
    assert found(audit(ods(ods_row("designator"), ods_row("16K0<p:s/>F3E")))) == [("designator-untidy", 2)]


def test_a_line_end_in_the_xml_is_read_as_a_parser_would(audit):
    parts = unzipped(saved(workbook(S=[HEADER, ["A\nB", "N0N"]])))
    data = zipped({name: xml.replace(b"A\nB", b"A\r\nB") for name, xml in parts.items()})
    assert audit(data).emissions["licence_id"].to_list() == ["A\nB"]
