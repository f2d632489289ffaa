"""Whether two findings are on the same assignment of a licence. That is decided here alone, by `ROUNDS`."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import polars as pl

from spectrum_audit.results.spool import ASSIGNMENT

_RETYPED = r"^0*([0-9]+?)(?:\.0+)?$"  # a spreadsheet turns 0042 into 42, and 1001 into 1001.0
_FREQUENCY_FIGURES = 9
_LONGEST_PADDED_ID = 12
_HAS_ID = pl.col("id").is_not_null()
_HAS_HERTZ = pl.col("hertz").is_not_null()
_HAS_BOTH = _HAS_ID & _HAS_HERTZ
_HAS_NEITHER = ~_HAS_ID & ~_HAS_HERTZ
_ANY = pl.lit(True)
_MAY_BE_RETUNED = _HAS_ID & ~(_HAS_HERTZ & pl.col("shares_id"))
ASSIGNMENT_COLUMNS = ASSIGNMENT.names()


class Assignment(NamedTuple):
    """The values of `ASSIGNMENT`. A waiver or a workbook has only the first two."""

    id: str | None = None
    frequency_hz: float | None = None
    shares_id: bool = False
    has_bare_id: bool = False


class Round(NamedTuple):
    """One way in which an earlier finding may be one of tonight's."""

    earlier: pl.Expr
    now: pl.Expr
    keys: tuple[str, ...]  # what must agree


# The surest first.
ROUNDS = (
    Round(_HAS_BOTH, _HAS_BOTH, ("id", "hertz")),
    Round(_HAS_ID, _MAY_BE_RETUNED & ~pl.col("has_bare_id"), ("id",)),
    Round(_HAS_HERTZ, _HAS_HERTZ, ("hertz",)),  # it may have been saved again under a new id
    Round(_HAS_ID, _MAY_BE_RETUNED, ("id",)),  # a bare id comes late, since rows may be numbered afresh
    Round(_HAS_ID & ~_HAS_HERTZ, _HAS_ID, ("id",)),
    # Nothing that both have tells them apart.
    Round(~_HAS_HERTZ, ~_HAS_ID, ()),
    Round(~_HAS_ID, ~_HAS_HERTZ, ()),
    Round(_ANY, _HAS_NEITHER, ()),
    Round(_HAS_NEITHER, _ANY, ()),
)
Named = tuple[str, Assignment]  # what names a fault, such as its fingerprint, and where it is


def surest_matches(
    earlier: pl.DataFrame, now: pl.DataFrame, keys: Sequence[str], **facts: pl.Expr
) -> pl.DataFrame:
    """Add to each earlier row these facts about the rows that match it in the surest round that has any.

    Both sides are `with_assignments`. A row that matches none gets nulls.
    """
    waiting = earlier.with_row_index("place")
    free = now  # not yet found by an earlier row that has both an id and a frequency
    matched = []
    for way in ROUNDS:
        on = [*keys, *way.keys]
        for has_both, others in ((_HAS_BOTH, free), (~_HAS_BOTH, now)):
            known = others.filter(way.now).group_by(on).agg(**facts)
            matched.append(waiting.filter(way.earlier, has_both).join(known, on=on, nulls_equal=True))
            waiting = waiting.join(matched[-1], on="place", how="anti")
        if way.keys:
            free = free.join(matched[-2], on=on, how="anti", nulls_equal=True)
    return pl.concat([*matched, waiting], how="diagonal").sort("place").drop("place")


def places_of(wanted: Iterable[Named], found: Sequence[Named]) -> dict[Named, tuple[int, ...]]:
    """For each wanted fault, the places in `found` of those that may be it."""
    distinct = list(dict.fromkeys(wanted))
    matches = surest_matches(
        _as_frame(distinct), _as_frame(found).with_row_index(), ["key"], at=pl.col("index")
    )
    return {
        named: tuple(sorted(at or ())) for named, at in zip(distinct, matches["at"].to_list(), strict=True)
    }


def _as_frame(faults: Sequence[Named]) -> pl.DataFrame:
    schema = {"key": pl.String(), **ASSIGNMENT}
    return with_assignments(pl.DataFrame([(key, *own) for key, own in faults], schema, orient="row"))


def plain_id(text: str) -> str:
    """An id without what a spreadsheet may add or drop."""
    return re.sub(_RETYPED, r"\1", text.strip())


def plain_ids(texts: pl.Expr) -> pl.Expr:
    """`plain_id`, for a column."""
    return texts.str.strip_chars().str.replace(_RETYPED, "${1}").replace("", None)


def other_spellings(text: str) -> list[str]:
    """The ids that a spreadsheet may have turned into this one."""
    digits = plain_id(text)
    if not re.fullmatch("[0-9]+", digits):
        return []
    padded = (digits.zfill(length) for length in range(len(digits), _LONGEST_PADDED_ID + 1))
    return [spelling for spelling in (f"{digits}.0", *padded) if spelling != text.strip()]


def with_assignments(findings: pl.DataFrame) -> pl.DataFrame:
    """Add the `id` and the `hertz` by which findings are compared, each in one spelling."""
    hertz = pl.col("frequency_hz").round_sig_figs(_FREQUENCY_FIGURES)
    return findings.with_columns(
        pl.col("shares_id", "has_bare_id").fill_null(False),
        id=plain_ids(pl.col("assignment_key")),
        hertz=hertz,
    )
