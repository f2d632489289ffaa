"""Digital emissions: every honest convention passes, and what lies outside its span is found."""

import math

import polars as pl
import pytest

import spectrum_audit
from spectrum_audit.bandwidth.code import encode
from tests.support import found, seeds, verdicts


def linear(rng):
    """The cells, the honest widths, and the span, each worked out apart from the product."""
    rate = round(10 ** rng.uniform(4.5, 8))
    order = rng.choice([4, 8, 16, 64, 256])
    roll_off = rng.choice([0.05, 0.15, 0.2, 0.25, 0.35, 0.5])
    top, bottom = rng.choice([(1, 2), (2, 3), (3, 4), (7, 8)])
    bits = rate * math.log2(order) * top / bottom
    modulation = {4: "QPSK", 8: "8PSK"}.get(order, f"{order}QAM")
    shaped = [rate * (1 + roll_off), rate * (0.97 + roll_off / 2), rate * (1 + roll_off) * 1.2]
    unshaped = [max(width, rate) for width in shaped] + [2 * rate]
    shaped_span = (rate * (0.96 + roll_off / 2), 1.25 * rate * (1 + roll_off))
    coded = {"bit_rate": bits, "modulation": f"{modulation} {top}/{bottom}"}
    uncoded = bits / math.log2(order)
    return rng.choice(
        [
            ({"baud": rate, "roll_off": roll_off}, shaped, shaped_span),
            ({**coded, "roll_off": roll_off}, shaped, shaped_span),
            ({"baud": rate, **coded}, unshaped, (rate, 2 * rate)),
            (coded, unshaped, (rate, 2 * rate)),
            ({"bit_rate": bits, "modulation": modulation}, shaped, (uncoded, 4 * uncoded)),
        ]
    )


def keyed(rng):
    rate = rng.choice([1200, 2400, 4800, 9600, 19200, 250_000])
    order = rng.choice([2, 4])
    deviation = round(rate * rng.uniform(0.2, 1.5))
    cells = {"bit_rate": rate * math.log2(order), "modulation": f"{order}FSK", "deviation": deviation}
    honest = [rate + 2 * deviation, rate + 2.4 * deviation, 0.5 * rate + 2 * deviation]
    return cells, honest, (0.3 * rate + 2 * deviation, rate + 2.6 * deviation)


def multicarrier(rng):
    count = rng.choice([52, 72, 300, 1200, 3276])
    spacing = rng.choice([15e3, 30e3, 312.5e3])
    width = count * spacing
    cells = {"ofdm_subcarriers": count, "subcarrier_spacing": spacing}
    return cells, [width, width + spacing, width / 0.9], (width, 1.3 * width)


def swept(rng):
    sweep = round(10 ** rng.uniform(5, 9))
    return {"chirp_width": sweep}, [sweep, 0.95 * sweep, 1.9 * sweep], (0.9 * sweep, 2 * sweep)


def test_fuzz_honest_conventions_pass_and_doubled_or_halved_ones_are_found():
    for rng in seeds(2):
        rows = []
        for _ in range(400):
            draw = rng.choice([linear, linear, keyed, multicarrier, swept])
            cells, honest, (low, high) = draw(rng)
            width = rng.choice(honest)
            for factor in (1, 2, 0.5):
                is_outside = not low / 1.02 < width * factor < high * 1.02
                # A narrow emission may be filed by its channel.
                if factor == 1 or (is_outside and (draw is not linear or width * factor > 26e3)):
                    symbols = "F1D" if draw is keyed else "G7W"
                    rows.append({**cells, "hz": width * factor, "symbols": symbols, "is_wrong": factor != 1})
        frame = pl.DataFrame(rows, infer_schema_length=None).with_row_index("licence_id")
        register = frame.with_columns(designator=encode(pl.col("hz")) + pl.col("symbols"))
        result = spectrum_audit.audit(register.drop("hz", "symbols", "is_wrong"))
        wrong = frame.filter("is_wrong")["licence_id"].cast(pl.String).to_list()
        assert len(wrong) > 400
        assert result.findings["licence_id"].to_list() == wrong


