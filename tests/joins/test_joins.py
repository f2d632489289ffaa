"""Related tables, filters, and what findings say of them."""

import shutil
import sqlite3
from contextlib import closing

import openpyxl
import pytest

import spectrum_audit
from spectrum_audit import AuditError
from tests.support import CASES, SAMPLES, found, saved, verdicts, workbook, zipped

EMISSIONS = "licence,model,designator\nA,W,16K0F3E\nB,N,16K0F3E\n"
CATALOGUE = "model,M,D\nW,3000,5000\nN,3000,2500\n"
DUMP = SAMPLES / "dump"


def notes(result):
    return " ".join(result.notes)


@pytest.mark.parametrize("is_small", [False, True])
def test_a_chain_of_tables(shrink, is_small):
    if is_small:
        shrink()
    result = spectrum_audit.audit(DUMP, keep="region")
    assert result.findings["row", "licence_id", "licensee", "region"].rows() == [
        (4, "LM-1002", "Upland Bus Cooperative", "Hills"),
        (6, "LM-1003", "Upland Bus Cooperative", "Hills"),
        (7, "LM-1004", "Old Kiln Quarry", "Hills"),
    ]
    assert result.findings["message"][0].endswith("From equipment.csv, row 3: max_audio_khz, deviation_khz.")
    assert "From" not in result.findings["message"][1]
    assert "Joined equipment.csv by model; 1 row found no partner." in result.notes


@pytest.mark.parametrize(
    ("catalogue", "says"),
    [
        (CATALOGUE + "N,3000,5000\n", "model 'N' has different rows: 3, 4"),
        (CATALOGUE.replace("N,", "X,"), "only 1 of 2 rows"),
        (CATALOGUE.replace("model", "type"), "shares no key"),
    ],
)
def test_a_doubtful_key_is_not_used_and_the_notes_say_why(audit, catalogue, says):
    result = audit(zipped({"e.csv": EMISSIONS, "c.csv": catalogue}))
    assert (verdicts(result), says in notes(result), "[[join]]" in notes(result)) == (
        ["unchecked"] * 2,
        True,
        True,
    )


def test_a_shared_column_with_nothing_in_common_is_no_part_of_the_key(audit):
    emissions = "name,type,designator\nHill,W,16K0F3E\nQuay,N,16K0F3E\n"
    catalogue = "name,type,M,D\nWren,W,3000,5000\nLark,N,3000,2500\n"
    assert verdicts(audit(zipped({"e.csv": emissions, "c.csv": catalogue}))) == ["verified", "mismatch"]


def test_each_table_has_its_own_units_and_decimal_mark(audit, write):
    write("Type approvals;;\nmodel;M (kHz);D (kHz)\nW;3,000;5\nN;3,000;2,5\n", "c.csv")
    own = 'model,designator,D (Hz),K\nW,16K0F3E,,1.0\nN,11K0F3E,n/a,1.0\nN,16K0F3E,"5,000",1.0\n'
    assert verdicts(audit(own, join="c.csv")) == ["verified"] * 3


def test_a_fault_in_a_joined_cell_names_its_place(audit, write):
    findings = audit(EMISSIONS, join=[write(CATALOGUE.replace("2500", "five"), "c.csv")]).findings
    assert findings["rule", "row", "column", "value"].rows() == [("parameter-invalid", 3, "c.D", "five")]
    assert findings["message"][0].endswith("From c.csv, row 3: D.")


def test_keys_from_numeric_cells(audit, write):
    write(saved(workbook(S=[["model", "M", "D"], [10.0, 3000, 5000]])), "c.xlsx")
    assert verdicts(audit("model,designator\n10,16K0F3E\n010,16K0F3E\n", join="c.xlsx")) == [
        "verified",
        "unchecked",
    ]


def test_keys_named_outright(audit, write):
    write('[[join]]\ntable = "c"\non = "model"\nkey = "id"\ncolumns = { deviation = "Swing" }', "audit.toml")
    dump = zipped({"e.csv": EMISSIONS, "c.csv": CATALOGUE.replace("model,M,D", "id,M,Swing")})
    assert verdicts(audit(dump, config="audit.toml", no_join=True)) == ["verified", "mismatch"]
    with pytest.raises(AuditError, match="no such table"):
        audit(EMISSIONS, config="audit.toml")
    with pytest.raises(AuditError, match="its key, model, id, is not in both"):
        audit(zipped({"e.csv": EMISSIONS, "c.csv": "model,Swing\nW,5"}), config="audit.toml")


def test_a_table_that_was_asked_for_must_join(audit, write):
    with pytest.raises(AuditError, match="shares no key"):
        audit(EMISSIONS, join=write("type,D\nW,5000\n", "c.csv"))
    assert verdicts(audit(EMISSIONS, join=write(CATALOGUE + "N,3000,2500\n", "c.csv"))) == [
        "verified",
        "mismatch",
    ]


def test_each_folder_keeps_to_its_own_tables(audit):
    dump = {
        "a/e.csv": EMISSIONS,
        "a/c.csv": CATALOGUE,
        "b/e.csv": EMISSIONS,
        "b/c.csv": "model,M,D\nW,3000,2500\nN,3000,5000\n",
    }
    assert verdicts(audit(zipped(dump))) == ["verified", "mismatch", "mismatch", "verified"]


