"""The audit proper: a pure function from distinct rows ("cases") to their emissions and findings."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import polars as pl

from spectrum_audit.bandwidth.evaluate import CONTRADICTED, FORMULA_NAME, evaluate
from spectrum_audit.bandwidth.table import FORMULAS
from spectrum_audit.ingest.table import without_typed_mark
from spectrum_audit.normalise.columns import Group
from spectrum_audit.normalise.designators import designator_cell
from spectrum_audit.normalise.numbers import trimmed
from spectrum_audit.normalise.parameters import Conventions, read_parameters
from spectrum_audit.rules.bands import band_findings
from spectrum_audit.rules.catalogue import PARAMETER_INVALID, RULES
from spectrum_audit.rules.designator_store import DesignatorStore
from spectrum_audit.rules.finding import CASE_FINDINGS, clipped
from spectrum_audit.rules.grammar import grammar_findings
from spectrum_audit.rules.parameters import invalid_fields, parameter_findings
from spectrum_audit.rules.recomputation import recomputation_findings
from spectrum_audit.rules.sharing import with_sharing_settled
from spectrum_audit.rules.verdicts import VERDICT, missing
from spectrum_audit.rules.widths import (
    FITS_CHANNEL,
    STORED,
    STORED_AGREES,
    channel_findings,
    stored_width_findings,
)
from spectrum_audit.settings import BandLimit, Narrowband

_MOST_BITS_A_HERTZ = 30  # twice what the densest modulation carries
_IS_FAULTY = pl.col("has_grammar_finding") | pl.col("verdict").is_in(["mismatch", "invalid"])
_STANDING, _STATED = pl.col("standing"), pl.col("stated_hz")


@dataclass(frozen=True)
class Context:
    """All that an assessment depends on besides the cells."""

    groups: tuple[Group, ...]
    conventions: Conventions
    designators: DesignatorStore  # which applies the tolerance
    band_limits: tuple[BandLimit, ...] = ()
    narrowband: Narrowband | None = None


class Assessment(NamedTuple):
    """Both in order of `case`."""

    emissions: pl.DataFrame
    findings: pl.DataFrame


def assess(cases: pl.DataFrame, context: Context, *, with_findings: bool = True) -> Assessment:
    """`cases` has the layout's cell columns, and `case` counting up from any number."""
    emissions, parameter_faults = _read_emissions(cases, context)
    emissions = emissions.hstack(evaluate(emissions)).with_columns(
        _STANDING.cast(pl.UInt8), stored_agrees=STORED_AGREES, fits_channel=FITS_CHANNEL
    )
    # A class with no bandwidth was evaluated only to suggest one.
    emissions = emissions.with_columns(
        pl.when(_STATED.is_not_null()).then(pl.col("standing", "reading", "computed_hz")).name.keep(),
        known_hz=pl.coalesce("computed_hz", STORED),
    )
    emissions = with_sharing_settled(emissions, context.groups, is_shared=emissions.height > cases.height)
    emissions = emissions.with_columns(verdict=VERDICT)
    kept = emissions.select(
        *("case", "verdict", "symbols", "stated_hz", "low_hz", "computed_hz", "stored_agrees"),
        missing(emissions),
        stored_hz=STORED,
        is_faulty=_IS_FAULTY,
    )
    if not with_findings:
        return Assessment(kept, pl.DataFrame())
    kept = kept.hstack(emissions.select(designator=clipped(pl.col("written")), formula=FORMULA_NAME))
    found = [*chain(*parameter_faults), *_findings(emissions, context)]
    return Assessment(kept, _located(pl.concat([pl.DataFrame(schema=CASE_FINDINGS), *found]), cases, context))


def widest_hz(records: pl.DataFrame, context: Context) -> pl.Series:
    """The lower end of each row's widest designator."""
    cells = records.select(designator_cell(group).alias(str(n)) for n, group in enumerate(context.groups))
    widths = [context.designators.widest_hz(column).alias(column.name) for column in cells]
    return pl.DataFrame(widths).max_horizontal()


