"""The columns whose reading is unclear, and the readings that each may have."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from spectrum_audit.layout.by_words import likely_field
from spectrum_audit.layout.columns import Column, Group
from spectrum_audit.layout.content import filled_cells, holds_figures
from spectrum_audit.layout.find import Layout
from spectrum_audit.layout.header import is_units_row
from spectrum_audit.layout.names import CHOSEN, LOOSE, PROFILE, RECEIVER
from spectrum_audit.layout.spelling import has_word, header_words, keys_of, unit_in
from spectrum_audit.normalise.descriptions import read_description
from spectrum_audit.normalise.systems import SystemNames
from spectrum_audit.settings import Profile, Settings
from spectrum_schemas import units
from spectrum_schemas.fields import DESIGNATOR_FIELDS, FIELDS
from spectrum_schemas.units import Unit

_MOST_COLUMNS = 200
_MOST_CELLS = 30  # of a column that are looked at to see what it may hold
_LONGEST_MODULATION = 24  # characters; a longer text is a description
_IN_HERTZ = (
    "necessary_bandwidth",
    "channel_width",
    "frequency",
    "deviation",
    "max_mod_freq",
    "shift",
    "chirp_width",
    "subcarrier",
    "subcarrier_spacing",
)
_IN_SECONDS = ("pulse_width", "rise_time")
_BARE_NUMBER = re.compile(r"±?[0-9]*\.?[0-9]+(?:e0)?")
_CODE_RATE = re.compile("[1-9][0-9]? ?/ ?[0-9]{1,2}")
_UNIT_IN_CELL = re.compile(r"\W*[0-9.,]+(?:e0)? ?(\D+)")
_DIGIT_AND_LETTER = re.compile(r"[0-9] ?[^\W\d]")


class Reading(NamedTuple):
    field: str
    unit: Unit | None = None


class Unclear(Enum):
    """What is unclear about a column."""

    UNIT = auto()  # it is plainly named, and so is always used
    NAME = auto()  # its name is loose or has two meanings, or only its unit or its values tell its field
    UNKNOWN = auto()  # it is used only on proof
    REMARKS = auto()  # they often hold history, so they are used only if the user names them


@dataclass(frozen=True, eq=False)
class Guess:
    column: Column
    groups: tuple[int, ...]  # that it belongs to
    unclear: Unclear
    readings: tuple[Reading, ...]  # the first is what the header suggests

    @property
    def default(self) -> Reading | None:
        return self.readings[0] if self.unclear in (Unclear.UNIT, Unclear.NAME) else None


def lacks_unit(reading: Reading) -> bool:
    return reading.unit is None and FIELDS[reading.field].needs_unit


def guess_for(name: str, column: Column, groups: Sequence[int], cells: Sequence[str]) -> Guess | None:
    """The guess for a column that a header has claimed; None if it is plainly named, and so is its unit."""
    if name in (*DESIGNATOR_FIELDS, "class_width"):
        return None
    without_table = column.header.rpartition(".")[2]
    is_own_name = without_table in (name, FIELDS[name].symbol)  # which the manual gives in base units
    if is_own_name and not FIELDS[name].needs_unit and not _are_mostly_odd(cells, name):
        return None
    fields = [name, column.other_field] if column.other_field else [name]
    has_unit = column.unit is not None or (column.rank == PROFILE and not FIELDS[name].needs_unit)
    is_by_row = column.unit_position is not None and not FIELDS[name].needs_unit
    readings = [
        Reading(field, unit)
        for field in fields
        for unit in ([column.unit] if has_unit or is_by_row else _units_of(field))
    ]
    if column.rank >= LOOSE or column.other_field:
        return Guess(column, tuple(groups), Unclear.NAME, tuple(readings))
    return Guess(column, tuple(groups), Unclear.UNIT, tuple(readings)) if len(readings) > 1 else None


def _units_of(field: str) -> list[Unit | None]:
    """The units that a column which names none may be in. None is the base unit, if the field assumes it."""
    quantity = FIELDS[field].quantity
    if quantity not in (units.FREQUENCY, units.BIT_RATE, units.SYMBOL_RATE, units.TIME):
        return [None]
    assert quantity
    return [None, *(quantity.units if FIELDS[field].needs_unit else quantity.units[1:4])]


def _numbers(cells: Sequence[str]) -> list[float]:
    return [float(cell.lstrip("±")) for cell in cells if _BARE_NUMBER.fullmatch(cell)]


def _are_mostly_odd(cells: Sequence[str], field: str, factor: float = 1.0) -> bool:
    low, high = FIELDS[field].usual
    numbers = list(filter(None, _numbers(cells)))
    return 2 * sum(not low <= number * factor <= high for number in numbers) > len(numbers)


def first_to_try(guess: Guess, cells: Sequence[str]) -> Reading | None:
    """The reading to start from. Two columns that are both in kilohertz fit only together."""
    if guess.default is None or lacks_unit(guess.default) or guess.default.unit:
        return guess.default
    same_field = (reading for reading in guess.readings if reading.field == guess.readings[0].field)
    usual = (r for r in same_field if not _are_mostly_odd(cells, r.field, r.unit.factor if r.unit else 1.0))
    return next(usual, guess.default)


def guesses_for_unused(layout: Layout, settings: Settings) -> Iterator[Guess]:
    """A guess for each unused column that may hold a field which the table lacks."""
    if layout.profile or not layout.header.rows:
        return
    left_out = {choice.field for choice in settings.columns if not choice.header}
    numbers = [number for number, group in enumerate(layout.groups) if not _is_received(group, layout)]
    # Of several designators' columns, nothing says whose an unknown one is; but a link's ends share it.
    if len(numbers) != 1 and not layout.header.has_link_ends:
        return
    systems = SystemNames(settings.radio(Profile("")).systems if layout.columns("system") else ())
    for position, name in enumerate(layout.header.names[:_MOST_COLUMNS]):
        claim = layout.header.claims.get(position)
        # A system's column may name modulations too, as in "analogue FM".
        is_system = claim is not None and claim.field == "system" and not layout.columns("modulation")
        is_taken = layout.is_used(position) and not is_system
        if is_taken or not name.strip() or (claim and claim.rank == CHOSEN):
            continue
        cells = list(dict.fromkeys(filled_cells(layout.first_rows, position)))[:_MOST_CELLS]
        if is_system and all(map(systems.is_cellular, cells)):
            continue
        unclear, readings = _readings_of(_with_unit_below(layout, position), cells)
        if is_system:
            readings = [Reading("description")] if unclear is Unclear.NAME else []
        lacking = [r for r in readings if r.field == "description" or not layout.columns(r.field)]
        if lacking := [reading for reading in lacking if reading.field not in left_out]:
            unclear = unclear if lacking[0] == readings[0] or unclear is Unclear.REMARKS else Unclear.UNKNOWN
            yield Guess(
                Column(position, name.strip(), rank=LOOSE, is_claimed=False),
                tuple(numbers),
                unclear,
                tuple(lacking),
            )


def _is_received(group: Group, layout: Layout) -> bool:
    claims = (layout.header.claims.get(group[name].position) for name in DESIGNATOR_FIELDS if name in group)
    return any(claim and (claim.group or 0) >= RECEIVER for claim in claims)


def _with_unit_below(layout: Layout, position: int) -> str:
    """A column's name, with its cell in the header's row of units."""
    header = layout.header
    name = header.names[position]
    last = header.rows[-1]
    has_units_row = len(header.rows) > 1 and is_units_row(last, header)
    return " ".join([name, *last.cells[position : position + 1]]) if has_units_row else name


def _readings_of(header: str, cells: Sequence[str]) -> tuple[Unclear, list[Reading]]:
    """The readings that an unknown header's unit, its words and its values allow."""
    if has_word(header, "headers", "remarks"):
        return Unclear.REMARKS, _as_description(cells)
    excluded = (("headers", "other_subjects"), ("qualifiers", "receiving"), ("texts", "history"))
    if any(has_word(header, *words) for words in excluded):
        return Unclear.UNKNOWN, []
    likely = likely_field(header)
    if cells and not holds_figures(cells):
        return _readings_of_text(cells, likely)
    for field in ("bit_rate", "baud"):
        unit = unit_in(header, field) or _unit_of_cells(cells, field)
        if unit and unit not in units.FREQUENCY.units:
            return Unclear.NAME, [Reading(field, unit)]
    for fields in (_IN_HERTZ, _IN_SECONDS):
        if unit := unit_in(header, fields[0]) or _unit_of_cells(cells, fields[0]):
            return Unclear.UNKNOWN, [Reading(field, unit) for field in fields]
    if cells and not all(re.match(r"\W*[0-9.,/]+(?:e0)?\W*$", cell) for cell in cells):
        unclear, readings = _readings_of_text(cells, likely)
        if readings:
            return unclear, readings
    return Unclear.UNKNOWN, _readings_of_numbers(header, cells, likely)


