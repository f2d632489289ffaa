import codecs
import csv
import io

import pytest

from spectrum_audit import AuditError
from tests.support import found, seeds, verdicts


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *(
            (encoding, "Château 東京")
            for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32")
        ),
        ("cp1252", "Château d’Orléans"),
        ("utf-8", "中華電信" * 40),
        ("cp1252", "José"),
        ("cp1250", "Łódź Śródmieście"),
        ("cp1251", "Радио Москва"),
        ("big5", "許功蓋電信股份有限公司會"),
        ("gbk", "北京市无线电管理局"),
        ("cp932", "東京放送株式会社ポ"),
        ("cp949", "서울방송 주식회사"),
    ],
)
def test_encodings(audit, encoding, name):
    result = audit(f"id|designator\r\n{name}|16K0F3E\r\n".encode(encoding))
    assert result.emissions["row", "licence_id", "verdict"].rows() == [(2, name, "unchecked")]


def test_the_encoding_is_settled_wherever_the_evidence_is(audit, shrink):
    shrink(8192, 1000)
    result = audit(
        ("id,designator,t,K\n" + "1,3M00P0N,1 us,1.5\n" * 6000 + "é,3M00P0N,1 µs,1.5\n").encode("cp1252")
    )
    assert (result.summary.verdicts["verified"], result.emissions["licence_id"][-1]) == (6001, "é")


def test_a_stray_byte_costs_no_row(audit):
    result = audit("id,designator\nå,N0N\nø,N0N\n".encode() + b"\xe9,N0N\n")
    assert result.emissions["licence_id"].to_list() == ["å", "ø", "é"]
    assert "--encoding" in result.notes[0]


def test_a_wrong_encoding_option_is_refused(audit):
    with pytest.raises(AuditError, match=r"not in utf-8.*--encoding"):
        audit(b"id,designator\n\xe9,N0N\n", encoding="utf-8")


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("separator", [",", ";", "\t", "|", ", "])
def test_separators_and_line_ends(audit, separator, end):
    rows = [["id", "site", "designator"], ["1", '"a, b; c|d"', "N0N"], [], ["2", "e", "16KOF3E"]]
    assert found(audit("".join(separator.join(row) + end for row in rows))) == [("designator-malformed", 4)]


def test_a_rare_separator_can_be_named(audit):
    text = "designator:M\n6K00A3E:3000\n"
    with pytest.raises(AuditError, match="--delimiter"):
        audit(text)
    assert verdicts(audit(text, delimiter=":")) == ["verified"]


@pytest.mark.parametrize(
    "rows",
    [
        '1,"Hill,N0N\n2,Quay,N0N\n3,Mill,N0N\n',
        '1,"Hill,N0N\n2,Quay,N0N\n3,Mill",N0N\n',
        '1,"Hill,N0N\n2,"Quay",N0N\n3,"Mill",N0N\n',
        '1,24" dish,N0N\n2,36" dish,N0N\n3,,N0N\n',
        '"1","24" dish","N0N"\n"2","the "Old, Mill" site","N0N"\n"3","a \\"b\\", c","N0N"\n',
        '1,a,N0N"\n2,b,N0N"\n3,c,N0N"',
        "1,a,N0N,\n2,b,N0N,\n3,c,N0N,\n",
        "1,a,N0N\n2,b,N0N,,\n3,c\0,N0N\n\x1a",
    ],
)
def test_three_rows_stay_three_rows(audit, rows):
    result = audit("id,site,designator\n" + rows)
    assert result.emissions["row", "licence_id", "designator"].rows() == [
        (2, "1", "N0N"),
        (3, "2", "N0N"),
        (4, "3", "N0N"),
    ]


def test_cells_of_several_lines(audit):
    result = audit('id,site,designator\n1,"Hill, Road\nTown, Shire",N0N\n2,a,"16K0F3E,\n11K0F3E"\n3,b,N0N\n')
    assert result.emissions["row"].to_list() == [2, 4, 4, 6]


@pytest.mark.parametrize(
    ("row", "says"),
    [
        ("2,Mill, Road,N0N,", "5 fields where 4 are expected"),
        ("2,a,N0N,x,y", "5 fields"),
        ("2,a" + "\0" * 100 + ",N0N,", "100 NUL bytes"),
        ("2," + "a" * (1 << 20) + ",N0N,", "1 MiB"),
        ("2," + "é" * (3 << 20) + ",N0N,", "1 MiB"),
    ],
    ids=range(5),
)
def test_a_damaged_row_stops_nothing(audit, row, says):
    result = audit(f"id,site,designator,remark\n1,a,N0N,\n{row}\n3,a,N0N\n")
    assert (found(result), verdicts(result)) == (
        [("record-malformed", 3)],
        ["unchecked", "invalid", "unchecked"],
    )
    assert says in result.findings["message"][0]


def test_the_end_of_the_file(audit):
    assert found(audit("designator,a,b\nN0N,1,2")) == []
    assert found(audit("designator,a,b\nN0N,1\n")) == []
    assert found(audit("designator,a,b\nN0N,1")) == [("record-malformed", 2)]
    assert found(audit('designator,a,b\nN0N,1,"cut of')) == [("record-malformed", 2)]


@pytest.mark.parametrize("start", ["x^", "(µ/ý", "\ufeff"])
def test_a_block_is_never_taken_for_compressed_data(audit, start):
    assert audit(f"id,designator\n{start}1,N0N\n").emissions["licence_id"].to_list() == [f"{start}1"]


