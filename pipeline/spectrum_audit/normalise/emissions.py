"""Rows of cells as emissions: one for each designator, with the parameters of its column group."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import polars as pl

from spectrum_audit.layout.columns import Column, Group, each_column
from spectrum_audit.normalise.choices import source_column
from spectrum_audit.normalise.conventions import Conventions
from spectrum_audit.normalise.designators import designator_cell, with_emissions
from spectrum_audit.normalise.handed_on import EVERY_EMISSION, SOURCES
from spectrum_audit.normalise.implied import with_implied
from spectrum_audit.normalise.numbers import trimmed
from spectrum_audit.normalise.parameters import read_parameters
from spectrum_audit.normalise.systems import SystemNames, with_systems
from spectrum_audit.normalise.validity import Check, passes
from spectrum_audit.normalise.worded import is_worded
from spectrum_audit.radio.lookup import Radio
from spectrum_audit.settings import Profile, Settings
from spectrum_schemas.fields import FIELDS

_MOST_BITS_A_HERTZ = 30  # twice what the densest modulation carries


@dataclass(frozen=True)
class Context:
    """All that the audit of a row depends on besides its cells."""

    groups: tuple[Group, ...]
    conventions: Conventions = field(default_factory=Conventions)
    settings: Settings = field(default_factory=Settings)
    profile: Profile = field(default_factory=lambda: Profile(""))
    designator_check: Check = passes
    recalls_former: bool = False  # whether findings list what earlier releases may have called them

    def with_emissions(self, rows: pl.DataFrame) -> pl.DataFrame:
        return with_emissions(rows, self.settings.tolerance, self.designator_check)

    @cached_property
    def systems(self) -> SystemNames:
        return SystemNames(self.radio.systems)

    @cached_property
    def radio(self) -> Radio:
        return self.settings.radio(self.profile)

    @cached_property
    def cell_names(self) -> list[str]:
        return list(dict.fromkeys(column.name for group in self.groups for _, column in each_column(group)))

    def columns(self, field: str) -> list[Column]:
        """Every column that holds this field."""
        return [column for group in self.groups if field in group for column in group[field].each]

    @cached_property
    def fields(self) -> list[str]:
        return [name for name in FIELDS if any(name in group for group in self.groups)]

    @cached_property
    def has_link_ends(self) -> bool:
        """Whether its groups are the ends of a link, each of which must fit the columns that they share."""
        return any(column.is_link_end for column in self.columns("designator"))


def read_emissions(cells: pl.DataFrame, context: Context) -> pl.DataFrame:
    """The rows' emissions, by `distinct_row`, `group` (of columns) and `place` (within their cell).

    An emission whose row gives a field several values is there once for each choice among them.
    `handed_on.py` lists the columns.
    """
    parts = [_group_rows(cells, number, context) for number in range(len(context.groups))]
    emissions = context.with_emissions(pl.concat(parts, how="diagonal"))
    if len(parts) > 1 or parts[0].height > cells.height:
        emissions = emissions.sort("distinct_row", "group", "place", maintain_order=True)
    emissions = _with_narrowband_rates(with_systems(emissions, context.systems), context)
    is_spacing = is_from(emissions, context, "channel_width", lambda column: column.is_spacing)
    is_spacing |= is_worded("channel_width")  # a text seldom tells a channel's width from its spacing
    emissions = with_implied(emissions.with_columns(channel_is_spacing=is_spacing))
    present = set(emissions.columns)
    return emissions[[*EVERY_EMISSION, *(name for name in SOURCES if name in present)]]


def _group_rows(cells: pl.DataFrame, number: int, context: Context) -> pl.DataFrame:
    """One group's parameters, with its designator's `cell`."""
    group = context.groups[number]
    parameters = read_parameters(cells, group, context.conventions)
    if parameters.height > cells.height:
        cells = cells.gather(parameters["distinct_row"] - cells["distinct_row"][0])
    cell = cells.select(designator_cell(group, pl.lit(parameters["class_width"]))).to_series()
    parameters = parameters.with_columns(group=pl.lit(number, pl.UInt16), cell=cell)
    if len(context.groups) == 1:
        return parameters
    return parameters.filter(cells.select(_is_in_use(number, context.groups)).to_series())


def is_from(emissions: pl.DataFrame, context: Context, field: str, test: Callable[[Column], bool]) -> pl.Expr:
    """Whether an emission's value of this field comes from a column that passes the test."""
    passing = [column.position for column in context.columns(field) if test(column)]
    if not passing:
        return pl.lit(False)
    firsts = [group[field].position if field in group else None for group in context.groups]
    position = pl.lit(pl.Series(firsts, dtype=pl.UInt32)).gather(pl.col("group"))
    if source_column(field) in emissions.columns:
        position = pl.coalesce(source_column(field), position)
    return position.is_in(passing).fill_null(False)


def _is_in_use(number: int, groups: Sequence[Group]) -> pl.Expr:
    """Whether a row uses this group of columns. An empty one is no emission, though each row has one."""

    def is_filled(group: Group) -> pl.Expr:
        others = {c for other in groups if other is not group for _, c in each_column(other)}
        own = [
            trimmed(pl.col(c.name))
            for name, c in each_column(group)
            if c not in others and name != "frequency"
        ]
        return pl.any_horizontal(text.str.strip_chars("0.,") != "" for text in own).fill_null(False)

    return is_filled(groups[number]) | (~pl.any_horizontal(map(is_filled, groups)) if number == 0 else False)


def _with_narrowband_rates(emissions: pl.DataFrame, context: Context) -> pl.DataFrame:
    """Read a narrow emission's bit rate in the other unit that its register uses for those."""
    column = context.groups[0].get("bit_rate")
    narrowband = context.profile.narrowband
    if not narrowband or not column or not (unit := context.conventions.unit("bit_rate", column)):
        return emissions
    rate = pl.col("bit_rate")
    stated = pl.col("stated_hz")
    is_in_other_unit = (
        (stated < narrowband.below_hz)
        & (rate > stated * _MOST_BITS_A_HERTZ)
        & (pl.col("frequency").fill_nan(None) <= narrowband.highest_carrier_hz).fill_null(True)
    )
    factor = narrowband.bit_rate_unit.factor / unit.factor
    return emissions.with_columns(bit_rate=pl.when(is_in_other_unit).then(rate * factor).otherwise(rate))
