"""Where two answers are near, the right one is taken."""

import json
from datetime import date, timedelta
from pathlib import Path

import pytest

HEADER = "licence,assignment_id,frequency_mhz,designator,M,D\n"
FAULT = "16K0F3E,3000,2500\n"


def report():
    return json.loads(Path("r.json").read_bytes())


@pytest.mark.parametrize(("days", "status"), [(0, 0), (-1, 1)])
def test_a_waiver_holds_on_its_last_day(cli, write, days, status):
    until = date.today() + timedelta(days)
    write(
        f'[[waiver]]\nrule = "bandwidth-mismatch"\nlicence_id = "A"\nreason = "R"\nuntil = {until}\n',
        "w.toml",
    )
    assert cli("run", write(f"{HEADER}A,T1,460,{FAULT}"), "--waivers", "w.toml").status == status


def test_the_row_with_the_same_id_is_known_before_one_with_only_the_frequency(cli, write):
    cli("run", write(f"{HEADER}A,T1,460,{FAULT}"), "-o", "r.json")
    cli("run", write(f"{HEADER}A,T2,460,{FAULT}A,T1,460,{FAULT}"), "-o", "r.json", "--baseline", "r.json")
    assert [finding["status"] for finding in report()["findings"]] == ["new", "known"]


def test_a_table_that_is_split_in_two_has_not_shrunk(cli, write):
    rows = [f"L{number},T{number},460,{FAULT}" for number in range(10)]
    cli("run", write(HEADER + "".join(rows), "all.csv"), "-o", "r.json")
    halves = write(HEADER + "".join(rows[:5]), "north.csv"), write(HEADER + "".join(rows[5:]), "south.csv")
    assert cli("run", *halves, "-o", "r.json", "--baseline", "r.json").status == 0
    assert report()["summary"]["rules"] == {"bandwidth-mismatch": 10}


def test_the_frequency_outranks_a_bare_id_since_rows_may_be_renumbered(cli, write):
    header = HEADER.replace("assignment_id", "id")
    cli("run", write(f"{header}B,9,470,{FAULT}A,1,460,{FAULT}"), "-o", "r.json")
    cli(
        "run",
        write(f"{header}B,9,470,{FAULT}A,1,461,{FAULT}A,7,460,{FAULT}"),
        "-o",
        "r.json",
        "--baseline",
        "r.json",
    )
    assert [finding["status"] for finding in report()["findings"]] == ["known", "new", "known"]


def test_ids_that_are_given_afresh_can_be_left_out(cli, write):
    options = ("-o", "r.json", "--column", "assignment_id=")
    cli("run", write(f"{HEADER}A,502,460,{FAULT}A,503,461,{FAULT}"), *options)
    cli("run", write(f"{HEADER}A,503,460,{FAULT}A,504,461,{FAULT}"), *options, "--baseline", "r.json")
    assert [finding["status"] for finding in report()["findings"]] == ["known", "known"]
    assert report()["resolved"] == []
