import math

import polars as pl
import pytest

import spectrum_audit
from spectrum_audit.normalise.descriptions import read_description
from spectrum_audit.normalise.numbers import parse_numbers
from spectrum_schemas.fields import Field
from spectrum_schemas.units import FREQUENCY, TIME
from tests.support import found, seeds, verdicts


def parse(texts, decimal=".", quantity=FREQUENCY):
    declared = Field("any", "", quantity=quantity)
    return parse_numbers(pl.Series(texts, dtype=pl.String), declared, 1, decimal).to_list()


@pytest.mark.parametrize(
    ("text", "with_point", "with_comma"),
    [
        ("3,000", 3000, 3),
        ("3.000", 3, 3000),
        ("2,5", 2.5, 2.5),
        ("2.5", 2.5, 2.5),
        ("0,125", 0.125, 0.125),
        ("1,234,567.5", 1234567.5, 1234567.5),
        ("1.234,5", 1234.5, 1234.5),
        ("1\u00a0234,5", 1234.5, 1234.5),
        ("1'234.5", 1234.5, 1234.5),
        ("1,00,000", 1e5, 1e5),
        ("3.000E+03", 3000, 3000),
        ("3,000E+03", 3000, 3000),
        ("３０００", 3000, 3000),
        (" 2.5 kHz ", 2500, 2500),
        ("2.5KHZ", 2500, 2500),
        ("3k", 3000, 3000),
        ("12K5", 12500, 12500),
        ("−5.5", -5.5, -5.5),
        ("(5.5)", -5.5, -5.5),
        ("5.5-", -5.5, -5.5),
    ],
)
def test_readable(text, with_point, with_comma):
    assert (parse([text]), parse([text], ",")) == ([with_point], [with_comma])


def test_no_value():
    assert parse([None, "", " ", "-", "n/a", "NULL", "\u00a0"]) == [None] * 7


@pytest.mark.parametrize(
    "text",
    [
        "about 5",
        "#REF!",
        "#N/A",
        "5 ms",
        "3-5",
        "1,2,3",
        "1.2.3",
        "3 5",
        "5?",
        "5 kHz?",
        "kHz",
        ".",
        "0x10",
        "<5",
        "5 kHz / 3",
    ],
)
def test_unreadable(text):
    assert math.isnan(parse([text])[0])


def test_base_units_beside_prefixed_ones():
    for texts in (["1 Hz", "1 MHz"], ["1 MHz", "1 Hz"], ["1 hz", "1 HZ", "1 hertz", "1 MHz"]):
        assert set(parse(texts)) == {1, 1e6}


def test_both_micro_signs():
    assert parse(["0.4 µs", "0.4 μs", "0.4us", "400 ns"], quantity=TIME) == pytest.approx([4e-7] * 4)


def test_fuzz_written_numbers_keep_their_value():
    for rng in seeds(3):
        decimal, texts, values = rng.choice(".,"), [], []
        for _ in range(2000):
            value = rng.randrange(10 ** rng.randint(1, 9)) / 10 ** (places := rng.randint(0, 4))
            group = rng.choice(["", " ", "\u202f", "'", "," if decimal == "." else "."])
            digits = f"{value:_.{places}f}".replace(".", decimal).replace("_", group)
            unit, factor = rng.choice([("", 1), (" Hz", 1), ("kHz", 1e3), (" mhz", 1e6)])
            texts.append(rng.choice(["", " ", "+"]) + digits + unit + rng.choice(["", "\t"]))
            values.append(value * factor)
        assert parse(texts, decimal) == pytest.approx(values)


def test_fuzz_any_text_is_a_number_or_a_finding():
    pieces = [
        *"0123456789..,,  -+eE()'%\0\n",
        "kHz",
        "µs",
        "９",
        "٣",
        "inf",
        "e308",
        "e-320",
        "M",
        "−",
        "½",
        "²",
    ]
    for rng in seeds(2):
        names = [
            "M",
            "D",
            "K",
            "t",
            "R",
            "S",
            "B",
            "frequency_mhz",
            "bandwidth_hz",
            "channels",
            "channel_deviation",
        ]
        cells = {
            n: ["".join(rng.choices(pieces[: rng.choice([10, 99])], k=rng.randint(0, 5))) for _ in range(500)]
            for n in names
        }
        designators = rng.choices(["16K0F3E", "3M00P0N", "30M0D7W", "3M70F8E", "304HF1B", "F3E"], k=500)
        result = spectrum_audit.audit(pl.DataFrame({"designator": designators, **cells}))
        assert result.summary.records == 500
        assert not result.findings["message"].has_nulls()
        assert result.emissions["computed_hz"].drop_nulls().is_finite().all()
        faulty = result.findings.filter(pl.col("rule").is_in(["parameter-invalid", "designator-malformed"]))
        assert set(result.emissions.filter(verdict="invalid")["row"]) == set(faulty["row"])


