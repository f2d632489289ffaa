import json
import subprocess
import sys
from pathlib import Path

import pytest

import spectrum_audit
from spectrum_audit.engine import census
from tests.support import seeds, verdicts

HEADER = "id,designator,frequency_mhz,system,channel_width_khz\n"


def rows(count, designator, megahertz=460.1, system="", channel=""):
    return [f"L,{designator},{megahertz},{system},{channel}\n"] * count


def outliers(cli, write, lines):
    cli("run", write(HEADER + "".join(lines)), "-o", "r.json", "-q")
    findings = json.loads(Path("r.json").read_bytes())["findings"]
    assert [f["row"] for f in findings] == sorted(f["row"] for f in findings)
    return [f for f in findings if f["rule"] == "bandwidth-outlier"]


def test_the_finding_gives_its_evidence(audit):
    result = audit(HEADER + "".join(rows(1, "112KF3E") + rows(1120, "11K2F3E", 462) + rows(722, "7K60FXE")))
    assert result.findings["message", "suggestion", "safe", "cause"].rows() == [
        (
            "1 of 1,843 emissions near 460 MHz is 112K; 1,120 are 11K2. The designator would fit as 11K2.",
            "11K2F3E",
            False,
            "decimal-slip",
        )
    ]
    assert set(verdicts(result)) == {"unchecked"}


@pytest.mark.parametrize(
    ("lines", "count"),
    [
        (rows(1, "112KF1D") + rows(28, "11K2F1D"), 0),  # too few neighbours
        (rows(1, "112KF1D", 520) + rows(99, "11K2F1D"), 0),  # another band
        (rows(1, "112KF1D", system="Acme") + rows(99, "11K2F1D"), 0),
        (rows(1, "2M00G7W", system="lte") + rows(99, "20M0G7W", system="4G LTE"), 1),
        (rows(1, "112KF1D", channel=200) + rows(99, "11K2F1D"), 0),  # its channel speaks
        (rows(1, "112KF1D") + rows(99, "11K2F1D", channel=12.5), 1),
        (rows(1, "11G2F1D") + rows(99, "11M2F1D"), 0),  # another rule has fired
        (rows(1, "113KF1D") + rows(99, "11K2F1D"), 0),  # rare, but no slip
        (rows(5, "112KF1D") + rows(99, "11K2F1D"), 0),  # not rare
        (rows(1, "112KF1D", "") + rows(99, "11K2F1D", ""), 0),
        (rows(1, "11M2F1D") + rows(3, "11K2F1D") + rows(40, "7K60F1D"), 1),
        (rows(1, "10M0G7W", 3350) + rows(200, "100MG7W", 3350) + rows(99, "10M0G7W", 3550), 1),
    ],
)
def test_when_it_fires(cli, write, lines, count):
    assert len(outliers(cli, write, lines)) == count


def test_a_width_that_looked_usual_at_first_is_still_found(cli, write, shrink):
    shrink(300)
    found = outliers(cli, write, rows(2, "112KF1D") + rows(40, "7K60F1D") + rows(40, "11K2F1D"))
    assert [finding["row"] for finding in found] == [2, 3]


def test_fuzz_order_and_batches_change_nothing(cli, write, shrink):
    for rng in seeds(2):
        kinds = ["11K2F1D", "20K0F1D", "112KF1D", "1K12F1D/20K0F1D", "20M0F1D", "2OK0F1D"]
        chosen = [*kinds, *rng.choices(kinds, [150, 150, 1, 1, 1, 3], k=300)]
        lines = [f"{n},{kind},{rng.uniform(450, 470):.3f},,\n" for n, kind in enumerate(chosen)]
        shrink(1 << 20, 5000)
        whole = sorted((f["licence_id"], f["message"]) for f in outliers(cli, write, lines))
        rng.shuffle(lines)
        shrink(1500, 10)
        assert sorted((f["licence_id"], f["message"]) for f in outliers(cli, write, lines)) == whole
        assert whole


def test_on_standard_input():
    text = HEADER + "".join(rows(1, "112KF3E") + rows(40, "11K2F3E"))
    command = [sys.executable, "-m", spectrum_audit.__name__, "run", "-", "--format", "json"]
    done = subprocess.run(command, input=text.encode(), capture_output=True, check=True)
    assert json.loads(done.stdout)["summary"]["rules"] == {"bandwidth-outlier": 1}


def test_rows_with_parameters_count_as_neighbours_of_a_later_row_without(audit, shrink, monkeypatch):
    shrink(block_bytes=256)
    monkeypatch.setattr(census, "_MOST_WAITING_KEYS", 10)
    rows = "11K0F3E,460.1,3000,2500\n" * 99 + "110KF3E,460.1,,\n"
    assert audit("designator,frequency_mhz,M,D\n" + rows).findings["message"].to_list() == [
        "1 of 100 emissions near 460 MHz is 110K; 99 are 11K0. The designator would fit as 11K0."
    ]
