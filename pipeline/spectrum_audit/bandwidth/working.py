"""The working of a formula, as text: "2M + 2DK = 2×3,000 + 2×2,500×1 = 11,000 Hz"."""

import polars as pl

from spectrum_audit.bandwidth.evaluate import IS_RATE, of_reading
from spectrum_audit.bandwidth.formula import TERM, Reading
from spectrum_audit.bandwidth.table import READINGS

_MOST_TERMS = max(len(reading.values) for _, reading in READINGS)


def figure(number: pl.Expr) -> pl.Expr:
    """A number for people: nine figures at most, and thousands set apart."""
    return number.map_batches(_figures, pl.String, is_elementwise=True)


def _figures(numbers: pl.Series) -> pl.Series:
    text = numbers.cast(pl.Float64).round_sig_figs(9).cast(pl.String).str.strip_suffix(".0")
    for _ in range(4):
        text = text.str.replace(r"^(-?[0-9]+)([0-9]{3})", "${1},${2}")
    return text


def width(hertz: pl.Expr) -> pl.Expr:
    """A bandwidth or frequency for people, in the unit that suits it."""
    power = (hertz.log10() / 3).floor().clip(0, 3).fill_nan(0)
    unit = pl.lit(pl.Series([" Hz", " kHz", " MHz", " GHz"])).gather(power.cast(pl.UInt8))
    return figure(hertz / 1000.0**power) + unit


def _template(reading: Reading) -> str:
    if reading.is_rate:
        return "Rs = {0}"
    slots = list(reading.values)
    filled = TERM.sub(lambda match: f"{{{slots.index(match[0])}}}", reading.arithmetic)
    if len(slots) == 1 and filled == "{0}":
        return reading.printed
    return f"{reading.printed} = {filled.replace('*', '×').replace('-', '−')}"


_TEMPLATE = of_reading([_template(reading) for _, reading in READINGS], pl.String)
_SLOTS = [f"term{slot}" for slot in range(_MOST_TERMS)]
_ASSUMED_K = of_reading([r.typical_k for _, r in READINGS], pl.Float64)
# Where a formula has one reading, its condition only explains a name.
_CONDITION = of_reading(
    [r.condition if len(f.readings) > 1 and not r.is_rate else None for f, r in READINGS], pl.String
)


def with_working(outcomes: pl.DataFrame) -> pl.DataFrame:
    """Add `working`, and a bracketed `remark` on what was assumed, to emissions that have a `reading`."""
    parts = []
    for (number,), rows in outcomes.with_row_index("_order").partition_by("reading", as_dict=True).items():
        values = list(READINGS[number][1].values.values())
        values += [pl.lit(None, pl.Float64)] * (_MOST_TERMS - len(values))
        parts.append(
            rows.select("_order", *(value.alias(slot) for slot, value in zip(_SLOTS, values, strict=True)))
        )
    terms = pl.concat(parts).sort("_order").drop("_order")
    sums = _TEMPLATE
    for slot, name in enumerate(_SLOTS):
        if terms[name].null_count() < terms.height:
            shown = pl.lit(_figures(terms[name].round_sig_figs(7)).fill_null("K"))
            sums = sums.str.replace_all(f"{{{slot}}}", shown, literal=True)
    computed = pl.col("computed_hz")
    result = (
        pl.when(IS_RATE)
        .then(pl.lit(" Bd"))
        .when(computed.is_not_null())
        .then(pl.format(" = {} Hz", figure(computed.round_sig_figs(7))))
        .otherwise(pl.lit(""))
    )
    assumed = pl.when(pl.col("k").is_null()).then(pl.format("K = {} assumed", figure(_ASSUMED_K)))
    remark = pl.concat_str(
        assumed, pl.when(_CONDITION != "").then(_CONDITION), separator="; ", ignore_nulls=True
    )
    bracketed = pl.when(remark != "").then(pl.format(" ({})", remark)).otherwise(pl.lit(""))
    return outcomes.with_columns(working=sums + result, remark=bracketed)
