"""A correction is offered only if the whole row holds with it."""

from collections import Counter

import polars as pl
import pytest

import spectrum_audit
from spectrum_audit.bandwidth.code import encode
from spectrum_audit.bandwidth.table import FORMULAS
from tests.support import seeds

FM = "frequency_mhz,channel_width_khz,max audio (kHz),deviation (kHz)"
FSK = "frequency_mhz,channel_width_khz,modulation,deviation (kHz),bit_rate"
LINK = "frequency_mhz,channel_width_mhz,modulation,bit_rate_mbps"
CARRIER = "symbol rate (kBd),modulation,channel_width_khz"


def finding_on(audit, header, row):
    (finding,) = audit(f"designator,{header}\n{row}\n").findings.to_dicts()
    return finding


@pytest.mark.parametrize(
    ("header", "row", "suggestion", "cause"),
    [
        (FM, "180KF3E,90.7,,53,75", "256KF3E", "unexplained"),
        (FM, "61K0F3E,145,20,3,5", "16K0F3E", "digits-swapped"),
        ("baud,roll_off", "25M2G1D,15e6,0.5", "22M5G1D", "digits-swapped"),
        (FM, "8K00F3E,150.85,25,3,5", "16K0F3E", "factor-of-two"),
        (FM, "16K0F3E,150.3,12.5,3,2.5", "11K0F3E", "narrowbanding"),
        (FM, "12M5F3E,460,,3,2.5", "12K5F3E", "unit-slip"),
        (FM, "61K0F3E,145,25,,", "16K0F3E", "digits-swapped"),
        (FSK, "9K60F1D,451.6,25,2FSK,4,9600", "18K0F1D", "unexplained"),
        (FSK, "10K6F1D,429.9,25,2FSK,4,9600", "18K0F1D", "unexplained"),
        (FSK, "76K0F1W,452.8,12.5,4FSK,1.944,9600", "7K60F1W", "decimal-slip"),
        (LINK, "10K0D7W,6805,10,128QAM,50", "10M0D7W", "unit-slip"),
        (LINK, "03M0D7W,6063.8,30,256QAM,189", "30M0D7W", None),
        (LINK, "80M0D7W,10895,40,256QAM,250", "40M0D7W", "factor-of-two"),
        (CARRIER, "81M0D7W,17140,16APSK,18000", "18M0D7W", "digits-swapped"),
        (CARRIER, "2M46G7D,4096,8PSK,5000", "5M00G7D", "unexplained"),
        ("modulation,M,min_mod_freq", "2K35A3E,USB,2700,350", "2K35J3E", "wrong-class"),
        ("frequency_mhz,modulation,M", "6K00F3E,123.175,AM,3000", "6K00A3E", "wrong-class"),
        ("chirp_width_mhz,pulse_width_us", "40M0P0N,40,10", "40M0Q3N", "wrong-class"),
        ("frequency_mhz", "08K5F3E,460", "8K50F3E", None),
    ],
)
def test_the_designator_is_corrected(audit, header, row, suggestion, cause):
    finding = finding_on(audit, header, row)
    assert (finding["suggestion"], finding["cause"], finding["safe"]) == (suggestion, cause, False)


@pytest.mark.parametrize(
    ("header", "row", "column", "correction", "says"),
    [
        (
            FM,
            "11K0F3E,453.2,12.5,3,25",
            "deviation (kHz)",
            "2.5",
            "deviation is 25 kHz, and would fit as 2.5 kHz",
        ),
        (FM, "11K0F3E,453.2,12.5,3,5", "deviation (kHz)", "2.5", "would fit as 2.5 kHz"),
        (FM, "16K0F3E,156.6,25,3,5000", "deviation (kHz)", "5", "is 5 MHz, and would fit as 5 kHz"),
        (FM, "16K0F3E,156.6,25,3000,5", "max audio (kHz)", "3", "The highest audio frequency is 3 MHz"),
        ("frequency_mhz,channel width", "7M00D7W,7519,7 kHz", "channel width", "7 MHz", "would fit as 7 MHz"),
        (
            "baud,bit_rate,modulation,roll_off",
            "2M56G7W,2408e3,4096e3,8PSK 2/3,0.25",
            "baud",
            "2048000",
            "2.048 MBd",
        ),
        (FM, "16K0F3E,156.6,0.025,,", "channel_width_khz", "25", "channel width is 25 Hz"),
        (LINK, "30M0D7W,6004.5,30,128QAM,0.155", "bit_rate_mbps", "155", "would fit as 155 Mbit/s"),
        (
            "baud,bit_rate,modulation,roll_off",
            "36M0G7W,300e6,60e6,QPSK 1/2,0.2",
            "baud",
            "30000000",
            "30 MBd",
        ),
    ],
)
def test_a_parameter_is_corrected_with_its_unit(audit, header, row, column, correction, says):
    finding = finding_on(audit, header, row)
    assert (finding["column"], finding["correction"], finding["suggestion"]) == (column, correction, None)
    assert says in finding["message"]


