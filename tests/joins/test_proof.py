"""A borrowed value needs proof: dumps in which the obvious join is the wrong one."""

import re
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import spectrum_audit
from spectrum_audit.ingest import limits
from tests.support import CASES, SAMPLES, found, seeds, verdicts, zipped

USES = "licence_no,model,designator\nA,W,16K0F3E\nB,N,11K0F3E\n"
RIGHT, WRONG = (f"model,M,D\nW,3000,{w}\nN,3000,{n}\n" for w, n in ((5000, 2500), (2500, 5000)))


def database(script):
    Path("r.db").unlink(missing_ok=True)
    with closing(sqlite3.connect("r.db")) as connection:
        connection.executescript(script)
    return spectrum_audit.audit("r.db")


@pytest.mark.parametrize("dump", ["rivals", "keys"])
def test_the_join_that_the_warning_gives_settles_it(write, dump):
    source = CASES / "joins" / "rivals"
    if dump == "keys":
        database(
            """CREATE TABLE radios (id PRIMARY KEY, M, D);
            CREATE TABLE uses (main REFERENCES radios, spare REFERENCES radios, designator);
            INSERT INTO radios VALUES (1, 3000, 5000), (2, 3000, 2500);
            INSERT INTO uses VALUES (1, 2, '16K0F3E'), (1, 1, '16K0F3E');"""
        )
        source = "r.db"
    result = spectrum_audit.audit(source)
    assert (found(result), verdicts(result)) == ([("join-ambiguous", 1)], ["unchecked", "verified"])
    settings = re.search(r"\[\[join]] with (.*)\.$", result.findings["message"][0])[1]
    result = spectrum_audit.audit(source, config=write(f"join = [{{{settings}}}]", "audit.toml"))
    assert (found(result), verdicts(result)) == ([], ["verified"] * 2)


def test_rivals_that_agree_in_other_units_are_no_doubt(audit):
    other = "model,M (kHz),shift (kHz)\nW,3,10\nN,3,5\n"
    result = audit(zipped({"uses.csv": USES, "a.csv": RIGHT, "b.csv": other}))
    assert (found(result), verdicts(result)) == ([], ["verified"] * 2)


def test_a_named_table_outranks_a_guess_which_fills_none_of_its_gaps(audit, write):
    named = write("model,M,D\nW,3000,5000\nN,3000,\n", "named.csv")
    assert verdicts(audit(zipped({"uses.csv": USES, "old.csv": WRONG}), join=named)) == [
        "verified",
        "unchecked",
    ]


def test_a_tables_own_folder_outranks_the_one_above(audit):
    result = audit(zipped({"radios.csv": WRONG, "2026/uses.csv": USES, "2026/radios.csv": RIGHT}))
    assert (found(result), verdicts(result)) == ([], ["verified"] * 2)


@pytest.mark.parametrize(
    ("header", "values"),
    [
        *((name, (1, 2)) for name in ("gid", "ogc_fid", "Unnamed: 0", "row_no", "power_w", "height", "slot")),
        ("checked", ("2026-01-01", "2026-01-02")),
        ("mast", ("12.5", "30.0")),
        ("valid", ("yes", "no")),
    ],
)
def test_what_is_no_identifier_is_no_key(audit, header, values):
    uses = "{},designator\n{},16K0F3E\n{},11K0F3E\n".format(header, *values)
    radios = "{},M,D\n{},3000,2500\n{},3000,5000\n".format(header, *values)
    assert verdicts(audit(zipped({"uses.csv": uses, "radios.csv": radios}))) == ["unchecked"] * 2


@pytest.mark.parametrize("second", ["seq", "channel", "channel_no"])
def test_the_key_is_all_of_the_shared_columns(audit, second):
    uses = f"licence_no,{second},designator\nA,1,16K0F3E\nA,2,11K0F3E\nB,1,11K0F3E\n"
    details = f"licence_no,{second},M,D\nA,1,3000,5000\nB,1,3000,2500\n"
    assert verdicts(audit(zipped({"u.csv": uses, "d.csv": details}))) == ["verified", "unchecked", "verified"]


def test_a_parents_other_children_lend_nothing_even_undeclared(audit):
    dump = {
        "uses.csv": "site_id,designator\n1,16K0F3E\n1,11K0F3E\n",
        "sites.csv": "site_id,name\n1,Hill\n",
        "complaints.csv": "id,site_id,bandwidth_khz\n7,1,2000\n",
    }
    assert verdicts(audit(zipped(dump))) == ["unchecked"] * 2


@pytest.mark.parametrize(("key", "verdict"), [("PRIMARY KEY", "verified"), ("", "unchecked")])
def test_a_parents_extension_lends_only_if_it_is_declared_one_to_one(key, verdict):
    result = database(
        f"""CREATE TABLE radios (id PRIMARY KEY); CREATE TABLE uses (radio REFERENCES radios, designator);
        CREATE TABLE details (of_radio {key} REFERENCES radios, M, D); INSERT INTO radios VALUES (1);
        INSERT INTO uses VALUES (1, '16K0F3E'); INSERT INTO details VALUES (1, 3000, 5000);"""
    )
    assert verdicts(result) == [verdict]


def test_files_with_one_header_are_parts_of_one_table(audit):
    parts = {"radios/0.csv": "model,M,D\nW,3000,5000\n", "radios/1.csv": "model,M,D\nN,3000,2500\n"}
    assert verdicts(audit(zipped({"uses.csv": USES, **parts}))) == ["verified"] * 2


