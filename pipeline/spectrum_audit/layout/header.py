"""A header: the names of the columns, and the field that each claims."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from spectrum_audit.ingest.table import Row
from spectrum_audit.layout.claims import Claims, claim_columns, recognise
from spectrum_audit.layout.link_ends import claims_of_ends
from spectrum_audit.layout.names import CHOSEN, claim_of
from spectrum_audit.settings import Profile, Settings
from spectrum_audit.wording.notes import Overridable
from spectrum_audit.wording.sentences import say
from spectrum_schemas.fields import FIELDS, NUMERIC_FIELDS
from spectrum_schemas.units import ELEMENT_RATE, Unit
from spectrum_schemas.vocabulary import any_word, words

UNIT_TITLE = (
    rf"(?i)(?:{any_word(words('headers', 'unit'))}\s*[:：=]|\b(?:values|figures|frequencies)(?: are)? in )"
)
_OTHER_UNIT = re.compile(r"(?i)[\[(]?(?:[kmg]?(?:w|hz|m)|db[a-z]?|deg(?:rees)?|°|%)[\])]?")


@dataclass(frozen=True)
class Header:
    names: list[str]
    claims: Claims
    profile: Profile | None = None
    rows: tuple[Row, ...] = ()  # none, where the table has no header
    notes: tuple[str, ...] = ()
    is_stacked: bool = False  # its names come from two rows
    title_units: Mapping[str, Unit] = field(default_factory=dict)  # by field, for columns that name none
    has_link_ends: bool = False

    def rows_below(self, head: Sequence[Row]) -> list[Row]:
        return [row for row in head if not self.rows or row.number > self.rows[-1].number]

    @property
    def merit(self) -> tuple[int, int, int, int]:
        """How much of it is understood, for choosing among headers.

        A second row counts as header only if it adds a field or a unit, or tells column groups apart.
        """
        understood = sum(2 if claim.unit else 1 for claim in self.claims.values())
        told_apart = len({(claim.field, claim.group) for claim in self.claims.values()})
        return (
            understood,
            told_apart,
            sum(bool(cell.strip()) for cell in self.rows[0].cells),
            -self.is_stacked,
        )


def read_names(names: list[str], rows: Sequence[Row], settings: Settings) -> Header:
    profile = settings.profile or recognise(names, settings)
    claims = claim_columns(names, profile, settings)
    ends = {} if profile else claims_of_ends(names, claims)
    return Header(names, claims | ends, profile, tuple(rows), has_link_ends=bool(ends))


def is_units_row(row: Row, header: Header) -> bool:
    """Whether a row holds nothing but units, or dashes in their place."""
    cells = {position: cell.strip() for position, cell in enumerate(row.cells) if cell.strip(" -–—=[]()")}
    claims = {position: header.claims[position] for position in cells if position in header.claims}
    quantities = [(FIELDS[claim.field].quantity, cells[position]) for position, claim in claims.items()]
    has_unit = any(quantity and quantity.find(cell) for quantity, cell in quantities)
    if not cells:  # but in one column, a lone dash is a missing designator
        return len(row.cells) > 1 or "--" in row.cells[0]
    if not claims:
        return all(map(_OTHER_UNIT.fullmatch, cells.values()))
    return has_unit and not any(re.search("[1-9]", cell) for _, cell in quantities)


def with_units_row(header: Header, head: Sequence[Row]) -> Header:
    """The header with the next row, if that holds its units."""
    row = next(iter(header.rows_below(head)), None)
    if row is None or not is_units_row(row, header):
        return header
    claims = dict(header.claims)
    for position, claim in header.claims.items():
        quantity = FIELDS[claim.field].quantity
        text = "".join(row.cells[position : position + 1])
        is_chosen = claim.rank == CHOSEN and claim.unit
        if quantity and text.strip(" -") and not is_chosen and (unit := quantity.find(text)):
            claims[position] = claim._replace(unit=unit)
    note = say("Row {row} holds no values, and was read as the row of units.", row=row.number)
    return replace(header, claims=claims, rows=(*header.rows, row), notes=(*header.notes, note))


def with_title_units(header: Header, titles: Iterable[Row]) -> Header:
    """Apply a title such as "Unit: kHz", or "Units: frequency MHz, deviation kHz"."""
    for row in titles:
        if units := units_in_title(row.cells):
            names = ", ".join(dict.fromkeys(unit.name for unit in units.values()))
            note = Overridable(
                say(
                    "Columns that name no unit were read in {units}, as row {row} says; "
                    "--column overrides that.",
                    units=names,
                    row=row.number,
                )
            )
            header = replace(header, title_units=units, notes=(*header.notes, note))
    return header


def units_in_title(cells: Sequence[str]) -> dict[str, Unit]:
    if not (declared := re.search(f"{UNIT_TITLE}([^)）]*)", ";".join(cells))):
        return {}
    # Another label may follow, as in "Unit: kHz  Date: 1 May".
    items = [
        item.strip(" .。") for item in re.split(r"[,;，；、\u3000\n]|  |(?<=\S) (?=\S+[:：])", declared[1])
    ]
    units = {}
    for name in NUMERIC_FIELDS:
        quantity = FIELDS[name].quantity
        fitting = {unit for item in items if quantity and item and (unit := quantity.find(item))}
        # Of two, nothing says which is whose. And a title's kHz is about frequencies, not about rates.
        is_own = quantity and quantity is not ELEMENT_RATE and fitting.isdisjoint(quantity.borrowed)
        if len(fitting) == 1 and is_own:
            units[name] = fitting.pop()
    return units | {claim.field: claim.unit for claim in map(claim_of, items) if claim and claim.unit}


def in_other_units(earlier: Header, head: Sequence[Row]) -> Header:
    """The columns as they were, in the units that the first of these rows gives."""
    header = replace(earlier, rows=(head[0]._replace(number=head[0].number - 1, lines=1),), notes=())
    header = with_title_units(with_units_row(header, head), head[:1])
    return replace(header, rows=(*earlier.rows[:1], head[0]))


def without_needless_address(header: Header, settings: Settings) -> Header:
    """The header with no guessed address, unless letters are to be written. Nothing else reads one."""
    if settings.split_by:
        return header
    claims = {at: c for at, c in header.claims.items() if c.field != "address" or c.rank == CHOSEN}
    return replace(header, claims=claims)
