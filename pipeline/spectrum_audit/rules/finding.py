"""A finding as the rules make it, before it is tied to a row."""

import polars as pl

from spectrum_audit.normalise.choices import source_column
from spectrum_audit.rules.columns import STORED, TIDIED, WELL_FORMED, WRITTEN
from spectrum_audit.rules.declaration import EmissionRule, Rule
from spectrum_audit.wording.messages import from_column
from spectrum_schemas.fields import FIELDS

LONGEST_VALUE = 200
_TAKEN_AS_THEY_ARE = (
    "distinct_row",
    "group",
    "place",
    "stated_hz",
    "frequency",
    "frequencies",
    "range_hz",
    "well_formed",
    "former",
)
# The columns of a finding that a correction gives, each with the column of the correction.
_CORRECTION = {
    "suggestion": "meant_designator",
    "field": "blamed_field",
    "factor": "meant_factor",
    "cause": "likely_cause",
}

# `field` is the one at fault, and `identity` the values at fault, for the fingerprint.
RULE_FINDINGS = pl.Schema(
    {
        "distinct_row": pl.UInt32(),
        "group": pl.UInt16(),
        "place": pl.UInt32(),
        "rule": pl.String(),
        "field": pl.String(),
        "position": pl.UInt32(),  # of the field's cell, where several columns may have given it
        "value": pl.String(),
        "message": pl.String(),
        "letter_text": pl.String(),  # the message as a licensee is to read it
        "suggestion": pl.String(),
        "safe": pl.Boolean(),
        "cause": pl.String(),
        "stated_hz": pl.Float64(),
        "computed_hz": pl.Float64(),
        "formula": pl.String(),
        "designator": pl.String(),
        "well_formed": pl.String(),
        "frequency": pl.Float64(),
        "frequencies": pl.List(pl.Float64),  # all of them, where the cell has several
        "range_hz": pl.Float64(),  # if they are the ends of ranges
        "identity": pl.String(),
        "correction": pl.String(),
        "agreeing_width": pl.Float64(),  # the stored width, if it agrees with the designator
        "width_position": pl.UInt32(),  # of its cell, where several columns may have given it
        "basis": pl.String(),  # the source that it rests on, unless that is its formula's or its rule's
        "former": pl.String(),
        "factor": pl.Float64(),
        "names_frequency": pl.Boolean(),
    }
)


def findings_of(rule: Rule, faulty: pl.DataFrame, *, has_letters: bool = False) -> pl.DataFrame:
    """One finding for each of these rows, about its designator unless the rule or its correction differs."""
    present = set(faulty.columns)
    is_corrected = "advice" in present
    worded = rule.message + from_column("advice") if is_corrected else rule.message
    usual = {"field": pl.lit("designator"), "rule": pl.lit(rule.name), "message": worded.build()}
    if has_letters:
        usual["letter_text"] = worded.in_a_letter()
    usual |= {name: pl.col(name) for name in _TAKEN_AS_THEY_ARE if name in present}
    if "written" in present:
        usual |= {"value": WRITTEN, "designator": WRITTEN, "well_formed": WELL_FORMED}
        usual["identity"] = _values_read(rule)
        usual["agreeing_width"] = pl.when("stored_agrees").then(STORED)
    if source_column("necessary_bandwidth") in present:
        usual["width_position"] = pl.col(source_column("necessary_bandwidth"))
    usual["names_frequency"] = pl.lit(isinstance(rule, EmissionRule) and rule.names_frequency)
    columns = {**usual, **rule.details}
    if is_corrected:
        columns |= {name: pl.coalesce(own, columns.get(name)) for name, own in _CORRECTION.items()}
    sources = [name for name in FIELDS if source_column(name) in faulty.columns]
    if sources:
        positions = (pl.when(columns["field"] == name).then(source_column(name)) for name in sources)
        columns["position"] = pl.coalesce(positions)
    found = faulty.with_columns(
        columns.get(name, pl.lit(None)).cast(dtype).alias(name) for name, dtype in RULE_FINDINGS.items()
    )
    safe = pl.when(pl.col("suggestion").is_not_null()).then(pl.col("safe").fill_null(False))
    return found[RULE_FINDINGS.names()].with_columns(safe=safe)


def _values_read(rule: Rule) -> pl.Expr:
    """The identity of a rule that declares none: the designator, and each value that it reads."""
    # Unless its finding names the frequency, a rule with edges sees only a range's stand-in for it.
    sees_frequency = not rule.edges or (isinstance(rule, EmissionRule) and rule.names_frequency)
    names = [name for name in rule.reads if name != "designator" and (name != "frequency" or sees_frequency)]
    if not names:
        return TIDIED
    values = (_as_digits(pl.col(n)) if FIELDS[n].quantity else pl.col(n).cast(pl.String) for n in names)
    labelled = (f"{name}=" + value for name, value in zip(names, values, strict=True))
    return pl.concat_str(TIDIED, *labelled, separator=" ", ignore_nulls=True)


def with_numbers(*numbers: pl.Expr) -> pl.Expr:
    """An identity: the designator and these numbers."""
    return pl.concat_str(TIDIED, *map(_as_digits, numbers), separator=" ", ignore_nulls=True)


def _as_digits(number: pl.Expr) -> pl.Expr:
    """A number as six digits and a power of ten.

    Spelt out here, so that a fingerprint does not change with the way that a library prints floats.
    """
    power = (number.abs() * (1 + 1e-9)).log10().floor() - 5
    digits = (number / 10.0**power + 0.5 + 1e-6).floor()
    return pl.format("{}e{}", digits.cast(pl.Int64, strict=False), power.cast(pl.Int64, strict=False))


def clipped(text: pl.Expr, length: int = LONGEST_VALUE) -> pl.Expr:
    return pl.when(text.str.len_chars() > length).then(text.str.head(length) + "…").otherwise(text)
