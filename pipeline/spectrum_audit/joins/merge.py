"""Giving the audited table the fields of the joined ones. A row's own filled cell wins."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import NamedTuple

import polars as pl

from spectrum_audit.joins.join import Join
from spectrum_audit.joins.related import is_filled, standing
from spectrum_audit.layout.batches import with_unit
from spectrum_audit.layout.columns import Column, designator_column
from spectrum_audit.layout.find import Layout
from spectrum_audit.layout.names import RECEIVER, header_key
from spectrum_audit.normalise.parameters import Conventions
from spectrum_schemas.fields import FIELDS, LABEL_FIELDS


class Origin(NamedTuple):
    """Says, for each row, whether a field's value came from a join."""

    join: Join
    field: str
    header: str
    flag: str  # the column that says so


@dataclass
class Merged:
    layout: Layout
    cells: dict[str, pl.Expr] = field(default_factory=dict)  # columns to set, once the joins are made
    origins: list[Origin] = field(default_factory=list)
    positions: set[int] = field(default_factory=set)  # of the joined columns that are used


def _in_terms_of(first: Column, name: str, other: Column) -> pl.Expr | None:
    """The other column's cell, to be read in the first's place; None if its unit would be mistaken."""
    own, unit = (Conventions().unit(name, column) for column in (first, other))
    if own == unit:
        return pl.col(other.name)
    return with_unit(pl.col(other.name), pl.lit(unit.name or unit.spellings)) if unit else None


def merged(layout: Layout, joins: Sequence[Join]) -> Merged:
    result = Merged(layout)
    groups, labels = [dict(group) for group in layout.groups], dict(layout.labels)
    claims = layout.header.claims
    sharing = [g for g in groups if g is groups[0] or claims[designator_column(g).position].group != RECEIVER]
    for name in FIELDS:
        offers = [
            (join, join.column(join.related.fields[name])) for join in joins if name in join.related.fields
        ]
        if name in LABEL_FIELDS:
            offers = sorted(offers, key=lambda offer: _distance_from_licence(*offer))[:1]
        if not offers:
            continue
        if name == "licence_id":
            labels[name] = _licence(layout.licence, offers[0][1])
        elif name in LABEL_FIELDS:
            labels[name] = (_merge(result, name, next(iter(labels.get(name, ())), None), offers),)
        else:
            for group in sharing:
                group[name] = _merge(result, name, group.get(name), offers)
    result.layout = replace(
        layout,
        groups=tuple(groups),
        labels=labels,
        choices_met=layout.choices_met.union(*(join.related.choices_met for join in joins)),
    )
    result.positions |= {c.position for c in chain(result.layout.columns(), *labels.values())}
    return result


def _distance_from_licence(join: Join, column: Column) -> tuple[int, bool, bool]:
    """Equipment has a status too, but the licence's is meant."""
    licence = join.related.fields.get("licence_id")
    return standing(column), not (licence and licence.position in join.key.right), licence is None


def _licence(own: tuple[Column, ...], offered: Column) -> tuple[Column, ...]:
    """An id that is replaced does not stand in for a licence that is not found."""
    if own and standing(own[0]) <= standing(offered):
        return own
    return offered, *(column for column in own if not header_key(column.header).endswith("id"))


def _merge(result: Merged, name: str, own: Column | None, offers: Sequence[tuple[Join, Column]]) -> Column:
    first = own or offers[0][1]
    is_taken, choices = is_filled(name, own) if own else pl.lit(False), []
    for join, column in offers:
        if (cell := _in_terms_of(first, name, column)) is None:
            continue
        origin = Origin(join, name, join.related.fields[name].header, f"{first.name} from {column.name}")
        result.cells[origin.flag] = ~is_taken & pl.col(column.name).is_not_null()
        result.origins += [origin] * (origin not in result.origins)
        result.positions.add(column.position)
        choices.append(pl.when(result.cells[origin.flag]).then(cell))
        is_taken |= pl.col(column.name).is_not_null()
    if own or len(offers) > 1:
        result.cells[first.name] = pl.coalesce(*choices, first.name)
    return first