def test_declared_keys_of_several_columns(tmp_path):
    with closing(sqlite3.connect("r.db")) as database:
        database.executescript(
            """PRAGMA journal_mode = WAL;
            CREATE TABLE radios (maker, type, M real, D real, PRIMARY KEY (maker, type));
            CREATE TABLE uses (a, b, designator, FOREIGN KEY (a, b) REFERENCES radios);
            CREATE VIEW again AS SELECT * FROM uses;
            INSERT INTO radios VALUES (1, 1, 3000, 5000), (1, 2, 3000, 2500.5);
            INSERT INTO uses VALUES (1, 1.0, '16K0F3E'), (1, 2, '16K0F3E'), (NULL, NULL, NULL);"""
        )
    assert found(spectrum_audit.audit("r.db", sheet="uses")) == [
        ("bandwidth-mismatch", 3),
        ("designator-missing", 4),
    ]
    assert [path.name for path in tmp_path.iterdir()] == ["r.db"]


def test_a_dump_written_by_postgresql():
    result = spectrum_audit.audit(CASES / "dumps" / "postgresql-15.sql")
    lines = (CASES / "dumps" / "postgresql-15.sql").read_text("utf-8").splitlines()
    assert [
        (rule, lines[row - 1][0], holder)
        for rule, row, holder in result.findings["rule", "row", "licensee"].rows()
    ] == [
        ("bandwidth-mismatch", "2", "São João\tBuses"),
        ("designator-missing", "3", "São João\tBuses"),
    ]
    assert verdicts(result) == ["verified", "mismatch", "invalid", "unchecked", "unchecked"]


def uls(**others):
    emissions = "".join(f"EM|{n}|||WX{n}|1|1|460.1||20K0F3E||||||\n" for n in (1, 2))
    return zipped({"EM.dat": emissions, **{f"{name}.dat": text for name, text in others.items()}})


def test_the_fcc_tables(audit):
    holders = "EN|1||||CL||A Law Firm|\nEN|1||||L||Valley Haulage|\n"
    dump = uls(HD="HD|1|||WX1|A|IG|\nHD|2|||WX2|C|IG|\n", EN=holders)
    findings = audit(dump, where="status=a").findings
    assert findings["rule", "licence_id", "licensee"].rows() == [
        ("bandwidth-exceeds-limit", "WX1", "Valley Haulage")
    ]
    assert found(audit(dump, no_join=True)) == []


def test_damage_in_an_fcc_side_table_is_a_note(audit):
    result = audit(uls(HD="HD|1|||WX1|A|IG|\nHD|2|||WX2|A|IG|\nHD|2|||WX2|C|CF|\n", EN=b"\x1f\x8b broken"))
    assert (result.summary.records, found(result)) == (2, [("bandwidth-exceeds-limit", 1)])
    assert ("different rows" in notes(result), "EN.dat could not be read" in notes(result)) == (True, True)


@pytest.mark.parametrize(
    ("where", "records"),
    [
        (["status= ACTIVE "], 6),
        (["region!=coast", "status=active,pending"], 4),
        (["licences.region=Coast"], 2),
        (["licence_id=LM-1004"], 2),
        (["Model=Home-built"], 1),
    ],
)
def test_where(where, records):
    result = spectrum_audit.audit(DUMP, where=where)
    assert (result.summary.records, f"left out {7 - records} row" in notes(result)) == (records, True)


def test_a_filter_that_leaves_nothing():
    with pytest.raises(AuditError, match="leaves none of the 7"):
        spectrum_audit.audit(DUMP, where="status=lapsed")
    assert spectrum_audit.audit(DUMP, where="status=lapsed", allow_empty=True).summary.records == 0


def test_a_folder_does_not_audit_or_overwrite_what_it_should_not(cli):
    shutil.copytree(DUMP, ".", dirs_exist_ok=True)
    for _ in range(2):
        run = cli(
            "run",
            ".",
            "-o",
            "out/",
            "-o",
            "r.parquet",
            "-o",
            "r.md",
            "-o",
            "r.xml",
            "--emissions",
            "e.csv",
            "--split-by",
            "licensee",
            "--history",
            "h.jsonl",
        )
        assert (run.status, "7 records" in run.out, "Not audited" in run.out) == (1, True, False), run
    assert "is an input" in cli("run", ".", "-o", "licences.csv").err


def test_fix_edits_only_the_audited_sheet(cli, write):
    sheets = {"E": [["model", "designator"], ["W", "16KOF3E"]], "C": [["model", "M", "D"], ["W", 3, "five"]]}
    assert "Cell E!B2" in cli("fix", write(saved(workbook(**sheets)), "r.xlsx"), "-o", "f.xlsx").out
    assert [list(row) for row in openpyxl.load_workbook("f.xlsx")["C"].values] == sheets["C"]


def test_of_several_files_one_may_lack_designators(cli, write):
    run = cli("run", write(CATALOGUE, "c.csv"), write(EMISSIONS, "e.csv"))
    assert (run.status, "Not audited: c.csv has no designator column" in run.out) == (0, True)


def test_sheet_is_repeatable(audit):
    book = saved(workbook(**{name: [["designator"], ["N0N"]] for name in "ABC"}))
    assert audit(book, sheet=["a", "C"]).emissions["sheet"].to_list() == ["A", "C"]
    with pytest.raises(AuditError, match="unknown sheet 'D'"):
        audit(book, sheet=["A", "D"])


def test_inner_ids_are_neither_licences_nor_designators():
    with closing(sqlite3.connect("r.db")) as database:
        database.executescript(
            """CREATE TABLE licence (licence_no, licence_id integer PRIMARY KEY);
            CREATE TABLE uses (id integer PRIMARY KEY, licence_id REFERENCES licence, designator);
            CREATE TABLE parameters (emission REFERENCES uses, M, D);
            INSERT INTO licence VALUES ('L-1', 4); INSERT INTO uses VALUES (7, 4, '16K0F3E');
            INSERT INTO parameters VALUES (7, 3000, 2500);"""
        )
    assert spectrum_audit.audit("r.db").emissions["licence_id", "verdict"].rows() == [("L-1", "mismatch")]