@pytest.mark.parametrize(
    ("header", "row", "says"),
    [
        (LINK, "10M0D7W,21925,10,16QAM,155.52", "the designator, or the bit rate, modulation."),
        (LINK, "36M7D7W,11505,,256QAM,27", "the designator, or the bit rate."),
        (LINK, "56M0D7W,18000,28,,", "the designator, or the channel width."),
        ("baud,roll_off", "3M60G7W,30e6,0.2", "the designator, or the symbol rate."),
        ("baud,modulation", "24M0G7W,7e6,QPSK", "7 MHz to 14 MHz would be plausible."),
        (FM, "16K0F3E,156.8,25,3,2.5", "the designator, or the deviation."),
        (FM, "16K0F3E,460,12.5,3,4.2", "the designator, or the channel width."),
        ("M,modulation", "6K00A3E,3000,FM", "The modulation is 'FM'."),
        ("M,D", "16K0A3E,3000,5000", "the designator, or the highest audio frequency."),
        ("frequency_mhz,channel_width_mhz", "7M61W7W,662.5,7", "the designator, or the channel width."),
        (FM, "30K0F3E,450.65,50,10,10", "the designator, or the deviation."),
        (
            "system,frequency_mhz,channel_width_mhz",
            "18M0W7D,LTE,3565,10",
            "the designator, or the channel width.",
        ),
        ("licence", "03M0D7W,A", "It may be 3M00D7W or 30M0D7W"),
    ],
)
def test_where_the_row_does_not_tell_both_are_named_and_nothing_is_offered(audit, header, row, says):
    finding = finding_on(audit, header, row)
    assert (finding["correction"], says in finding["message"]) == (None, True), finding["message"]


def test_a_repair_of_spelling_is_safe_whatever_else_is_wrong(audit):
    finding = finding_on(audit, "M,D", "11KOF3E,3000,5000")
    assert (finding["suggestion"], finding["safe"]) == ("11K0F3E", True)


def test_a_second_fault_is_a_second_finding_with_no_correction_of_its_own(audit):
    findings = audit(f"designator,{FM}\n160KF3E,460,12.5,3,5\n").findings
    assert findings["rule", "correction"].rows() == [
        ("bandwidth-mismatch", "16K0F3E"),
        ("bandwidth-exceeds-channel", None),
    ]


def test_the_other_end_of_a_link_gives_the_width(audit):
    text = "Emission A,Emission B,channel_width_mhz\n36M8D7W,47M1D7W,40\n"
    assert audit(text).findings["suggestion"].to_list() == ["36M8D7W"]


def test_a_malformed_neighbour_changes_no_other_rows_correction(audit):
    text = "designator\n6A3\n16K0F3E 11K0\n29M65D7W\n"
    assert audit(text).findings["suggestion"].gather([0, -1]).to_list() == ["6K00A3E", "29M7D7W"]


def right_rows(rng):
    """For each formula, a class and parameters that an office might store."""
    pick = rng.choice
    audio = pick([2700, 3000, 3400, 4500])
    baud = pick([64e3, 512e3, 2048e3, 7.2e6, 27.5e6])
    pulse = pick([0.2e-6, 0.5e-6, 1e-6, 2e-6])
    return {
        "symbol-rate": ("X7W", {"baud": baud}),
        "deviation-alone": ("F3E", {"deviation": pick([2500, 5000, 75000])}),
        "subcarrier": ("F2D", {"subcarrier": pick([8e3, 16e3]), "deviation": pick([300e3, 400e3])}),
        "keyed-carrier": ("A1A", {"baud": pick([12, 20, 32]), "k": pick([3, 5])}),
        "keyed-tone": ("A2A", {"baud": 20, "max_mod_freq": pick([400, 1020]), "k": 5}),
        "ssb": ("H3E", {"max_mod_freq": audio}),
        "ssb-suppressed": ("J3E", {"max_mod_freq": audio, "min_mod_freq": pick([250, 300])}),
        "ssb-multichannel": ("J8E", {"channels": pick([2, 3]), "max_mod_freq": audio, "min_mod_freq": 250}),
        "isb": ("B8E", {"max_mod_freq": audio}),
        "dsb": ("A3E", {"max_mod_freq": audio}),
        "dsb-subcarrier": ("A9W", {"subcarrier": 9960, "max_mod_freq": 30, "deviation": 480}),
        "fsk": ("F1B", {"baud": pick([50, 75, 100]), "deviation": pick([85, 200, 425])}),
        "voice-frequency-telegraphy": ("R7B", {"top_channel_freq": 2805, "baud": 100, "deviation": 42.5}),
        "four-frequency-duplex": ("F7B", {"baud": 100, "deviation": pick([300, 600]), "synchronised": "yes"}),
        "fax": ("F3C", {"fax_rate": 1100, "deviation": pick([400, 800])}),
        "fax-subcarrier": ("R3C", {"subcarrier": 1900, "fax_rate": 1100, "deviation": 400}),
        "fm": ("F3E", {"max_mod_freq": 3000, "deviation": pick([2500, 4000, 5000])}),
        "fm-fdm": ("F8E", {"max_mod_freq": 300e3, "channels": 60, "channel_deviation": 200e3}),
        "television": ("C3F", {"tv_lines": pick([525, 625])}),
        "pulse": ("P0N", {"pulse_width": pulse, "k": 1.5}),
        "trapezoid-pulse": ("P0N", {"pulse_width": pulse, "rise_time": pulse / 10}),
        "binary-fsk": ("F1D", {"bit_rate": pick([4800, 9600]), "deviation": 2400, "modulation": "2FSK"}),
        "multilevel-fsk": ("F1D", {"bit_rate": 9600, "deviation": pick([1800, 1944]), "modulation": "4FSK"}),
        "msk": ("G1D", {"bit_rate": baud, "modulation": "MSK"}),
        "gmsk": ("G1D", {"bit_rate": baud, "modulation": "GMSK"}),
        "psk-qam": ("G7W", {"baud": baud, "roll_off": pick([0.2, 0.25, 0.35])}),
        "vsb": ("C7W", {"baud": 10.76e6, "roll_off": 0.115}),
        "own-channel": ("W7D", {"modulation": f"LTE {pick([5, 10, 20])} MHz"}),
        "ofdm": ("W7D", {"ofdm_subcarriers": pick([300, 1200]), "subcarrier_spacing": pick([15e3, 30e3])}),
        "telemetry": (
            "G1D",
            {"bit_rate": pick([2e6, 5e6, 20e6]), "modulation": pick(["SOQPSK", "ARTM CPM"])},
        ),
        "sweep-by-deviation": ("F3N", {"deviation": pick([5e6, 25e6]), "modulation": "FMCW"}),
        "sweep": ("F3N", {"chirp_width": pick([45e6, 245e6])}),
        "chirp": ("Q3N", {"pulse_width": 50e-6, "rise_time": 0.5e-6, "chirp_width": pick([2e6, 20e6])}),
    }


