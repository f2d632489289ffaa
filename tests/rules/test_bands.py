"""Bands, countries, usual widths, and one finding for one fault."""

import json
from pathlib import Path

import pytest

from spectrum_audit import AuditError
from spectrum_audit.bandwidth.table import FORMULAS
from spectrum_audit.config.knowledge import countries, country, worldwide
from spectrum_audit.radio.lookup import Radio, hertz_of
from spectrum_audit.radio.usual import judge_width
from spectrum_audit.rules.registry import RULES
from tests.support import SAMPLES, found, verdicts, zipped

HEADER = "designator,frequency_mhz\n"


def rules(result):
    return result.findings["rule"].to_list()


def test_the_data_files_agree_with_each_other():
    radio = Radio([worldwide()], [])
    for entry in radio.standard_emissions:
        for code in entry.codes:
            middles = [(low * high) ** 0.5 for low, high in entry.ranges] or [None]
            assert not judge_width(radio, entry.classes[0], hertz_of(code), middles).is_unusual, (
                entry.use,
                code,
            )
    for known in map(country, countries()):
        assert set(known.sources) <= {*RULES, *FORMULAS}
        assert all(band.services for band in known.bands)


@pytest.mark.parametrize("size", ["whole", "small batches"])
def test_each_side_of_an_edge_is_judged_by_itself(audit, shrink, size):
    if size != "whole":
        shrink()
    frequencies = [137.1, 137, 136.99999, 137.00001, 117.975, 117.97501] * 3
    result = audit(HEADER + "".join(f"16K0F3E,{mhz}\n" for mhz in frequencies))
    assert [frequencies[row - 2] for _, row in found(result)] == [136.99999, 117.97501] * 3
    assert result.findings["message"][0] == (
        "F3E is ruled out at 136.99999 MHz. The band's use: aeronautical VHF (RR 5.200). "
        "Source: 47 CFR 87.137."
    )


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("16K0F3E / 2K80J3E,8.291", []),
        ("16K0F3E,121.5; 156.8", []),
        ("16K0F3E / 11K2F3E,121.5; 122.8", ["class-not-permitted"]),
    ],
)
def test_a_list_is_at_fault_only_if_no_pairing_fits(audit, row, expected):
    assert rules(audit(HEADER + row)) == expected


@pytest.mark.parametrize(
    ("header", "service", "count"),
    [
        ("class of station", "MS", 1),
        ("service", "Maritime Mobile", 1),
        ("service", "MC", 1),
        ("电台类别", "船舶电台", 1),
        ("service", "Maritime mobile-satellite", 0),
        ("service", "Township works", 0),
        ("service", "", 0),
    ],
)
def test_a_national_rule_needs_its_service(audit, header, service, count):
    assert audit(f"{header},{HEADER}{service},25K0G3E,156.45\n", country="us").findings.height == count


def test_the_fccs_own_files_are_american_and_use_its_codes(audit):
    dump = {"EM.dat": "EM|1|||WX1|1|1|156.45||25K0G3E||||||\n"}
    counts = [
        audit(zipped(dump | {"HD.dat": f"HD|1|||WX1|A|{code}|\n"})).findings.height for code in ("MC", "MS")
    ]
    assert counts == [1, 0]


def test_an_unknown_country_lists_the_known_ones(audit):
    with pytest.raises(AuditError, match="TW, US"):
        audit(HEADER + "16K0F3E,150\n", country="UK")


def test_taiwan_is_never_told_of_american_law(cli, write):
    write('country = "TW"', "audit.toml")
    write("designator,frequency_mhz,R,modulation\n16K0F3E,4.125,,\n1M00G1D,900,9600,MSK\n")
    cli("run", SAMPLES / "taiwan.xlsx", "register.csv", "-o", "r.html")
    shown = (
        Path("r.html").read_text("utf-8")
        + cli("explain", "fm").out
        + cli("calc", "F3E", "M=3000", "D=5000").out
    )
    assert ("47 CFR" in shown, shown.count("第32條 附件二") > 3) == (False, True)