def random_table(rng):
    """Text in a random dialect, and for each record its row, id and whether it is whole."""
    separator, end = rng.choice(",;\t|"), rng.choice(["\n", "\r\n", "\r"])
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    headers = ["id", "designator", *(f"extra {name}" for name in "uvwxy"[: rng.randint(1, 5)])]
    rng.shuffle(headers)
    words = ["Hill", "é", "a,b", "a;b|c", 'say "so"', f"two{end}lines", f"a{end}{end}b,c", "", " ", "2,5"]

    def line(cells):
        text = io.StringIO()
        csv.writer(text, delimiter=separator, quoting=quoting, lineterminator="\r\n").writerow(cells)
        return text.getvalue()[:-2] + end

    text, expected = rng.choice(["", f"Register{end}{end}"]) + line(headers), []
    for number in range(rng.randint(1, 25)):
        damage = rng.choice([None] * 6 + ["blank", "extra", "opening", "inch", "nul", "short"])
        if damage == "blank":
            text += rng.choice(["", " ", separator * 2]) + end
        row, licence = text.count(end) + 1, f"L{number}"
        cells = [
            {"id": licence, "designator": "16K0F3E"}.get(h, rng.choice(words) if not damage else "w")
            for h in headers
        ]
        spare = next(at for at, header in enumerate(headers) if header.startswith("extra"))
        if damage == "short":
            cells = cells[: max(headers.index("id"), headers.index("designator")) + 1]
        elif damage == "extra":
            cells.append("surplus")
        elif damage in ("opening", "inch", "nul"):
            cells[spare] = {"opening": '"Hill', "inch": 'dish 24"', "nul": "\0" * 80}[damage]
        text += separator.join(cells) + end if damage in ("opening", "inch", "nul") else line(cells)
        expected.append((row, None if damage in ("extra", "nul") else licence))
    return text, expected


def test_fuzz_no_row_is_lost_or_misnumbered(audit, shrink):
    for rng in seeds(40):
        text, expected = random_table(rng)
        shrink(rng.choice([16, 100, 1 << 20]), 1000)
        result = audit(text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))
        rows = result.emissions["row", "licence_id", "verdict"].rows()
        assert [
            (row, licence if verdict == "unchecked" else None) for row, licence, verdict in rows
        ] == expected, repr(text)


def test_fuzz_any_bytes_give_a_result_or_a_refusal(audit, shrink):
    noise = [
        b'"',
        b'""',
        b",",
        b";",
        b"\n",
        b"\r",
        b"\0",
        b"\xff",
        b"\xe9",
        b" ",
        b"Total",
        codecs.BOM_UTF8,
        b"\x1a",
        b"N0N",
    ]

    def outcome(data, block_bytes):
        shrink(block_bytes, 1000)
        try:
            result = audit(data)
        except AuditError:
            return None
        assert result.emissions["row"].is_sorted()
        assert result.emissions["row"].n_unique() == result.summary.records
        return result.emissions["row", "designator", "verdict"].rows()

    for rng in seeds(25):
        data = bytearray(random_table(rng)[0].encode())
        for _ in range(rng.randint(1, 12)):
            at = rng.randrange(len(data) + 1)
            data[at : at + rng.choice([0, 0, 1, 9])] = rng.choice(noise)
        assert outcome(bytes(data), rng.randint(16, 200)) == outcome(bytes(data), 1 << 20), bytes(data)


def test_lines_that_were_saved_as_one_cell(audit):
    with pytest.raises(AuditError, match="Text to Columns"):
        audit('"id,designator"\n"1,16K0F3E"\n')


@pytest.mark.parametrize(
    "odd",
    [
        "A2,x,x,x,x,x,x,16K0F3E",
        "A2,x,x,x,x,x,x,16K0F3E\nA3,x,x,x,x,16K0F3E",
        'A2,x"y,z"x,x,x,x,x,16K0F3E',
    ],
)
def test_a_shifted_row_is_seen_though_few_columns_are_parsed(audit, odd):
    sound = 'A1,"a, b",x,x,x,x,16K0F3E\n' + "A1,x,x,x,x,x,16K0F3E\n" * 5
    assert found(audit(f"licence,p,q,u,v,w,designator\n{sound}{odd}\n"))[0] == ("record-malformed", 8)


def test_windows_punctuation_is_not_read_as_latin_1(audit):
    text = "licence,designator\nSão João – 5 €,16KOF3E\n"
    assert audit(text.encode("cp1252"), encoding="cp1252").findings["licence_id"][0] == "São João – 5 €"


@pytest.mark.parametrize("end", ["\n", "\r\n"])
@pytest.mark.parametrize("cell", ['"a,b"', '"a""b"', '""', 'a"b,c"', '"a,b"c', '"a\nb"'])
def test_a_wide_row_reads_as_a_narrow_one(audit, cell, end):
    def read(spare):
        header = "licence,remark,designator" + "".join(f",x{n}" for n in range(spare))
        rows = [f"A,{text},16KOF3E" + ",1" * spare for text in ("plain", cell, "plain")]
        return found(audit(end.join([header, *rows, ""])))

    assert read(30) == read(1)


@pytest.mark.parametrize("last", ["16KOF3E", '"16KOF3E"'])
def test_the_last_cell_of_a_wide_row_keeps_no_carriage_return(audit, last):
    header = "licence" + "".join(f",x{n}" for n in range(30)) + ",designator\r\n"
    result = audit(header + f"A{',1' * 30},{last}\r\n" * 3)
    assert result.findings["designator"].to_list() == ["16KOF3E"] * 3