def _unit_of_cells(cells: Sequence[str], field: str) -> Unit | None:
    """A unit of this field, if most cells are a number with one."""
    quantity = FIELDS[field].quantity
    assert quantity
    written = (parts[1] for cell in cells if (parts := _UNIT_IN_CELL.fullmatch(cell)))
    found = [unit for text in written if (unit := quantity.find(text))]
    return max(found, key=found.count) if 2 * len(found) > len(cells) else None


def _readings_of_numbers(header: str, cells: Sequence[str], likely: str | None) -> list[Reading]:
    """The readings of numbers that have no unit of a frequency, a rate or a time."""
    if not cells or set(header_words(header)).intersection(keys_of("headers", "other_units")):
        return []
    readings = []
    numbers = _numbers(cells)
    if likely and FIELDS[likely].quantity and "%" not in header:
        readings += [Reading(likely, unit) for unit in _units_of(likely)]
    # Filters are made with a few round roll-offs, as fractions or per cent.
    per_cent = [100 * number if number < 1 else number for number in numbers]
    if 2 * sum(round(number, 6) in range(5, 55, 5) for number in per_cent) > len(cells):
        readings.append(Reading("roll_off"))
    if 2 * sum(bool(_CODE_RATE.fullmatch(cell)) for cell in cells) > len(cells):
        readings.append(Reading("fec_rate"))
    return [reading for reading in dict.fromkeys(readings) if not lacks_unit(reading)]


def _readings_of_text(cells: Sequence[str], likely: str | None) -> tuple[Unclear, list[Reading]]:
    short = (cell for cell in cells if len(cell) <= _LONGEST_MODULATION)
    named = sum(read_description(cell).modulation.family is not None for cell in short)
    if 2 * named > len(cells):
        return Unclear.NAME, [Reading("modulation")]
    if 4 * named > len(cells):  # the others may be systems, such as DMR, or anything else
        return Unclear.NAME, [Reading("description")]
    resembled = [Reading(likely)] if likely in ("modulation", "system") else []
    return Unclear.UNKNOWN, [*resembled, *_as_description(cells)]


def _as_description(cells: Sequence[str]) -> list[Reading]:
    has_figures = any(read_description(cell).figures for cell in cells if _DIGIT_AND_LETTER.search(cell))
    return [Reading("description")] if has_figures else []