def test_your_own_entries_come_first(audit, write):
    settings = """bands = [{spots_mhz = [121.5], channel_khz = 25, permitted = ["F3E"]}]
    usual_widths = [{classes = ["F3E"], ranges_mhz = [[460, 470]], widths_khz = [[100, 120]]}]"""
    register = HEADER + "16K0F3E,121.5\n112KF3E,462.2\n"
    assert rules(audit(register)) == ["class-not-permitted", "bandwidth-unusual"]
    assert rules(audit(register, config=write(settings, "audit.toml"))) == []


@pytest.mark.parametrize(("odd", "others", "count"), [(2, 10, 2), (3, 10, 0), (3, 400, 3), (21, 4000, 0)])
def test_a_habit_is_not_unusual(audit, odd, others, count):
    result = audit(HEADER + "112KF3E,462.2\n" * odd + "6K00A3E,121.5\n" * others)
    assert rules(result) == ["bandwidth-unusual"] * count


def test_each_table_has_its_own_habits(audit):
    dump = {"a.csv": HEADER + "112KF3E,462.2\n" * 3, "b.csv": HEADER + "112KF3E,462.2\n"}
    assert audit(zipped(dump)).findings["file"].to_list() == ["register/b.csv"]


@pytest.mark.parametrize(
    ("odd", "usual", "count"),
    [("2M00G7W", "20M0G7W", 1), ("10M0G7W", "100MG7W", 0), ("128KG7W", "1M28G7W", 1)],
)
def test_few_neighbours_never_speak_against_a_standard_width(audit, odd, usual, count):
    frequency = 6000 if odd.startswith("128") else 3500
    assert (
        rules(audit(HEADER + f"{odd},{frequency}\n" + f"{usual},{frequency}\n" * 8))
        == ["bandwidth-outlier"] * count
    )


@pytest.mark.parametrize(("neighbours", "rule"), [(5, "bandwidth-exceeds-limit"), (40, "bandwidth-outlier")])
def test_many_neighbours_outrank_a_worldwide_limit(audit, neighbours, rule):
    assert rules(audit(HEADER + "160KG3E,156.8\n" + "16K0G3E,156.8\n" * neighbours)) == [rule]


def test_two_faults_stay_two_findings(audit):
    header = "designator,channel_width_khz,M,D\n"
    assert rules(audit(header + "25K0F3E,12.5,3000,5000\n")) == [
        "bandwidth-mismatch",
        "bandwidth-exceeds-channel",
    ]
    assert rules(audit(header + "20K0F3E,12.5,3000,2500\n")) == ["bandwidth-mismatch"]
    assert rules(audit(header + "20K0F3E,12.5,3000,2500\n", ignore="bandwidth-mismatch")) == [
        "bandwidth-exceeds-channel"
    ]


def test_a_finding_that_is_folded_into_another_is_not_resolved(cli, write):
    header = "licence,designator,channel_width_khz,M,D\n"
    cli("run", write(header + "A,20K0F3E,12.5,,\n"), "-o", "before.json")
    cli("run", write(header + "A,20K0F3E,12.5,3000,2500\n"), "--baseline", "before.json", "-o", "r.json")
    report = json.loads(Path("r.json").read_bytes())
    assert ([f["rule"] for f in report["findings"]], report["resolved"]) == (["bandwidth-mismatch"], [])


def test_a_system_may_be_wider_at_a_higher_frequency(audit):
    result = audit("designator,frequency_mhz,system\n400MG7W,3500,NR\n400MG7W,28000,NR\n400MG7W,,NR\n")
    assert verdicts(result) == ["mismatch", "plausible", "plausible"]


@pytest.mark.parametrize(
    ("rows", "unit"),
    [("20M0D7W,7.2", "GHz"), ("2K70J3E,14200", "kHz"), ("6K00A3E,500", None), ("100HA1A,7020", None)],
)
def test_a_missing_unit_is_taken_only_if_one_fits(audit, rows, unit):
    assert (f"read as {unit}" if unit else "were skipped") in audit(f"designator,frequency\n{rows}\n").notes[
        0
    ]


def test_explain(cli):
    assert "Usually: DMR" in cli("explain", "7K60FXE").out
    shown = cli("explain", "121.5MHz").out
    assert ("aeronautical VHF" in shown, "6K00A3E" in shown, "16K0F3E" in shown) == (True, True, False)


def test_a_pulsed_signal_may_fill_a_television_channel(audit):
    assert audit("designator,frequency_mhz\n6M00K1D,572\n").findings.is_empty()
