"""The working of a formula, as text: "2M + 2DK = 2×3,000 + 2×2,500×1 = 11,000 Hz"."""

import polars as pl

from spectrum_audit.bandwidth.arithmetic import as_printed, as_template, terms_in
from spectrum_audit.bandwidth.code import NOISE
from spectrum_audit.bandwidth.formula import Formula, Variant
from spectrum_audit.bandwidth.table import VARIANTS
from spectrum_audit.wording.counts import figure_text, frequency_text
from spectrum_audit.wording.messages import filled
from spectrum_audit.wording.sentences import clauses, remarked, say, translated
from spectrum_schemas import units
from spectrum_schemas.fields import FIELDS


def figure(number: pl.Expr) -> pl.Expr:
    """A number for people: nine figures at most, and thousands set apart."""
    return number.map_batches(_figures, pl.String, is_elementwise=True)


def _figures(numbers: pl.Series) -> pl.Series:
    """Format each number. Python is quicker at that than a chain of patterns, even on a hundred thousand."""
    return pl.Series([None if n is None else figure_text(n) for n in numbers.to_list()], dtype=pl.String)


def width(hertz: pl.Expr) -> pl.Expr:
    """A bandwidth for people, in the unit that suits it."""
    power = (hertz.log10() / 3).floor().clip(0, 3).fill_nan(0)
    unit = pl.lit(pl.Series([" Hz", " kHz", " MHz", " GHz"])).gather(power.cast(pl.UInt8))
    return figure(hertz / 1000.0**power) + unit


def in_unit_of(field: str, value: pl.Expr) -> pl.Expr:
    """A field's value for people, in the largest of its units that leaves it at least 1."""
    quantity = FIELDS[field].quantity
    assert quantity
    if quantity is units.RATIO:
        return figure(value)
    rising = sorted(quantity.units, key=lambda unit: unit.factor)
    number = sum(((value >= unit.factor * (1 - NOISE)).cast(pl.UInt8) for unit in rising[1:]), pl.lit(0))
    factor = pl.lit(pl.Series([unit.factor for unit in rising])).gather(number)
    name = pl.lit(pl.Series([f" {unit.name}".rstrip() for unit in rising])).gather(number)
    return figure(value / factor) + name


def frequency(hertz: pl.Expr) -> pl.Expr:
    """A frequency for people, with every figure that was recorded."""
    return hertz.map_batches(_frequencies, pl.String, is_elementwise=True)


def _frequencies(values: pl.Series) -> pl.Series:
    texts = {hertz: frequency_text(hertz) for hertz in values.drop_nans().drop_nulls().unique()}
    return values.replace_strict(texts, default=None, return_dtype=pl.String)


def span_in_words(variant: Variant) -> str:
    """A variant's span as arithmetic: `Rs to 2Rs`."""
    assert variant.span
    low = as_printed(variant.span.low)
    high = as_printed(variant.span.high)
    return low if low == high else say("{low} to {high}", low=low, high=high)


def _value(variant: Variant, name: str) -> pl.Expr:
    """A term's value as text. One that has no value keeps its symbol."""
    return figure(variant.value_of(name).round_sig_figs(7)).fill_null(name)


def _with_values(variant: Variant, arithmetic: str) -> pl.Expr:
    """The arithmetic, and then the same with its values."""
    terms = terms_in(arithmetic)
    if terms == [arithmetic]:
        return pl.lit(arithmetic)
    values = {name: _value(variant, name) for name in terms}
    return filled(f"{as_printed(arithmetic)} = {as_template(arithmetic)}", values)


def _sums(variant: Variant) -> pl.Expr:
    """The working of each derived term, and then that of the figure, or else the span with its terms."""
    steps = []
    derived = {name: term for name, term in variant.terms.items() if isinstance(term, str)}
    for name, arithmetic in derived.items():
        steps.append(
            pl.format(f"{name} = {{}} = {{}}", _with_values(variant, arithmetic), _value(variant, name))
        )
    if variant.arithmetic:
        result = filled(" = {hertz} Hz", {"hertz": figure(pl.col("computed_hz").round_sig_figs(7))})
        steps.append(_with_values(variant, variant.arithmetic) + result.fill_null(""))
    elif variant.span:
        names = [name for name in terms_in(f"{variant.span.low} {variant.span.high}") if name not in derived]
        steps += [pl.lit(f"{name} = ") + _value(variant, name) for name in names]
        steps.append(pl.lit(span_in_words(variant)))
    return pl.concat_str(steps, separator=clauses(["", ""]))


def _remark(formula: Formula, variant: Variant) -> pl.Expr:
    """What was assumed, in brackets."""
    # Where a formula has one variant, its condition only explains a name.
    is_choice = variant.condition and len(formula.variants) > 1
    conditions = [translated(variant.condition)] if is_choice else []
    assumptions = [say("K = {k:g} assumed", k=variant.typical_k)] if variant.typical_k else []

    def bracketed(remarks: list[str]) -> pl.Expr:
        return pl.lit(remarked("", clauses(remarks)) if remarks else "")

    is_k_assumed = pl.col("k").is_null()
    return pl.when(is_k_assumed).then(bracketed(assumptions + conditions)).otherwise(bracketed(conditions))


def with_working(outcomes: pl.DataFrame) -> pl.DataFrame:
    """Add `working`, and a bracketed `remark` on what was assumed, to emissions that have a `variant`."""
    parts = [
        rows.select("_order", working=_sums(VARIANTS[number][1]), remark=_remark(*VARIANTS[number]))
        for (number,), rows in outcomes.with_row_index("_order").partition_by("variant", as_dict=True).items()
    ]
    return outcomes.hstack(pl.concat(parts).sort("_order").drop("_order"))
