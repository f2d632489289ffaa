"""The keys by which one table might join another."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import polars as pl

from spectrum_audit.ingest.table import CELL_MARK, ForeignKey, Table, cell_column
from spectrum_audit.joins.related import RelatedTable
from spectrum_audit.layout.claims import position_of
from spectrum_audit.layout.header import Header
from spectrum_audit.layout.names import claim_of, header_key, is_counter_name
from spectrum_audit.wording.sentences import say
from spectrum_schemas.fields import FIELDS
from spectrum_schemas.vocabulary import folded, words


class Side(NamedTuple):
    """The audited table, or one that is joined to it."""

    table: Table
    header: Header
    offset: int = 0  # added to its positions, so that no two tables' columns share one


class Key(NamedTuple):
    left: tuple[int, ...]  # with their side's offset
    right: tuple[int, ...]  # in the related table
    name: str
    is_guess: bool = False  # only a shared header speaks for it, so the values must bear it out


def key_text(positions: Iterable[int], *, is_typed: bool) -> pl.Expr:
    """Null unless every part is filled."""
    parts = [pl.col(cell_column(position)).str.strip_chars() for position in positions]
    if is_typed:
        parts = [part.str.replace(r"^(-?[0-9]+)\.0+$", "${1}") for part in parts]
    parts = [pl.when(part != "").then(part) for part in parts]
    return (parts[0] if len(parts) == 1 else pl.concat_str(parts, separator=CELL_MARK)).alias("key")


def _key(
    side: Side, on: Sequence[str | int], related: RelatedTable, key: Sequence[str | int]
) -> Iterator[Key]:
    left = [at + side.offset for name in on if (at := position_of(side.header.names, name)) is not None]
    right = [at for name in key if (at := position_of(related.header.names, name)) is not None]
    if len(left) == len(on) == len(right) == len(key) > 0:
        names = (name if isinstance(name, str) else say("column {number}", number=name) for name in on)
        yield Key(tuple(left), tuple(right), ", ".join(names))


def _refers_to(key: ForeignKey, owner: Table, other: Table) -> bool:
    """A key that names no table is known by its columns."""
    return owner.file == other.file and key.table.casefold() in ("", (other.sheet or "").casefold())


def _declared(side: Side, related: RelatedTable) -> Iterator[Key]:
    for key in side.table.foreign_keys:
        if _refers_to(key, side.table, related.table):
            yield from _key(side, key.columns, related, key.targets)
    for key in related.table.foreign_keys:
        if _refers_to(key, related.table, side.table):
            yield from _key(side, key.targets, related, key.columns)


def may_be_key(header: Header, position: int) -> bool:
    """Two tables may well have the same row numbers or frequencies by chance."""
    claim = header.claims.get(position)
    is_value = claim and (FIELDS[claim.field].quantity or claim.field == "status")
    return not is_value and not is_counter_name(header.names[position])


def _shared(side: Side, related: RelatedTable) -> Iterator[Key]:
    theirs = {header_key(name): at for at, name in enumerate(related.header.names)}
    for at, name in enumerate(side.header.names):
        if header_key(name) in theirs and may_be_key(side.header, at):
            yield Key((at + side.offset,), (theirs[header_key(name)],), name.strip(), is_guess=True)


def _doubt(key: Key) -> tuple[bool, bool, bool]:
    words_in_name = set(re.split(r"[\W_]+", folded(key.name)))
    claim = claim_of(key.name)
    is_id = (claim and claim.field == "licence_id") or header_key(key.name).endswith(
        ("id", "no", "number", "code", "key", "model")
    )
    return key.is_guess, not words_in_name.isdisjoint(words("qualifiers", "receiving")), not is_id


def possible_keys(sides: Sequence[Side], related: RelatedTable) -> list[Key]:
    """The likeliest first."""
    if (request := related.request) and request.on:
        return [key for side in sides for key in _key(side, request.on, related, request.key)]
    return sorted(
        (key for find in (_declared, _shared) for side in sides for key in find(side, related)), key=_doubt
    )