def _read_emissions(
    cases: pl.DataFrame, context: Context
) -> tuple[pl.DataFrame, list[Iterator[pl.DataFrame]]]:
    """Each emission with its parameters, and the findings on those parameters, made only if iterated."""
    parts, found = [], []
    for number, group in enumerate(context.groups):
        parameters = read_parameters(cases, group, context.conventions, FORMULAS).with_columns(
            group=pl.lit(number, pl.UInt16),
            has_invalid_field=pl.any_horizontal(pl.lit(False), *invalid_fields(group).values()).fill_null(
                False
            ),
            cell=cases.select(designator_cell(group)).to_series(),
        )
        found.append(parameter_findings(parameters, cases, group, context.conventions))
        if len(context.groups) > 1:
            parameters = parameters.filter(cases.select(_is_in_use(number, context)).to_series())
        parts.append(parameters.select(sorted(parameters.columns)))
    emissions = context.designators.with_emissions(pl.concat(parts))
    if len(parts) > 1:
        emissions = emissions.sort("case", "group", "place")
    return _with_narrowband_rates(emissions, context), found


def _is_in_use(number: int, context: Context) -> pl.Expr:
    """An empty column group is no emission, though a row has at least one."""

    def is_filled(group: Group) -> pl.Expr:
        others = {c for other in context.groups if other is not group for c in other.values()}
        own = [trimmed(pl.col(column.name)) for column in group.values() if column not in others]
        return pl.any_horizontal(text.str.strip_chars("0.,") != "" for text in own).fill_null(False)

    groups = context.groups
    return is_filled(groups[number]) | (~pl.any_horizontal(map(is_filled, groups)) if number == 0 else False)


def _with_narrowband_rates(emissions: pl.DataFrame, context: Context) -> pl.DataFrame:
    column = context.groups[0].get("bit_rate")
    if not context.narrowband or not column or not (unit := context.conventions.unit("bit_rate", column)):
        return emissions
    rate = pl.col("bit_rate")
    is_in_other_unit = (context.narrowband.below_hz > _STATED) & (rate > _STATED * _MOST_BITS_A_HERTZ)
    factor = context.narrowband.bit_rate_unit.factor / unit.factor
    return emissions.with_columns(pl.when(is_in_other_unit).then(rate * factor).otherwise(rate))


def _findings(emissions: pl.DataFrame, context: Context) -> Iterator[pl.DataFrame]:
    yield from band_findings(emissions, context.band_limits)
    faulty = emissions.filter(_IS_FAULTY)
    if faulty.is_empty():
        return
    yield from grammar_findings(faulty)
    yield from recomputation_findings(faulty.filter(_STANDING == CONTRADICTED, "answers_formula"))
    yield from stored_width_findings(faulty.filter(~pl.col("stored_agrees"), "answers_width"))
    yield from channel_findings(faulty.filter(~pl.col("fits_channel")))


def _located(found: pl.DataFrame, cases: pl.DataFrame, context: Context) -> pl.DataFrame:
    """Tie each finding to its column, whose text is the value at fault, and put them in order."""
    first_case = cases["case"][0] if cases.height else 0
    parts = [found.clear().with_columns(position=pl.lit(None, pl.UInt32))]
    for (number, field), part in found.partition_by("group", "field", as_dict=True).items():
        group = context.groups[number]
        value = pl.col("value")
        if field != "designator" and field in group:
            texts = cases[group[field].name].gather(part["case"] - first_case)
            value = without_typed_mark(pl.lit(texts)).str.strip_chars()
        column = group.get(field) or group.get("designator") or group["bandwidth_code"]
        parts.append(part.with_columns(value=value, position=pl.lit(column.position, pl.UInt32)))
    located = pl.concat(parts).with_columns(clipped(pl.col("value", "designator", "evidence")).name.keep())
    if len(context.groups) > 1:  # a shared cell is at fault once, however many groups use it
        is_first = pl.struct("case", "position", "rule").is_first_distinct()
        located = located.sort("group").filter(is_first | (pl.col("rule") != PARAMETER_INVALID.name))
    order = ("case", "group", "place", pl.col("rule").cast(pl.Enum(list(RULES))), "position", "message")
    return located.sort(order).drop("group", "place", "field")
