"""Headers as engineers write them, and the help with those that are left."""

import json
from pathlib import Path

import pytest

from spectrum_audit.layout.names import claim_of
from tests.support import SAMPLES, verdicts


@pytest.mark.parametrize(
    ("header", "field", "unit"),
    [
        ("Nec BW [MHz]", "necessary_bandwidth", "MHz"),
        ("Bandwidth, necessary, kHz", "necessary_bandwidth", "kHz"),
        ("99% OBW (kHz)", "necessary_bandwidth", "kHz"),
        ("Occ. B/W", "necessary_bandwidth", None),
        ("ChanSpacing_kHz", "channel_width", "kHz"),
        ("Allocated BW (MHz)", "channel_width", "MHz"),
        ("U/L Freq (GHz)", "frequency", "GHz"),
        ("Max AF (kHz)", "max_mod_freq", "kHz"),
        ("Audio BW", "max_mod_freq", None),
        ("Highest Mod. Freq. M (Hz)", "max_mod_freq", "Hz"),
        ("Modulation Frequency (M) (Hz)", "max_mod_freq", "Hz"),
        ("Modulation Frequency (MHz)", "max_mod_freq", "MHz"),
        ("Audio low (Hz)", "min_mod_freq", "Hz"),
        ("發射音頻上限(千赫)", "max_mod_freq", "kHz"),
        ("音频范围", "max_mod_freq", None),
        ("Max. Freq. Dev. (±kHz)", "deviation", "kHz"),
        ("Deviation, peak-to-peak (kHz)", "shift", "kHz"),
        ("Mark/Space Shift", "shift", None),
        ("Channel Baud Rate", "baud", None),
        ("Baud rate (kbps)", "bit_rate", "kbit/s"),
        ("Symbol rate Rs (Msym/s)", "baud", "MBd"),
        ("Tx SR [ksps]", "baud", "kBd"),
        ("Symbol rate (kHz)", "baud", "kHz"),
        ("User data rate (Mb/s)", "bit_rate", "Mbit/s"),
        ("Net Throughput, Mbps", "bit_rate", "Mbit/s"),
        ("Total coding rate", "fec_rate", None),
        ("RRC Rolloff α", "roll_off", None),
        ("Mod. Type", "modulation", None),
        ("# of active sub-carriers", "ofdm_subcarriers", None),
        ("Sweep BW (MHz)", "chirp_width", "MHz"),
        ("Pulse Dur. (ns)", "pulse_width", "ns"),
        ("Emission Desig.", "designator", None),
    ],
)
def test_a_header_is_matched_by_its_words(header, field, unit):
    claim = claim_of(header)
    assert (claim.field, claim.unit and claim.unit.name) == (field, unit)


@pytest.mark.parametrize(
    "header",
    [
        *("Carrier bandwidth (kHz)", "Rx BW (kHz)", "Receiver bandwidth", "IF bandwidth", "Filter BW"),
        *("Noise bandwidth", "Transponder bandwidth (MHz)", "3 dB bandwidth", "Antenna beam width"),
        *("Frequency deviation (ppm)", "Audio level (dB)", "Duplex shift", "Pulse repetition frequency"),
        *("Bit error rate", "Channel no.", "Max frequency", "Frequency tolerance", "FEC type"),
    ],
)
def test_a_header_about_something_else_claims_nothing(header):
    assert claim_of(header) is None


def test_a_unit_counts_whatever_stands_beside_it_under_an_option(audit):
    text = "designator,Top (M) (Hz),Hub (kHz) as measured\n16K0F3E,3000,5\n"
    columns = {"max_mod_freq": "Top (M) (Hz)", "deviation": "Hub (kHz) as measured"}
    assert verdicts(audit(text, columns=columns)) == ["verified"]


def test_a_titles_kilohertz_is_not_the_unit_of_a_symbol_rate(audit):
    assert verdicts(audit("Unit: kHz\nLicence,Emission,Baud,Deviation\nA1,304HF1B,100,0.085\n")) == [
        "verified"
    ]


