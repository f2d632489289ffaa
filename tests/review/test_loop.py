"""From findings to decisions: kept columns, parts, waivers, the reviewed workbook and the trend."""

import json
import re
from pathlib import Path

import openpyxl
import polars as pl
import pytest

import spectrum_audit
from tests.support import through_libreoffice, unzipped

HEADER = "licence,licensee,designator,M,D,status\n"
ROWS = [
    "A,Ferries,16K0F3E,3000,2500,=live\n",
    "B,Buses,16K0F3E,3000,2000,old\n",
    'C,Buses,"",,,live\n',
    "D,Taxis,N0N,,,live\n",
]
REGISTER = HEADER + "".join(ROWS)


def report(folder="audit-report"):
    return json.loads(Path(folder, "report.json").read_bytes())


def test_kept_columns_stay_where_they_were_in_every_format(cli, write):
    cli("run", write(REGISTER), "--keep", "status", "--keep", "D", "-o", "audit-report/", "-o", "r.parquet")
    assert report()["findings"][0]["context"] == {"status": "=live", "D": "2500"}
    assert pl.read_parquet("r.parquet").row(0)[-6:-3] == ("Ferries", "=live", "2500")
    text = pl.read_csv("audit-report/findings.csv", infer_schema=False)
    assert text.columns[-6:] == [
        "licensee",
        "status (kept)",
        "D",
        "frequency_hz",
        "assignment_id",
        "correction",
    ]
    assert text["status (kept)"][0] == "'=live"
    sheet = openpyxl.load_workbook("audit-report/report.xlsx")["Findings"]
    assert list(sheet.values)[1][-4:-2] == ("=live", "2500")
    assert "no such column" in cli("run", "register.csv", "--keep", "town").err


def test_text_that_looks_like_rich_text_or_a_pattern(cli, write):
    cli("run", write("licence,designator,^a$,*\n<r>a&b</r>,16KOF3E,1,2\n"), "--keep", "^a$", "--keep", "*")
    assert report()["findings"][0]["context"] == {"^a$": "1", "*": "2"}
    assert "<r>a&b</r>" in list(openpyxl.load_workbook("audit-report/report.xlsx")["Findings"].values)[1]


def test_a_part_holds_nothing_of_the_others_and_does_not_linger(cli, write):
    cli("run", write(REGISTER), "--split-by", "licensee", "--where", "licensee=Ferries,Buses,Taxis")
    top = Path("audit-report/split")
    assert pl.read_csv(top / "index.csv")["folder", "findings"].rows() == [("Buses", 2), ("Ferries", 1)]
    summary = report(top / "Buses")["summary"]
    assert (summary["records"], summary["verdicts"]["mismatch"], summary["verdicts"]["unchecked"]) == (
        2,
        1,
        0,
    )
    for path in (top / "Buses").iterdir():
        data = b"".join(unzipped(path.read_bytes()).values()) if path.suffix == ".xlsx" else path.read_bytes()
        assert (b"Buses" in data, b"Ferries" in data, b"Taxis" in data) == (True, False, False)
    write("mine", "audit-report/split/letter.txt")
    cli("run", write(HEADER + ROWS[0]), "--split-by", "licensee")
    assert sorted(path.name for path in top.iterdir()) == [
        "Ferries",
        "index.csv",
        "letter.txt",
        "notices.html",
    ]


def test_values_become_safe_and_distinct_folders(cli, write):
    values = [
        "../up",
        "a/b",
        "a\\b",
        "CON",
        "nul.txt",
        "acme",
        "ACME",
        "",
        "index.csv",
        "dot.",
        "臺" * 300,
        "=1",
    ]
    write("batch,designator\n" + "".join(f"{value},16KOF3E\n" for value in values))
    for _ in range(2):
        assert cli("run", "register.csv", "--split-by", "batch", "-o", "f.csv").status == 1
    names = [path.parent.name for path in Path("split").glob("*/f.csv")]
    assert len({name.casefold() for name in names}) == len(values)
    assert [
        n
        for n in names
        if re.search(r'(?i)[\\/:*?"<>|]|^\.|[. ]$|^(con|nul)(\.|$)', n) or len(n.encode()) > 255
    ] == []


def test_too_many_parts(cli, write):
    write("licence,designator\n" + "".join(f"L{n},16KOF3E\n" for n in range(1001)))
    assert "the limit is 1,000" in cli("run", "register.csv", "--split-by", "licence_id").err


def test_waivers(cli, write):
    cli("run", write(REGISTER))
    first, second, _ = (finding["fingerprint"] for finding in report()["findings"])
    top = '# Ours\r\n[[waiver]]\r\nrule = "designator-missing"\r\n'
    top += 'licence_id = "C"\r\nreason = "Lost file" # asked'
    write(top, "w.toml")
    cli("waive", first, "--reason", 'Said "fine"', "--waivers", "w.toml")
    cli("waive", second, "--reason", "Soon", "--until", "2999-01-01", "--waivers", "w.toml")
    cli("waive", "0" * 20, "--reason", "Gone", "--waivers", "w.toml")
    assert Path("w.toml").read_bytes().startswith(top.encode())
    run = cli("run", "register.csv", "--waivers", "w.toml")
    assert (run.status, "3 waived, 0 expired, 1 unused" in run.out, "0" * 20 in run.out) == (0, True, True)
    assert [(f["status"], f["reason"]) for f in report()["findings"]] == [
        ("waived", r) for r in ('Said "fine"', "Soon", "Lost file")
    ]

    write(Path("w.toml").read_bytes().replace(b"2999", b"2001"), "w.toml")
    run = cli("run", "register.csv", "--waivers", "w.toml", "--baseline", "audit-report/report.json")
    assert (run.status, [f["status"] for f in report()["findings"]]) == (1, ["waived", "new", "waived"])
    assert f"{second} (2001-01-01)" in run.out


