"""Figures in words: which are taken, and above all which are not."""

import pytest

from spectrum_audit.normalise.descriptions import read_description
from tests.support import found, verdicts


def figures(text, decimal="."):
    return [(figure.field, pytest.approx(figure.value)) for figure in read_description(text, decimal).figures]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("SOQPSK-TG, 20 Mbps", [("bit_rate", 20e6)]),
        ("0.2 us pulse, 20 ns rise/fall, 2 kHz PRF", [("pulse_width", 2e-7), ("rise_time", 2e-8)]),
        ("PW 0.5 µs, tr = 0.05 usec", [("pulse_width", 5e-7), ("rise_time", 5e-8)]),
        ("1024 KSPS, OQPSK, RETURN LINK", [("baud", 1024e3)]),
        ("100 鮑，頻移170 Hz", [("baud", 100), ("shift", 170)]),
        ("30 MSym/sec alpha 0.25", [("baud", 30e6), ("roll_off", 0.25)]),
        ("512 ksymbols/s, roll-off 20%", [("baud", 512e3), ("roll_off", 0.2)]),
        ("2 megabits per second", [("bit_rate", 2e6)]),
        ("3 kHz audio 2.5 kHz deviation", [("max_mod_freq", 3e3), ("deviation", 2.5e3)]),
        ("audio 3 kHz deviation 2.5 kHz", [("max_mod_freq", 3e3), ("deviation", 2.5e3)]),
        ("FM audio 5 kHz deviation", [("deviation", 5e3)]),
        ("AM voice 300-3000 Hz", [("min_mod_freq", 300), ("max_mod_freq", 3e3)]),
        ("audio 50 Hz - 15 kHz", [("min_mod_freq", 50), ("max_mod_freq", 15e3)]),
        ("dev 2.5/5 kHz", [("deviation", 2.5e3), ("deviation", 5e3)]),
        ("deviation 10 kHz p-p", [("deviation", 5e3)]),
        ("FSK, shift ±85 Hz", [("shift", 170)]),
        ("DVB-S2 - 30 Msps", [("baud", 30e6)]),
        ("QPSK 3/4 - 2 Mbps", [("bit_rate", 2e6)]),
        ("1,200 bps, 2,5 kHz dev", [("bit_rate", 1200), ("deviation", 2500)]),
        ("LoRa SF12 BW500", [("chirp_width", 500e3)]),
        ("FMCW sawtooth, 4 GHz sweep in 40 us", [("chirp_width", 4e9)]),
        ("FMCW sweep 76-77 GHz", [("chirp_width", 1e9)]),
        ("LTE FDD 10 MHz, 50 RB", [("own_channel", 10e6)]),
        ("802.11ac, 80 MHz", [("own_channel", 80e6)]),
        ("DMR, 12.5 kHz channel", [("channel_width", 12.5e3)]),
        ("BPSK 10.23 Mcps, 50 bps navigation data", [("baud", 10.23e6)]),
    ],
)
def test_a_figure_is_taken_by_its_unit_or_its_name(text, expected):
    assert figures(text) == expected


@pytest.mark.parametrize(
    "text",
    [
        "FM voice, CTCSS 156.7 Hz, 5 MHz offset",
        "CTCSS deviation 500 Hz",
        "1 kHz audio tone",
        "1200/2200 Hz tones",
        "PRF 640 pps, 1 MW peak",
        "1 ms pulse interval",
        "pulse repetition period 2 ms",
        "sweep rate 150 Hz",
        "150 Hz sweep rate",
        "sweep time 40 us",
        "IF bandwidth 15 kHz",
        "repeater shift 600 kHz",
        "shift 1.6 MHz",
        "Doppler shift 10 kHz",
        "LTE 700 MHz",
        "Wi-Fi 2.4 GHz",
        "voice at 10 MHz",
        "raised from 5 MHz channel",
        "was 5 kHz deviation",
        "原頻偏 5 kHz",
        "audio 128 kbps",
        "AMBE vocoder 2450 bps",
        "64 kbps per channel",
        "13-bit Barker biphase, 13 us pulse, 1 us chip",
        "25 kHz spacing",
        "deviation 5",
        "Channel 16, 25 W",
        "roll-off 35",
        "30 m mast, 5 km path, 12 dB, 25 wpm",
        "Issued 2024-03-04, call 555-1200",
    ],
)
def test_any_other_figure_is_passed_over(text):
    assert figures(text) == []