@pytest.mark.parametrize(
    ("text", "order"),
    [
        *((text, 256) for text in ("256QAM", "256 qam", "QAM/256", "256/QAM", "256-TCM")),
        *((text, 4) for text in ("QPSK", "0QPSK", "4-QPSK", "pi/4-DQPSK", "4FSK")),
        *(("BPSK", 2), ("PSK/8", 8), ("APSK/32", 32), ("1024QA", 1024)),
        *((text, None) for text in ("OFDM", "QAM", "QPSK, 16QA", "364QAM", "QAM 1/6", "GMSK", "")),
    ],
)
def test_modulation_order(text, order):
    assert read_description(text, is_prose=False).modulation.order == order


def test_the_last_row_can_settle_the_decimal_mark(audit, shrink):
    shrink(4096, 500)
    result = audit("designator;M\n" + "6K00A3E;3.000\n" * 2500 + "6K00A3E;3000,0\n")
    assert (set(verdicts(result)), result.notes) == ({"verified"}, ("Numbers have decimal commas.",))


@pytest.mark.parametrize("last", ["6K00A3E;3000,0;1.5", "6K00A3E;3000;1,5", "6KOOA3E;3000;1,5 MHz"])
@pytest.mark.parametrize("marks", [".,", ",."])
def test_one_late_number_with_the_other_mark_is_noted(audit, shrink, last, marks):
    shrink(4096, 100)
    rows = "".join(f"6K00A3E;3000;{100 + n % 40}.5\n" for n in range(2500)) + last
    text = "designator;M;frequency_mhz\n" + rows.translate(str.maketrans(".,", marks)) + "\n"
    assert "both decimal marks" in audit(text).notes[0]


def test_values_that_passed_do_not_vouch_for_others(audit):
    header = "designator,M,min_mod_freq,channels\n"
    valid = "5K75J8E,3000,250,2\n5K75J8E,3000,250,4\n"
    assert "invalid" not in verdicts(audit(header + valid))
    for odd in ("3000,250,2.5", "3000,250,0.5", "-3000,250,3", "1e99,250,3"):
        assert verdicts(audit(f"{header}{valid}5K75J8E,{odd}\n"))[2] == "invalid", odd


def test_an_unsettled_mark_is_reported_and_can_be_chosen(audit):
    text = "designator;M\n6K00A3E;3.000\n"
    assert found(audit(text)) == [("bandwidth-mismatch", 2)]
    assert "--decimal" in audit(text).notes[0]
    assert (verdicts(audit(text, decimal=",")), audit(text, decimal=",").notes) == (["verified"], ())


def test_the_whole_table_settles_a_missing_unit(audit, shrink):
    shrink(4096, 500)
    result = audit("designator,necessary bandwidth\n" + "16K0F3E,16000\n" * 2100 + "16K0F3E,16\n" * 2200)
    assert (result.summary.verdicts["plausible"], result.summary.verdicts["mismatch"]) == (2200, 2100)
    assert "read as kHz" in result.notes[0]


def test_an_unsettled_unit_skips_the_check_and_names_the_option(audit):
    result = audit("designator,bandwidth,frequency\n16K0F3E,7,5\n11K0F3E,900,5\n11K0F3E,11 kHz,150 MHz\n")
    assert (verdicts(result), found(result)) == (["unchecked", "unchecked", "plausible"], [])
    assert '--column necessary_bandwidth_khz="bandwidth"' in result.notes[0]
    assert '--column frequency_mhz="frequency"' in result.notes[1]


def test_many_cells_prove_the_point_though_few_differ(audit):
    commas = "".join(f"6K00A3E,{n},5\n".replace(",", ";", 1) for n in range(1, 4))
    table = "designator;M (kHz)\n6K00A3E;3.000\n" + commas
    firsts = [audit(table + "5K00A3E;2.5\n" * count).emissions["verdict"][0] for count in (2, 4)]
    assert firsts == ["mismatch", "verified"]