@pytest.mark.parametrize(
    ("entry", "says"),
    [
        (f'fingerprint = "{"a" * 20}"', "reason: is required"),
        ('rule = "designator-missing"\nreason = "x"', "licence_id"),
        ('fingerprint = "abc"\nreason = "x"', "not a fingerprint"),
        (f'fingerprint = "{"a" * 20}"\nreason = "x"\nuntil = "May"', "must be a date"),
    ],
)
def test_a_faulty_waiver_is_refused(cli, write, entry, says):
    run = cli("run", write(REGISTER), "--waivers", write(f"[[waiver]]\n{entry}", "w.toml"))
    assert (run.status, says in run.err) == (2, True), run.err


def review(*decisions):
    """Decide on each finding in turn, and then sort the sheet backwards."""
    book = openpyxl.load_workbook("audit-report/report.xlsx")
    sheet = book.worksheets[1]
    headings, *rows = map(list, sheet.values)
    at = headings.index("Decision")
    for row, decision in zip(rows, decisions, strict=True):
        row[at : at + 2] = decision
    sheet.delete_rows(2, len(rows))
    for row in reversed(rows):
        sheet.append(row)
    book.save("reviewed.xlsx")


@pytest.mark.parametrize("through_office", [False, True])
def test_the_reviewed_workbook(cli, write, tmp_path, through_office):
    more = ["E,Cabs,16K0F3E,3000,1500,\n", "F,Cabs,16K0F3E,3000,1000,\n"]
    cli("run", write(REGISTER + "".join(more)))
    (validation,) = openpyxl.load_workbook("audit-report/report.xlsx")[
        "Findings"
    ].data_validations.dataValidation
    assert (validation.formula1, bool(validation.showErrorMessage)) == ('"accept,waive"', False)
    review(("Accept ", None), ("waive", "Measured"), ("8k50f3e", None), ("accept", None), ("8KF3", None))
    reviewed = "reviewed.xlsx"
    if through_office:
        reviewed = through_libreoffice(reviewed, "xlsx", tmp_path)

    write(HEADER + "".join([more[0].replace("1500", "1600"), more[1], *reversed(ROWS)]))
    run = cli("fix", "register.csv", "--reviewed", reviewed, "-o", "fixed.csv")
    assert pl.read_csv("fixed.csv")["designator"].to_list() == [
        "16K0F3E",
        "16K0F3E",
        "N0N",
        "8K50F3E",
        "16K0F3E",
        "11K0F3E",
    ]
    assert ("has changed since" in run.out, "'8KF3' is no decision" in run.out) == (True, True)

    assert "Added 1 waiver" in cli("waive", "--reviewed", reviewed).out
    waived = spectrum_audit.audit("fixed.csv", waivers="waivers.toml").findings.filter(status="waived")
    assert waived["licence_id", "reason"].rows() == [("B", "Measured")]


def test_only_the_accepted_one_of_two_like_faults_is_corrected(cli, write):
    cli("run", write(HEADER + ROWS[0] * 2))
    review((None, None), ("accept", None))
    cli("fix", "register.csv", "--reviewed", "reviewed.xlsx", "-o", "fixed.csv")
    assert pl.read_csv("fixed.csv")["designator"].to_list() == ["16K0F3E", "11K0F3E"]


def test_the_history_outlives_a_damaged_line(cli, write):
    cli("run", write(REGISTER), "--history", "h.jsonl")
    write(Path("h.jsonl").read_bytes() + b'[1]\n\xff{"time": "20', "h.jsonl")
    assert "2 damaged lines" in cli("run", write(HEADER + ROWS[0]), "--history", "h.jsonl").out
    first, *_, last = Path("h.jsonl").read_bytes().splitlines()
    assert [json.loads(line)["records"] for line in (first, last)] == [4, 1]
    assert Path("audit-report/report.html").read_text("utf-8").count('<circle class="trend"') == 6


def test_calc_as_it_is_typed(cli):
    assert "16K0F3E" in cli("calc", "F3E", "M=3", "kHz", "D=±5kHz").out
    assert "Warning: 16 Hz is too narrow" in cli("calc", "F3E", "M=3", "D=5").out


@pytest.mark.parametrize(
    ("name", "says"),
    [
        ("plausible", "(verdict)"),
        ("unit-slip", "(likely cause)"),
        ("max_mod_freq", "Symbol: M"),
        ("w-cdma", "MHz"),
        ("F3E", "class of emission"),
    ],
)
def test_explain_knows_every_kind_of_name(cli, name, says):
    run = cli("explain", name)
    assert (run.status, says in run.out) == (0, True)