def test_a_decimal_comma_is_read_as_its_table_has_it():
    assert figures("1,200 Mbps", ",") == [("bit_rate", 1.2e6)]


@pytest.mark.parametrize(
    ("text", "family", "order"),
    [
        ("1024 KSPS, OQPSK, RETURN LINK", "linear", 4),
        ("Acme modem 16 QAM for site 4", "linear", 16),
        ("AM voice 300-3000 Hz", "amplitude", None),
        ("Link to AM transmitter", None, None),
        ("Phase 2 rollout, frequency plan B", None, None),
        ("replaced FM set", None, None),
        ("QAM for 2 sites", "linear", None),
    ],
)
def test_the_modulation_in_prose(text, family, order):
    assert read_description(text).modulation[:2] == (family, order)


def test_a_finding_on_words_quotes_them_and_is_a_warning(audit):
    text = 'designator,Modulating signal\n16K0F3E,"Voice, 3 kHz audio, 2.5 kHz deviation, 25 W"\n'
    (finding,) = audit(text).findings.to_dicts()
    assert (finding["severity"], finding["suggestion"]) == ("warning", "11K0F3E")
    assert "the words '3 kHz audio, 2.5 kHz deviation'" in finding["message"]


def test_a_column_of_its_own_outranks_the_text(audit):
    text = "designator,M,D,Modulating signal\n16K0F3E,3000,5000,dev 2.5 kHz\n11K0F3E,3000,,dev 2.5 kHz\n"
    assert verdicts(audit(text)) == ["verified", "verified"]
    assert audit(text.replace("16K0", "26K0")).findings["severity"].to_list() == ["error"]


def test_the_modulation_and_several_descriptions_are_read_together(audit):
    text = "designator,Modulation,Modulating signal,Config\n2M50G7D,QPSK 2 Msps,data,alpha 0.25\n"
    assert verdicts(audit(text)) == ["verified"]


def test_remarks_are_read_only_if_they_are_named(audit, cli, write):
    text = "designator,Remarks\n" + "".join(
        f"{n}M00G7D,QPSK {n / 1.25} Msps alpha 0.25\n" for n in range(1, 8)
    )
    assert set(verdicts(audit(text))) == {"unchecked"}
    assert '--column description="Remarks"' in cli("run", write(text)).out
    assert set(verdicts(audit(text, columns={"description": "Remarks"}))) == {"verified"}


@pytest.mark.parametrize(
    ("header", "row", "verdict"),
    [
        ("frequency_mhz", "16K0F3E,156.800 (Ch 16)", "unchecked"),
        ("frequency_mhz", "16K0F3E,146.940-", "unchecked"),
        ("frequency_mhz", "20K9A9W,112.700/74X", "unchecked"),
        ("frequency_mhz", "16K0F3E,Ch 12", "unchecked"),
        ("frequency_mhz", "16K0F3E,---", "unchecked"),
        ("B,D,K", "134HJ2B,50,35 Hz (70 Hz shift),1.2", "verified"),
        ("B,D,K", "134HJ2B,50,70 Hz shift,1.2", "verified"),
        ("B,D,K", "134HJ2B,50,70 Hz (shift),1.2", "verified"),
        ("B,D,K", '134HJ2B,"50 baud, NRZ",35,1.2', "verified"),
        ("B,D,K", "134HJ2B,50 NRZ,35,1.2", "verified"),
        ("M,D", "11K0F3E,3000,2.5 (kHz)", "verified"),
        ("M,D", "11K0F3E,3000,2.5 kg", "invalid"),
        ("M,D", "11K0F3E,3000,five", "invalid"),
        ("M,D", "11K0F3E,3000,2500-", "invalid"),
    ],
)
def test_a_numeric_cell_with_a_remark(audit, header, row, verdict):
    assert verdicts(audit(f"designator,{header}\n{row}\n")) == [verdict]


def test_a_frequency_with_a_remark_is_still_checked(audit):
    assert found(audit("designator,frequency_mhz\n16K0F3E,121.500 (guard)\n")) == [("class-not-permitted", 2)]


def test_markdown_marks_are_no_part_of_a_value(audit):
    rows = [
        "**11K0F3E** | 3000 | *2500*",
        "`16K0F3E` | 3000 | 5000<sup>a</sup>",
        "_6K00A3E_ <sup>2</sup> | __3000__ | ",
    ]
    text = "| designator | max_mod_freq | deviation |\n|---|---|---|\n" + "".join(
        f"| {row} |\n" for row in rows
    )
    assert verdicts(audit(text)) == ["verified"] * 3
