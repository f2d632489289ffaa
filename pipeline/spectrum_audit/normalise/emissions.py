"""Rows of cells as emissions: one for each designator, with the parameters of its column group."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import polars as pl

from spectrum_audit.layout.columns import Group
from spectrum_audit.normalise.designator_store import DesignatorStore
from spectrum_audit.normalise.designators import designator_cell
from spectrum_audit.normalise.numbers import trimmed
from spectrum_audit.normalise.parameters import Conventions, read_parameters
from spectrum_audit.normalise.systems import SystemNames, with_systems
from spectrum_audit.normalise.validity import Check, passes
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

    @cached_property
    def designators(self) -> DesignatorStore:
        return DesignatorStore(self.settings.tolerance, self.designator_check)

    @cached_property
    def systems(self) -> SystemNames:
        return SystemNames(self.radio.systems)

    @cached_property
    def radio(self) -> Radio:
        return self.settings.radio(self.profile)

    @cached_property
    def cell_names(self) -> list[str]:
        return list(dict.fromkeys(column.name for group in self.groups for column in group.values()))

    @cached_property
    def fields(self) -> list[str]:
        return [name for name in FIELDS if any(name in group for group in self.groups)]


def read_emissions(cells: pl.DataFrame, context: Context) -> pl.DataFrame:
    """In the order of `distinct_row`, `group` (of columns) and `place` (within the designator's cell)."""
    parts = []
    for number, group in enumerate(context.groups):
        parameters = read_parameters(cells, group, context.conventions)
        cell = cells.select(designator_cell(group, pl.lit(parameters["class_width"]))).to_series()
        parameters = parameters.with_columns(group=pl.lit(number, pl.UInt16), cell=cell)
        if len(context.groups) > 1:
            parameters = parameters.filter(cells.select(_is_in_use(number, context.groups)).to_series())
        parts.append(parameters.select(sorted(parameters.columns)))
    emissions = context.designators.with_emissions(pl.concat(parts))
    if len(parts) > 1:
        emissions = emissions.sort("distinct_row", "group", "place")
    return _with_narrowband_rates(with_systems(emissions, context.systems), context)


def _is_in_use(number: int, groups: Sequence[Group]) -> pl.Expr:
    """An empty column group is no emission, though a row has at least one."""

    def is_filled(group: Group) -> pl.Expr:
        others = {c for other in groups if other is not group for c in other.values()}
        others |= {column for name, column in group.items() if name == "frequency"}
        own = [trimmed(pl.col(column.name)) for column in group.values() if column not in others]
        return pl.any_horizontal(text.str.strip_chars("0.,") != "" for text in own).fill_null(False)

    return is_filled(groups[number]) | (~pl.any_horizontal(map(is_filled, groups)) if number == 0 else False)


def _with_narrowband_rates(emissions: pl.DataFrame, context: Context) -> pl.DataFrame:
    column, narrowband = context.groups[0].get("bit_rate"), context.profile.narrowband
    if not narrowband or not column or not (unit := context.conventions.unit("bit_rate", column)):
        return emissions
    rate, stated = pl.col("bit_rate"), pl.col("stated_hz")
    is_in_other_unit = (
        (stated < narrowband.below_hz)
        & (rate > stated * _MOST_BITS_A_HERTZ)
        & (pl.col("frequency").fill_nan(None) <= narrowband.highest_carrier_hz).fill_null(True)
    )
    factor = narrowband.bit_rate_unit.factor / unit.factor
    return emissions.with_columns(bit_rate=pl.when(is_in_other_unit).then(rate * factor).otherwise(rate))
