"""The working of a formula, as text: "2M + 2DK = 2×3,000 + 2×2,500×1 = 11,000 Hz"."""

import polars as pl

from spectrum_audit.bandwidth.formula import TERM, Formula, Reading
from spectrum_audit.bandwidth.table import READINGS
from spectrum_audit.wording.counts import figure_text
from spectrum_audit.wording.messages import filled
from spectrum_audit.wording.sentences import clauses, remarked, say, translated


def figure(number: pl.Expr) -> pl.Expr:
    """A number for people: nine figures at most, and thousands set apart."""
    return number.map_batches(_figures, pl.String, is_elementwise=True)


def _figures(numbers: pl.Series) -> pl.Series:
    """Python's own formatting is quicker than a chain of patterns, even on a hundred thousand numbers."""
    return pl.Series([None if n is None else figure_text(n) for n in numbers.to_list()], dtype=pl.String)


def width(hertz: pl.Expr) -> pl.Expr:
    """A bandwidth or frequency for people, in the unit that suits it."""
    power = (hertz.log10() / 3).floor().clip(0, 3).fill_nan(0)
    unit = pl.lit(pl.Series([" Hz", " kHz", " MHz", " GHz"])).gather(power.cast(pl.UInt8))
    return figure(hertz / 1000.0**power) + unit


def _sums(reading: Reading) -> pl.Expr:
    """The formula, then the same with its values. A term that has only a range keeps its symbol."""
    terms = {name: figure(value.round_sig_figs(7)).fill_null(name) for name, value in reading.values.items()}
    if reading.is_rate:
        return filled("Rs = {Rs} Bd", terms)
    with_values = (
        TERM.sub(r"{\g<0>}", reading.arithmetic).replace("*", "×").replace("-", "−").replace("sqrt", "√")
    )
    sums = reading.printed if reading.arithmetic in terms else f"{reading.printed} = {with_values}"
    result = filled(" = {hertz} Hz", {"hertz": figure(pl.col("computed_hz").round_sig_figs(7))})
    return filled(sums, terms) + result.fill_null("")


def _remark(formula: Formula, reading: Reading) -> pl.Expr:
    # Where a formula has one reading, its condition only explains a name.
    stored = [translated(reading.condition)] if reading.condition and len(formula.readings) > 1 else []
    assumed = [say("K = {k:g} assumed", k=reading.typical_k)] if reading.typical_k else []
    with_k, without_k = (
        pl.lit(remarked("", clauses(remarks)) if remarks and not reading.is_rate else "")
        for remarks in (stored, assumed + stored)
    )
    return pl.when(pl.col("k").is_null()).then(without_k).otherwise(with_k)


def with_working(outcomes: pl.DataFrame) -> pl.DataFrame:
    """Add `working`, and a bracketed `remark` on what was assumed, to emissions that have a `reading`."""
    parts = [
        rows.select("_order", working=_sums(READINGS[number][1]), remark=_remark(*READINGS[number]))
        for (number,), rows in outcomes.with_row_index("_order").partition_by("reading", as_dict=True).items()
    ]
    return outcomes.hstack(pl.concat(parts).sort("_order").drop("_order"))
