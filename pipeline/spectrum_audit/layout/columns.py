"""A column that holds a field: where it is, its unit, and what its header says of it."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

from spectrum_audit.ingest.table import Row, cell_column
from spectrum_audit.layout.content import filled_cells, mostly
from spectrum_audit.layout.header import Header
from spectrum_audit.layout.names import EXACT, LOOSE, PROFILE, Claim, claim_of
from spectrum_audit.layout.spelling import has_word, header_key, keys_of, unit_in, without_peak_to_peak
from spectrum_schemas.fields import DESIGNATOR_FIELDS, FIELDS
from spectrum_schemas.units import FREQUENCY, Unit
from spectrum_schemas.vocabulary import any_word, words


@dataclass(frozen=True)
class Column:
    position: int
    header: str
    unit: Unit | None = None
    unit_position: int | None = None  # of a column that gives each row's unit
    rank: int = EXACT
    step: float = 0.0  # of a stored width: the hertz in the last digit to which the column is written
    other_field: str | None = None  # what its name may mean too: a "bandwidth" may be the channel's
    is_counter: bool = False  # it seems only to number the rows
    is_bare_id: bool = False  # a mere `id`, which may be given afresh by each export
    is_inner_id: bool = False  # such as a `licence_id` of mere digits, by which a database ties its tables
    is_spacing: bool = False  # it gives the distance between channels, not their width
    may_be_offset: bool = False  # a "shift", which on a repeater is its duplex offset
    is_link_end: bool = False  # of a designator: the row has one for each end of a link
    is_claimed: bool = True  # False if no name in its header says what it holds
    reason: str = field(default="", compare=False)  # why it is read so, if that was a guess
    others: tuple["Column", ...] = ()  # further columns that hold the same field

    @property
    def each(self) -> tuple["Column", ...]:
        """This column alone, and then each of the others."""
        return replace(self, others=()), *self.others

    @property
    def name(self) -> str:
        return cell_column(self.position)

    @property
    def vagueness(self) -> int:
        """How vaguely it names a licence or licensee: 0 a proper name, 1 an inner id, 2 a loose name."""
        return 2 if self.rank >= LOOSE else int(self.is_inner_id)


class Hint(NamedTuple):
    """An unused column that would do more good than harm as this field."""

    name: str
    column: Column


def field_with_unit(name: str, unit: Unit | None, header: str) -> str:
    """A field as an option names it: with its unit, where the header does not give that."""
    if not unit or not unit.name or unit_in(header, name) == unit:
        return name
    return f"{name}_{header_key(unit.name)}"


Group = Mapping[str, Column]  # one designator's columns, by field


def each_column(group: Group) -> list[tuple[str, Column]]:
    """Every column of a group, alone, with its field."""
    return [(name, column) for name, first in group.items() for column in first.each]


def as_group(columns: Iterable[tuple[str, Column]]) -> Group:
    """Put columns together by their fields. The first of each holds the others."""
    group: dict[str, Column] = {}
    for name, column in columns:
        first = group.get(name)
        group[name] = replace(first, others=(*first.others, column)) if first else column
    return group


def designator_column(group: Group) -> Column:
    return next(group[name] for name in DESIGNATOR_FIELDS if name in group)


def has_designator(fields: Collection[str]) -> bool:
    is_split = "emission_class" in fields and ("bandwidth_code" in fields or "class_width" in fields)
    return "designator" in fields or is_split


def column_of(header: Header, position: int, below: Sequence[Row]) -> Column:
    """The column at a position that the header claims. `below` is the first rows under the header."""
    claim = header.claims[position]
    profile = header.profile
    unit = (
        claim.unit
        or header.title_units.get(claim.field)
        or (profile.units.get(claim.field) if profile else None)
    )
    name = header.names[position].strip() or f"column {position + 1}"
    return Column(
        position,
        name,
        unit,
        _unit_position(header, position, below),
        claim.rank,
        other_field=_other_meaning(claim),
        is_link_end=header.has_link_ends and claim.field == "designator",
        is_counter=_counts_rows(claim, filled_cells(below, position)),
        is_inner_id=claim.rank > PROFILE
        and header_key(name).endswith("id")
        and mostly(below, position, str.isdecimal),
        is_spacing=claim.field == "channel_width" and has_word(name, "headers", "spacing"),
        may_be_offset=claim.field == "shift" and claim.rank > PROFILE and not _is_of_keying(name),
    )


def _other_meaning(claim: Claim) -> str | None:
    if claim.rank <= PROFILE:
        return None
    if claim.name in keys_of("headers", "plain_width"):
        return "channel_width"
    if claim.name in keys_of("headers", "plain_rate") and not claim.unit:
        return "bit_rate"
    return "frequency" if claim.name in keys_of("with_unit", "channel_width") else None


def _is_of_keying(header: str) -> bool:
    return has_word(header, "headers", "keying") or without_peak_to_peak(header) != header


def is_run_of_numbers(cells: Sequence[str]) -> bool:
    """Whether most of these cells are numbers, each one more than the last."""
    numbers = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 12]
    return len(numbers) * 2 > len(cells) and all(after == before + 1 for before, after in pairwise(numbers))


def _counts_rows(claim: Claim, cells: Sequence[str]) -> bool:
    """Whether a column that was taken for the licence seems only to number the rows."""
    if claim.field != "licence_id" or claim.rank <= PROFILE or not is_run_of_numbers(cells):
        return False
    first = next(cell for cell in cells if cell.isdecimal())
    return claim.rank >= LOOSE or (first.lstrip("0") in ("", "1") and len(cells) > 1)


def _unit_position(header: Header, position: int, below: Sequence[Row]) -> int | None:
    """A column named like `deviation_unit`, or a plain `Unit` after the columns of its field."""
    claim = header.claims[position]
    if not (quantity := FIELDS[claim.field].quantity):
        return None

    def is_unit(cell: str) -> bool:
        return bool(quantity.find(cell)) or (quantity is FREQUENCY and cell in ("H", "k", "K", "M", "G"))

    unit_word = any_word(words("headers", "unit"))
    for at, name in enumerate(header.names):
        rest, count = (
            re.subn(f"(?i){unit_word}(?: of\\b)?", "", name, count=1) if at not in header.claims else ("", 0)
        )
        if not count:
            continue
        of = claim_of(rest)
        is_named = header_key(rest) == header_key(header.names[position]) or (
            of and (of.field, of.group) == (claim.field, claim.group)
        )
        between = (header.claims.get(other) for other in range(position + 1, at))
        follows = at > position and all(other and other.field == claim.field for other in between)
        is_next = follows and not header_key(rest).strip("0123456789")
        if (is_named or is_next) and (
            mostly(below, at, is_unit) or (is_named and not filled_cells(below, at))
        ):
            return at
    return None
