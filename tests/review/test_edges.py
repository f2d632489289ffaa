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


def test_a_long_list_of_unused_waivers_is_cut_short(cli, write):
    waiver = '[[waiver]]\nrule = "bandwidth-mismatch"\nlicence_id = "W{}"\nreason = "R"\n'
    waivers = write("".join(map(waiver.format, range(9))), "w.toml")
    run = cli("run", write(f"{HEADER}A,T1,460,{FAULT}"), "--waivers", waivers)
    assert "and 1 more" in run.out + run.err


def test_a_standard_designator_that_is_mended_is_resolved(cli, write):
    cli("run", write("licence,designator,M,D,K\nA,16K0F3E,3000,5000,1.1\n"), "-o", "r.json")
    cli(
        "run",
        write("licence,designator,M,D,K\nA,17K0F3E,3000,5000,1.1\n"),
        "-o",
        "r.json",
        "--baseline",
        "r.json",
    )
    assert len(report()["resolved"]) == 1


def test_a_baseline_from_1_0_keeps_its_count_of_sound_records(cli, write):
    rows = [f"L{number},T{number},460,11K0F3E,3000,2500\n" for number in range(10)]
    cli("run", write(HEADER + "".join(rows)), "-o", "r.json")
    earlier = report()
    earlier["tool"]["version"] = "1.0.0"
    write(json.dumps(earlier), "r.json")
    cli("run", write(HEADER + "".join(rows[:5])), "-o", "r.json", "--baseline", "r.json")
    (shrinking,) = report()["findings"]
    assert "10" in shrinking["message"]


def test_a_table_of_two_sections_is_compared_as_one(cli, write):
    second = "licence,designator,baud,roll_off\nB,30M0G7W,30000000,0.2\n"
    cli("run", write(f"{HEADER}A,T1,460,{FAULT}{second}"), "-o", "r.json")
    assert cli("run", "register.csv", "-o", "r.json", "--baseline", "r.json").status == 0
    assert [finding["status"] for finding in report()["findings"]] == ["known", "known"]
