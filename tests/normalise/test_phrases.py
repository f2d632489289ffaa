"""Cells that are more than one plain number."""

import polars as pl
import pytest

import spectrum_audit


def outcome(designator, **cells):
    result = spectrum_audit.audit(pl.DataFrame([{"designator": designator, **cells}]))
    return result.emissions["verdict"].item(), result.findings["rule"].to_list()


@pytest.mark.parametrize(
    "deviation",
    [
        *(
            "≤5",
            "<= 5 kHz",
            "5 max",
            "5 kHz (max)",
            "max. 5",
            "up to 5",
            "5kHz以下",
            "約5",
            "5 kHz peak",
            "+/-5 max",
        ),
        *(
            "10 kHz p-p",
            "10 (pk-pk)",
            "2.5/5",
            "±2.5/±5",
            "2.5 or 5 kHz",
            "5000 Hz; 2500 Hz",
            "２．５／５",
            "1-5",
        ),
    ],
)
def test_a_deviation_of_five_kilohertz(deviation):
    assert outcome("16K0F3E", M="3000", deviation_khz=deviation) == ("verified", [])


@pytest.mark.parametrize(
    "audio",
    ["300-3000", "300 – 3,000 Hz", "0.3~3 kHz", "300 Hz - 3 kHz", "300から3000まで", "from 300 to 3000"],
)
def test_a_range_of_audio_gives_both_its_ends(audio):
    assert outcome("2K70J3E", M=audio) == ("verified", [])


@pytest.mark.parametrize(
    ("designator", "cells", "verdict"),
    [
        ("3K00J3E", {"M": "0-3000"}, "verified"),
        ("2K75J3E", {"M": "300-3000", "min_mod_freq": "250"}, "verified"),
        ("12K0G7W", {"baud": "1000-45000", "roll_off": "20"}, "plausible"),
        ("12K0F3E", {"necessary_bandwidth_khz": "11-16"}, "plausible"),
        ("11K9F1D", {"baud": "9600 bps", "D": "2400"}, "verified"),
        ("3K00G1D", {"bit_rate": "2400 baud", "roll_off": "0.2/0.25/0.35"}, "verified"),
        ("3K00G1D", {"baud": "2k4", "Roll-off (%)": "0.25"}, "verified"),
        ("16K0F3E", {"M": "3000", "D": "Auto"}, "unchecked"),
        ("1M25G7W", {"baud": "1e6", "roll_off": "25", "fec_rate": "LDPC + BCH"}, "verified"),
        ("1M25G7W", {"baud": "1e6", "roll_off": "25", "fec_rate": "1/2, 3/4"}, "verified"),
        ("16K0F3E", {"frequency_mhz": "TBD"}, "unchecked"),
        ("200KF3E", {"Channel spacing (kHz)": "100"}, "unchecked"),
        ("5M00G7W", {"frequency_mhz": "2112.5-2117"}, "unchecked"),
    ],
)
def test_what_an_engineer_can_read_is_no_fault(designator, cells, verdict):
    assert outcome(designator, **cells) == (verdict, [])


@pytest.mark.parametrize(
    "text",
    [
        "#REF!",
        "five",
        "5 kg",
        "5-3",
        "1-2-3",
        "2.5/x",
        "2.5/-5",
        "max",
        "01/02/2024",
        "2024-01-31",
        "5 kg max",
    ],
)
def test_what_nobody_can_read_is_an_error(text):
    assert outcome("16K0F3E", M="3000", deviation_khz=text) == ("invalid", ["parameter-invalid"])


@pytest.mark.parametrize(
    ("designator", "cells", "rule"),
    [
        ("1M25G7W", {"fec_rate": "4/3"}, "parameter-invalid"),
        ("1M25G7W", {"roll_off": "1.35"}, "parameter-invalid"),
        ("90K0G7W", {"baud": "1000-45000", "roll_off": "20"}, "bandwidth-mismatch"),
        ("200KF3E", {"Channel width (kHz)": "100"}, "bandwidth-exceeds-channel"),
        ("TBD", {"M": "3000"}, "designator-missing"),
    ],
)
def test_a_fault_is_still_found(designator, cells, rule):
    assert outcome(designator, **cells)[1] == [rule]


def test_each_designator_of_a_list_may_have_its_own_setting(audit):
    result = audit("designator,M,D\n16K0F3E/11K0F3E,3000,2500/5000\n160KF3E,3000,2500/5000\n")
    assert result.emissions["verdict"].to_list() == ["verified", "verified", "mismatch"]
    assert result.findings["suggestion"].to_list() == ["16K0F3E"]