@pytest.mark.parametrize(
    ("header", "row", "verdict"),
    [
        ("baud,roll_off,modulation,deviation", "7K60FXE,4800,0.2,4FSK,1944", "plausible"),  # DMR is filtered
        ("baud,roll_off,modulation", "7K60FXE,4800,0.2,4FSK", "unchecked"),
        ("baud,roll_off,channels", "144MG7W,30e6,0.2,4", "plausible"),
        ("bit_rate,fec_rate,roll_off,modulation", "27M6D7W,336e6,7/8,0.15,256QAM XPIC", "verified"),
        ("baud,bit_rate,modulation", "20M0W7D,14000,75e6,OFDM 64QAM", "unchecked"),
        ("baud,roll_off", "6M00C7W,10762238,0.115", "verified"),
        ("bit_rate,modulation", "16K0F3E,1200,MSK", "unchecked"),  # speech, with signalling
        ("baud", "16K0F1D,1200", "unchecked"),
        ("t,tr,K", "3M00P0N,1us,0.1us,1.5", "verified"),
        ("M,D,modulation", "16K0F3E,3000,5000,Acme", "verified"),
        ("modulation", "11K0F3E,FM/4FSK", "unchecked"),
        ("system", "11K0F3E,DMR", "plausible"),
    ],
)
def test_the_same_fact_written_another_way_is_no_fault(audit, header, row, verdict):
    result = audit(f"designator,{header}\n{row}\n")
    assert (found(result), verdicts(result)) == ([], [verdict])


@pytest.mark.parametrize(
    ("header", "row", "rule", "column", "suggestion"),
    [
        ("baud,roll_off", "36M0G7W,30,0.2", "bandwidth-mismatch", "baud", None),
        ("baud,roll_off", "20M0G7W,20e6,0.1", "bandwidth-mismatch", "designator", "22M0G7W"),
        ("baud,modulation", "1M20G7W,10e6,QPSK", "rate-mismatch", "designator", None),
        ("baud,bit_rate,modulation,roll_off", "36M0G7W,3e6,60e6,QPSK,0.2", "rate-mismatch", "baud", None),
        ("t,tr,K", "9M00P0N,1us,0.1us,1.5", "bandwidth-mismatch", "designator", "3M00P0N"),
        ("M,D,modulation", "16K0A3E,3000,5000,FM", "modulation-mismatch", "designator", "16K0F3E"),
        ("modulation", "N0N,QPSK", "modulation-mismatch", "designator", None),
    ],
)
def test_one_fault_is_one_finding(audit, header, row, rule, column, suggestion):
    findings = audit(f"designator,{header}\n{row}\n").findings
    assert findings["rule", "column", "suggestion"].rows() == [(rule, column, suggestion)]


def test_a_finding_gives_the_working_the_span_and_the_cause(audit):
    assert audit("designator,baud,roll_off\n30M0G7W,30e6,0.2\n").findings["message"].item() == (
        "B(1 + α) = 30,000,000×(1 + 0.2) = 36,000,000 Hz, which is 36M0, not 30M0 (α is the roll-off). "
        "31.8 MHz to 45 MHz would be plausible. The designator leaves out the roll-off."
    )


def test_text_that_is_not_understood_selects_no_formula_and_is_named(cli, write):
    run = cli("run", write("designator,bit_rate,deviation,modulation\n90K0F1D,9600,2400,Acme-7\n"))
    assert run.status == 0
    assert "F1D (1) would need another modulation text, as this one was not understood" in run.out


@pytest.mark.parametrize(
    ("symbols", "parameters"),
    [
        ("G7W", {"baud": 30e6, "roll_off": 0.2}),
        ("G7D", {"bit_rate": 2048000, "modulation": "QPSK 3/4 RS", "roll_off": 0.35}),
        ("F1E", {"bit_rate": 9600, "modulation": "4FSK", "deviation": 1944}),
        ("W7D", {"ofdm_subcarriers": 1200, "subcarrier_spacing": 15e3}),
        ("P0N", {"pulse_width": 1e-6, "rise_time": 1e-7, "k": 1.5}),
        ("F3N", {"chirp_width": 2e8}),
    ],
)
def test_the_calculator_gives_what_an_audit_suggests(symbols, parameters):
    result = spectrum_audit.compute_bandwidth(symbols, **parameters)
    wrong = pl.select(encode(pl.lit(result.hz * 3.3))).item() + symbols
    finding = spectrum_audit.audit(pl.DataFrame([{"designator": wrong, **parameters}])).findings
    assert finding["formula", "computed_hz", "suggestion"].rows() == [
        (result.formula, result.hz, result.designator)
    ]


def test_the_calculator_warns_of_rates_that_contradict_each_other(cli):
    out = cli("calc", "G7W", "B=5MBd", "R=45Mbit/s", "modulation=QPSK", "roll_off=0.2").out
    assert "Warning: 5,000,000 Bd with 4 states carries at most 10,000,000 bit/s" in out