def test_a_joined_table_changes_its_units_midway(audit):
    radios = "model,M,D\nW,3000,5000\n,kHz,kHz\nN,3,2.5\n"
    assert verdicts(audit(zipped({"uses.csv": USES, "radios.csv": radios}))) == ["verified"] * 2


def test_the_status_is_the_licences_unless_another_is_named(audit):
    dump = {
        "uses.csv": "licence_no,model,status,designator\nA,W,x,16K0F3E\nB,N,active,11K0F3E\n",
        "licences.csv": "licence_no,status\nA,active\nB,revoked\n",
        "radios.csv": "model,status\nW,old\nN,active\n",
    }
    for where, licence in (("status", "A"), ("radios.status", "B"), ("uses.status", "B")):
        result = audit(zipped(dump), where=f"{where}=active")
        assert (result.emissions["licence_id"].to_list(), found(result)) == ([licence], [])


def test_a_code_that_no_row_uses_is_audited_in_its_own_table(audit):
    dump = {
        "uses.csv": "licence_no,code_id\nA,1\nB,2\nC,2\n",
        "codes.csv": "code_id,designator\n1,16K0F3E\n2,11KOF3E\n3,7K6FXE\n",
    }
    findings = audit(zipped(dump)).findings
    assert findings["licence_id", "value"].rows() == [("B", "11KOF3E"), ("C", "11KOF3E"), (None, "7K6FXE")]
    assert findings["message"][0].endswith("From codes.csv, row 3: designator.")


def test_a_damaged_line_is_reported_though_only_its_lists_are_audited(audit):
    line = '{"licence": "A", "emissions": [{"designator": "16K0F3E"}, {"designator": "16KOF3E"}]}\n'
    assert found(audit(line + "{broken\n" + line)) == [
        ("designator-malformed", 1),
        ("record-malformed", 2),
        ("designator-malformed", 3),
    ]


def test_fuzz_no_emission_is_judged_on_anothers_values(audit):
    """Every designator is right for its own radio and for no other, so any borrowed value shows."""
    checked = 0
    for rng in seeds(25):
        count = rng.randint(2, 5)
        keys = rng.sample(range(1, 2 * count), count)
        radios = {key: 1000 * (n + 2) for n, key in enumerate(keys)}
        others = dict(zip(keys, [*range(3000, 1000 * (count + 2), 1000), 2000], strict=True))
        used = rng.choices(keys, k=rng.randint(1, 6))

        def table(header, rows, rng=rng):
            rows = rng.sample(rows, len(rows))
            lines = [(n, f"2026-01-0{n}", *row) for n, row in enumerate(rows, 1)]
            return f"gid,changed,{header}\n" + "".join(",".join(map(str, line)) + "\n" for line in lines)

        wrong = [(key, 3000, deviation) for key, deviation in others.items()]
        dump = {
            "new/uses.csv": table(
                "radio_id,site_id,designator",
                [(key, rng.choice(keys), f"{6 + radios[key] // 500}K0F3E") for key in used],
            ),
            "new/sites.csv": table("site_id", [(key,) for key in keys]),
            rng.choice(["new/radios.csv", "new/kit.csv"]): table(
                "radio_id,M,D", [(key, 3000, deviation) for key, deviation in radios.items()]
            ),
        }
        decoys = {
            "new/copy.csv": table("radio_id,M,D", wrong),
            "radios.csv": table("radio_id,M,D", wrong),
            "new/unrelated.csv": table("id,M,D", wrong),
            "new/surveys.csv": table("survey_id,site_id,M,D", [(row[0], *row) for row in wrong]),
        }
        dump |= rng.sample(sorted(decoys.items()), rng.randint(0, 4))
        first, second = (
            verdicts(audit(zipped(dict(rng.sample(sorted(dump.items()), len(dump)))))) for _ in "12"
        )
        assert first == second
        assert set(first) <= {"verified", "unchecked"}
        checked += first.count("verified")
    assert checked > 20


def test_keys_are_proved_alike_on_rows_that_wait_on_disk(monkeypatch):
    whole = spectrum_audit.audit(SAMPLES / "dump")
    monkeypatch.setattr(limits, "BATCH_CELLS", 1)
    parked = spectrum_audit.audit(SAMPLES / "dump")
    assert "verified" in verdicts(parked)
    assert (parked.emissions.rows(), parked.notes) == (whole.emissions.rows(), whole.notes)


def test_a_table_that_is_asked_for_is_joined_though_only_a_late_row_finds_a_partner(write, shrink):
    shrink()
    uses = write("model,designator\n" + "X,16K0F3E\n" * 30 + "W,16K0F3E\n")
    assert verdicts(spectrum_audit.audit(uses, join=[write(RIGHT, "radios.csv")]))[-2:] == [
        "unchecked",
        "verified",
    ]


@pytest.mark.parametrize(("deviation", "is_guessed"), [("2500", False), ("2.5", True)])
def test_a_borrowed_field_s_own_name_is_in_base_units_unless_its_values_are_odd(
    cli, write, deviation, is_guessed
):
    emissions = "".join(f"L{number},TRX{number},11K0F3E\n" for number in range(6))
    equipment = "".join(f"TRX{number},3000,{deviation}\n" for number in range(6))
    dump = {
        "emissions.csv": "licence,model,designator\n" + emissions,
        "equipment.csv": "model,M,D\n" + equipment,
    }
    run = cli("run", write(zipped(dump), "dump.zip"))
    assert ("6 verified" in run.out, "read as kHz" in run.out) == (True, is_guessed)