def right_width(formula, symbols, cells):
    if formula == "symbol-rate":
        return 1.2 * cells["baud"]
    if formula == "deviation-alone":
        return 2 * cells["deviation"] + 6000
    result = spectrum_audit.compute_bandwidth(symbols, **cells)
    assert result.formula == formula
    return float(f"{result.hz or 1.1 * result.range_hz[0]:.3g}")


def with_one_slip(rng, row):
    """The row with one slip, and the field that has it."""
    row = dict(row)
    counts = ("channels", "tv_lines", "ofdm_subcarriers", "channel_width_hz", "necessary_bandwidth_hz", "hz")
    figures = [name for name, value in row.items() if not isinstance(value, str) and name not in counts]
    field = rng.choice(figures) if figures and rng.random() < 0.5 else "hz"
    first, second, third = f"{row['hz']:.2e}".replace(".", "")[:3]
    if field == "hz" and second not in ("0", first) and rng.random() < 0.25:
        row["hz"] *= int(second + first + third) / int(first + second + third)
    else:
        row[field] *= rng.choice([10, 0.1, 1000, 0.001])
    return row, "designator" if field == "hz" else field


def as_register(rows):
    frame = pl.DataFrame(rows, infer_schema_length=None).with_row_index("licence_id")
    return frame.with_columns(designator=encode(pl.col("hz")) + pl.col("symbols")).drop("hz", "symbols")


def test_fuzz_one_slip_is_never_corrected_in_another_cell():
    for rng in seeds(2):
        rows = []
        slipped = []
        for _ in range(3):
            drawn = right_rows(rng)
            assert set(drawn) == set(FORMULAS)
            for formula, (symbols, cells) in drawn.items():
                hertz = right_width(formula, symbols, cells)
                witnesses = [{"channel_width_hz": hertz * 1.1}, {"necessary_bandwidth_hz": hertz}]
                # A sweep is the width itself, and outweighs the designator unless a third cell tells.
                witnesses += [] if "chirp_width" in cells else [{}]
                for witness in witnesses * 4:
                    row, field = with_one_slip(rng, {"symbols": symbols, "hz": hertz, **cells, **witness})
                    rows.append(row)
                    slipped.append(field)
        register = as_register(rows)
        # A slip in a minor term may leave the row right, and one may make a roll-off invalid.
        findings = spectrum_audit.audit(register).findings.filter(pl.col("rule") != "parameter-invalid")
        corrections = findings.drop_nulls("correction")["licence_id", "column", "correction"].rows()
        wrong = [
            (rows[int(at)], column, new) for at, column, new in corrections if column != slipped[int(at)]
        ]
        assert not wrong, "\n".join(map(str, wrong))
        assert max(Counter(at for at, _, _ in corrections).values()) == 1
        texts = register.cast(pl.String).to_dicts()
        mended = [texts[int(at)] | {column: new} for at, column, new in corrections]
        assert spectrum_audit.audit(pl.DataFrame(mended, infer_schema_length=None)).findings.is_empty()
        found = findings["licence_id"].n_unique()
        print(f"{len(rows)} slips, {found} found, {len(corrections)} corrected")
        assert len(corrections) > 0.6 * found
