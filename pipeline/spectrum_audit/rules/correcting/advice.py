"""The sentence that ends a finding: what to change, or which cells could be at fault."""

import polars as pl

from spectrum_audit.bandwidth.working import figure, in_unit_of
from spectrum_audit.rules.columns import IS_WELL_FORMED, is_class
from spectrum_audit.rules.correcting.candidates import EVERY_FREQUENCY, Change
from spectrum_audit.rules.correcting.ordinary import filled_fields, is_read_by_formula
from spectrum_audit.rules.registry import RULES
from spectrum_audit.wording.fields import field_in_words
from spectrum_audit.wording.messages import Message, message
from spectrum_audit.wording.sentences import joined, say
from spectrum_schemas.designator import CODE_LENGTH
from spectrum_schemas.fields import FIELDS

_CAUSE = pl.col("likely_cause")
_MEANT = pl.col("meant_designator")
_CHANGE = pl.col("designator_change")
_FACTOR = pl.col("parameter_factor")
_IS_SHIFT = pl.col("deviation_is_shift")
_WIDTHS = ("necessary_bandwidth", "channel_width")

_CAUSE_IN_WORDS = (
    message("The designator gives the channel's width instead.").when(_CAUSE == "channel-as-bandwidth")
    | message("The designator is a wide-band one, and seems not to have followed the deviation.").when(
        _CAUSE == "narrowbanding"
    )
    | message("The designator leaves out the roll-off.").when(_CAUSE == "roll-off-omitted")
    | message("The designator leaves out the error correction.").when(_CAUSE == "code-rate-omitted")
    | message("The code is one step off.").when(_CAUSE == "last-digit")
    | message("Two digits seem to have changed places.").when(_CAUSE == "digits-swapped")
    | message("The designator is out by a factor of two.").when(_CAUSE == "factor-of-two")
    | message("Another K, from half to twice this one, would fit.").when(_CAUSE == "k-factor")
)


def as_stored(field: pl.Expr) -> pl.Expr:
    """The field whose column gave this one's value."""
    return pl.when((field == "deviation") & _IS_SHIFT).then(pl.lit("shift")).otherwise(field)


def _name_of(field: pl.Expr) -> pl.Expr:
    """A field's name as a person would say it."""
    names = {name: field_in_words(name) for name in FIELDS}
    is_audio = (field == "max_mod_freq") & is_class("..E")
    plain = as_stored(field).replace_strict(names, default=None, return_dtype=pl.String)
    return pl.when(is_audio).then(pl.lit(say("highest audio frequency"))).otherwise(plain)


def _of_parameter(fields: list[str]) -> Message:
    """What the best parameter is, and what it would fit as."""
    field = pl.col("parameter_field")
    stored = {name: pl.col(name) for name in fields}
    stored["deviation"] = pl.col("deviation") * pl.when(_IS_SHIFT).then(2).otherwise(1)

    def value_times(factor: pl.Expr | float) -> pl.Expr:
        return pl.coalesce(
            in_unit_of(name, pl.when(field == name).then(value * factor)) for name, value in stored.items()
        )

    facts = {"field": _name_of(field), "old": value_times(1.0), "new": value_times(_FACTOR)}
    return (
        message(
            "The stored frequencies would fit if multiplied by {factor}: check their unit.",
            factor=figure(_FACTOR),
        ).when(field == EVERY_FREQUENCY)
        | message(
            "The {field} is {old}, and would fit as {new}: the shift is twice the peak deviation.", **facts
        ).when(_CAUSE == "shift-as-deviation")
        | message("The {field} is {old}, and would fit as {new}.", **facts)
    )


def _suspects(fields: list[str]) -> pl.Expr:
    """The fields that disagree with the designator, in words; null if the lead compares it with none."""
    likeliest = [_name_of(pl.col("parameter_field")), _name_of(pl.col("parameter_rival"))]
    compared = []
    for name in fields:
        readers = [rule.name for rule in RULES.values() if name in rule.reads]
        is_compared = pl.col("lead").is_in(readers) if name in _WIDTHS else is_read_by_formula(name)
        compared.append(pl.when(is_compared & pl.col(name).is_not_null()).then(_name_of(pl.lit(name))))
    has_order = is_read_by_formula("states") & pl.col("order").is_not_null()
    compared.append(pl.when(has_order).then(pl.lit(field_in_words("modulation"))))
    lists = (
        pl.concat_str(pl.lit(None, pl.String), *names, separator=joined(["", ""]), ignore_nulls=True)
        for names in (likeliest, compared)
    )
    return pl.coalesce(names.replace("", None) for names in lists)


def _of_designator(_fields: list[str]) -> Message:
    """The cause, and the designator that would fit unless the finding has given it already."""
    is_given_already = _CHANGE.is_in([Change.FIGURE, Change.STORED])
    new_code = pl.when(_CHANGE == Change.CLASS).then(_MEANT).otherwise(_MEANT.str.head(CODE_LENGTH))
    return (
        _CAUSE_IN_WORDS
        + message("The designator would fit as {code}.", code=new_code).when(~is_given_already)
        + message("The stored bandwidth must follow it.").when(pl.col("width_follows"))
    )


def _of_undecided(fields: list[str]) -> Message:
    """The two readings, or the two cells, that the row does not decide between."""
    of_two_readings = message(
        "It may be {first} or {second}; the row does not tell which.",
        first=pl.col("repaired"),
        second=pl.col("other_repair"),
    )
    of_two_cells = message(
        "The row does not tell which is wrong: the designator, or the {fields}.", fields=_suspects(fields)
    ).when(pl.col("doubts_width") & ~pl.col("rates_conflict"))
    return of_two_readings | of_two_cells


_WORDINGS = (
    (pl.col("takes_designator") & IS_WELL_FORMED, _of_designator),
    (pl.col("takes_parameter"), _of_parameter),
    (~pl.col("takes_parameter") & ~pl.col("takes_designator"), _of_undecided),
)


def with_advice(faulty: pl.DataFrame) -> pl.DataFrame:
    """Add the `advice` to emissions that have their choices and causes beside them."""
    advice = pl.repeat(None, faulty.height, dtype=pl.String, eager=True)
    # Wording is slow, so each kind is worded for its own emissions alone.
    for is_of_kind, word in _WORDINGS:
        places = faulty.select(is_of_kind).to_series().arg_true()
        if len(places):
            own = faulty.gather(places)
            advice.scatter(places, own.select(word(filled_fields(own)).build()).to_series())
    return faulty.with_columns(advice=advice)
