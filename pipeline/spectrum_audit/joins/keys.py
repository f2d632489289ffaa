"""The keys by which one table might join another, as far as names and declarations show them."""

import re
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from typing import NamedTuple

import polars as pl

from spectrum_audit.ingest.table import RECORD_NUMBER, ForeignKey, Table
from spectrum_audit.layout.claims import position_of
from spectrum_audit.layout.header import Header
from spectrum_audit.layout.names import is_counter_name
from spectrum_audit.layout.spelling import header_key, header_words, keys_of

_DATE = (
    r"^(?:[0-9]{2,4}[-/.年][0-9]{1,2}[-/.月][0-9]{1,4}|[0-9]{1,2}[-/. ][0-9A-Za-z]{1,3}[-/. ][0-9]{2,4}\b)"
)
_YES_OR_NO = "(?i)^(?:[tfyn]|true|false|yes|no)$"


class Key(NamedTuple):
    left: tuple[int, ...]
    right: tuple[int, ...]
    is_downward: bool = False  # the right table refers to the left, and is not declared one to one with it


class Role(Enum):
    """What a header that two tables share can do for a key."""

    IDENTIFIER = auto()  # always part of it
    NAME = auto()  # such as `site`: part of it if the tables have a value in common
    NUMBER = auto()  # such as `channel`: likewise, but never all of it
    COUNTER = auto()  # such as `seq`: part of it only if it repeats, since it may just number the rows
    FIELD = auto()  # a licensee or a service: the key only where there is no other


def key_of(left: Header, on: Sequence[str | int], right: Header, key: Sequence[str | int]) -> Iterator[Key]:
    """The key, if both tables have its columns."""
    ours = [at for name in on if (at := position_of(left.names, name)) is not None]
    theirs = [at for name in key if (at := position_of(right.names, name)) is not None]
    if len(ours) == len(on) == len(theirs) == len(key) > 0:
        yield Key(tuple(ours), tuple(theirs))


def refers_to(key: ForeignKey, owner: Table, other: Table) -> bool:
    is_beside = (owner.file, owner.database) == (other.file, other.database)
    return is_beside and key.table.casefold() == (other.sheet or "").casefold()


def declared_keys(table: Table, header: Header, other: Table, theirs: Header) -> list[Key]:
    """The foreign keys between two tables, in either direction.

    Of several to one table, only those named after it, or else those that are not a receiver's.
    """
    upward = [
        found
        for key in table.foreign_keys
        if refers_to(key, table, other)
        for found in key_of(header, key.columns, theirs, key.targets)
    ]
    downward = [
        found._replace(is_downward=not key.is_unique)
        for key in other.foreign_keys
        if refers_to(key, other, table)
        for found in key_of(header, key.targets, theirs, key.columns)
    ]

    def doubt(key: Key) -> tuple[bool, bool]:
        pairs = [(header.names[at], theirs.names[to]) for at, to in zip(key.left, key.right, strict=True)]
        if not upward:
            pairs = [(own, target) for target, own in pairs]
        parent = other if upward else table
        is_plain = all(is_named_after(own, parent) or header_key(own) == header_key(to) for own, to in pairs)
        said = {word for own, _ in pairs for word in header_words(own)}
        return not is_plain, not said.isdisjoint(keys_of("qualifiers", "receiving"))

    keys = list(dict.fromkeys(upward or downward))
    return [key for key in keys if doubt(key) == min(map(doubt, keys))]


def is_named_after(header: str, table: Table) -> bool:
    """Whether a header names a table, as `site_id`, `site` and `id_site` name `sites`."""

    def singular(text: str) -> str:
        return re.sub("(?:ies|y|e?s|e)$", "", text)

    key = header_key(header)
    noun = singular(header_key(table.names[-1].rpartition(".")[2]))
    marks = keys_of("keys", "identifiers")
    stems = {key, key.removeprefix("id"), key.removeprefix("fk"), *map(key.removesuffix, marks)}
    return bool(noun) and noun in map(singular, stems)


def shared_columns(header: Header, other: Table, theirs: Header) -> dict[tuple[int, int], Role]:
    """The columns that could be in a key by their names, each with its position in both tables."""
    places = {header_key(name): at for at, name in enumerate(theirs.names)}
    return {
        (at, places[header_key(name)]): role
        for at, name in enumerate(header.names)
        if header_key(name) in places and header_key(name) and (role := _role(header, at, other))
    }


def _role(header: Header, position: int, other: Table) -> Role | None:
    name = header.names[position]
    claim = header.claims.get(position)
    if name.endswith(RECORD_NUMBER):
        return Role.IDENTIFIER
    if is_counter_name(name):
        return Role.COUNTER
    if claim:
        roles = {"licence_id": Role.IDENTIFIER, "licensee": Role.FIELD, "service": Role.FIELD}
        return roles.get(claim.field)
    key = header_key(name)
    words = header_words(re.sub("(?<=[a-z])(?=[A-Z])", " ", name))
    others = keys_of("keys", "others")
    if words[0] in others or words[-1] in others or (not key.isascii() and key.endswith(others)):
        return None
    is_identifier = key.endswith(keys_of("keys", "identifiers")) or words[0] == "id"
    return Role.IDENTIFIER if is_identifier or is_named_after(name, other) else Role.NAME


def role_by_values(texts: pl.Series) -> Role | None:
    """The role of a column whose name does not tell. Dates, measurements and flags have none."""
    filled = texts.str.strip_chars().replace("", None).drop_nulls()
    if filled.is_empty() or any(filled.str.contains(kind).all() for kind in (_DATE, _YES_OR_NO)):
        return None
    if filled.str.contains(r"^[0-9]+$").all():
        return Role.NUMBER
    return None if filled.str.contains(r"^[-+]?[0-9][0-9.,]*(?: \p{L}+)?$").all() else Role.NAME