@pytest.mark.parametrize(
    ("row", "verdict"),
    [
        ("16K0F3E,3000,,-600", "unchecked"),
        ("16K0F3E,3000,,+", "unchecked"),
        ("16K0F3E,3000,,5000", "unchecked"),
        ("16K0F3E,3000,,10000", "verified"),
        ("16K0F1D,,1200,600 kHz", "unchecked"),
        ("304HF1B,,100,170 kHz", "mismatch"),
        ("16K0F1D,,1200,1000", "mismatch"),
    ],
)
def test_a_shift_may_be_a_repeaters_offset(audit, row, verdict):
    assert verdicts(audit(f"designator,M,Baud,Shift\n{row}\n")) == [verdict]


def test_a_received_emission_goes_with_the_received_frequency(audit):
    text = "Rx Freq (MHz),Rx Emission,Tx Freq (MHz),Tx Emission\n121.9,11K0F3E,453.1,11K0F3E\n"
    assert audit(text).findings["rule", "column"].rows() == [("class-not-permitted", "Rx Emission")]


@pytest.mark.parametrize(
    ("header", "row", "column"),
    [
        ("Baud,Symbol rate (MBd),Roll-off", "36M0G7W,,30,0.2", None),
        ("Baud,Symbol rate (MBd),Roll-off", "36M0G7W,9600,30,0.2", None),
        ("Baud,Symbol rate (MBd),Roll-off", "36M0G7W,,0.00003,0.2", "Symbol rate (MBd)"),
        ("Baud,Symbol rate (MBd),Roll-off", "36M0G7W,30e6,#REF!,0.2", "Symbol rate (MBd)"),
        ("Nec. BW (kHz),OBW (kHz)", "16K0F3E,14.2,16", None),
        ("Modulation,MODCOD,Bit rate,Roll-off", "1M84G7D,,QPSK 3/4,2048000,0.35", None),
        ("Frequency (kHz),Frequency (MHz)", "11K0F3E,,121.9", "designator"),
    ],
)
def test_several_columns_may_hold_one_field(audit, header, row, column):
    result = audit(f"designator,{header}\n{row}\n")
    assert result.findings["column"].to_list() == ([column] if column else [])
    assert column or verdicts(result) != ["unchecked"]


def test_the_settings_may_list_a_fields_columns(audit, write):
    config = write('[columns]\nbaud = ["Slow", "Fast (MBd)"]\n', "audit.toml")
    text = "designator,Slow,Fast (MBd),Roll-off\n36M0G7W,,30,0.2\n3K00G1D,2400,,0.25\n"
    assert verdicts(audit(text, config=config)) == ["verified", "verified"]


def test_the_summary_names_the_field_that_a_column_resembles(cli, write):
    text = "Emission,Max audio,Measured deviaton (kHz),Carrier bandwidth (kHz)\n16K0F3E,3000,5,14\n"
    out = cli("run", write(text)).out
    assert '--column deviation="Measured deviaton (kHz)"' in out
    assert "'Carrier bandwidth (kHz)' may be" not in out
    assert "1 verified" in cli("run", "register.csv", "--column", "deviation=Measured deviaton (kHz)").out


def test_a_folder_needs_its_slash(cli, write):
    assert "For a folder, write out/" in cli("run", write("designator\nN0N\n"), "-o", "out").err


def test_init_shows_the_values_and_never_replaces_the_settings(cli, write):
    run = cli("init", write("Emission,Max audio (kHz),Measured deviation\n16K0F3E,0.3-3,5000\n"))
    assert "0.3-3 = 3,000 Hz" in run.out
    assert "not used; perhaps deviation" in run.out
    settings = Path("audit.toml").read_text("utf-8")
    assert 'max_mod_freq = "Max audio (kHz)"\n# deviation = "Measured deviation"' in settings
    assert (cli("init", "register.csv").status, Path("audit.toml").read_text("utf-8")) == (2, settings)


@pytest.mark.parametrize("name", ["engineering.xlsx", "licences.csv", "taiwan.xlsx", "published.csv", "dump"])
def test_the_settings_that_init_writes_change_no_result(cli, name):
    def results():
        report = json.loads(cli("run", SAMPLES / name, "--format", "json").out)
        return report["findings"], report["summary"]

    before = results()
    assert cli("init", SAMPLES / name).status == 0
    assert results() == before
