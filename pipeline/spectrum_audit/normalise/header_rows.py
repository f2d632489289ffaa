"""Finding the header among a table's first rows."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import dropwhile, zip_longest

from spectrum_audit.ingest.table import Row
from spectrum_audit.normalise.columns import Claims, claim_columns, recognise
from spectrum_audit.normalise.names import CHOSEN, EXACT, Claim, common_names, read_header
from spectrum_audit.normalise.repairs import repair
from spectrum_audit.settings import Profile, Settings
from spectrum_schemas.designator import CODE, RESEMBLANCE
from spectrum_schemas.fields import DESIGNATOR_FIELDS, FIELDS, NO_VALUE

_DESIGNATORS = re.compile(rf"\s*{RESEMBLANCE}(?:[\s,;/&].*)?", re.DOTALL)
_OTHER_UNIT = re.compile(r"(?i)[\[(]?(?:[kmg]?(?:w|hz|m)|db[a-z]?|deg(?:rees)?|°|%)[\])]?")
_NUMBER = re.compile(r"\s*[-+]?[0-9][0-9.,]*\s*")


@dataclass
class Header:
    names: list[str]
    claims: Claims
    profile: Profile | None = None
    rows: list[Row] = field(default_factory=list)  # none, where the table has no header
    notes: list[str] = field(default_factory=list)
    stacked: bool = False  # its names come from two rows


def is_designator(text: str) -> bool:
    return bool(_DESIGNATORS.fullmatch(text))


def holds_data(row: Row) -> bool:
    return any(map(is_designator, row.cells))


def filled_cells(rows: Sequence[Row], position: int) -> list[str]:
    cells = (row.cells[position].strip() for row in rows if position < len(row.cells))
    return [cell for cell in cells if cell.lower() not in NO_VALUE]


def _mostly(rows: Sequence[Row], position: int, pattern: re.Pattern[str]) -> bool:
    cells = filled_cells(rows, position)
    return sum(bool(pattern.fullmatch(cell)) for cell in cells) * 2 > len(cells)


def designator_columns(rows: Sequence[Row]) -> list[int]:
    """The columns in which most values look like designators."""
    rows = list(dropwhile(lambda row: not holds_data(row), rows))
    seen = {position for row in rows for position, cell in enumerate(row.cells) if is_designator(cell)}
    return [position for position in sorted(seen) if _mostly(rows, position, _DESIGNATORS)]


def _read(names: list[str], rows: list[Row], settings: Settings) -> Header:
    profile = settings.profile or recognise(names, settings)
    return Header(names, claim_columns(names, profile, settings), profile, rows)


def _stacked(upper: Row, lower: Row) -> list[str]:
    """Names for a header of two rows, where an upper cell may span several columns."""
    names, span = [], ""
    for top, bottom in zip_longest(upper.cells, lower.cells, fillvalue=""):
        span = top.strip() or span
        number = re.search(r"[0-9]+(?=\W*$)", span)
        options = [f"{span} {bottom}"] if bottom.strip() else [top]
        options += [f"{bottom} {number[0]}"] if number and re.search("(?i)emission|group", span) else []
        options += [f"{bottom} {span}", bottom]
        known = (name for name in options if bottom.strip() and read_header(name, common_names()))
        names.append(next(known, bottom if bottom.strip() else top))
    return names


def _is_units_row(row: Row, header: Header) -> bool:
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


def _with_units_row(header: Header, below: Sequence[Row]) -> Header:
    if below and _is_units_row(row := below[0], header):
        header.rows.append(row)
        header.notes.append(f"Row {row.number} holds no values, and was read as the row of units.")
        for position, claim in header.claims.items():
            quantity = FIELDS[claim.field].quantity
            text = row.cells[position] if position < len(row.cells) else ""
            is_chosen = claim.rank == CHOSEN and claim.unit
            if quantity and text.strip(" -") and not is_chosen and (unit := quantity.find(text)):
                header.claims[position] = claim._replace(unit=unit)
    return header


def _candidates(rows: Sequence[Row], index: int, settings: Settings) -> Iterator[Header]:
    row, below = rows[index], rows[index + 1 :]
    yield _with_units_row(_read(row.cells, [row], settings), below)
    if below and below[0].number == row.number + row.lines and not holds_data(lower := below[0]):
        is_names = not any(_NUMBER.fullmatch(cell) for cell in lower.cells)
        if is_names and sum(bool(cell.strip()) for cell in row.cells) > 1:
            pair = replace(_read(_stacked(row, lower), [row, lower], settings), stacked=True)
            pair.notes.append(f"Rows {row.number} and {lower.number} were read as one header.")
            yield _with_units_row(pair, below[1:])


def _settle_designator(header: Header, rows: Sequence[Row]) -> bool:
    """Whether the header has a designator, once the values have had their say on two vague names."""
    below = [row for row in rows if row.number > header.rows[-1].number]
    places = {claim.field: position for position, claim in header.claims.items()}
    if "designator" in places:
        # A sheet that explains the columns lists "designator" above the names of other fields.
        cells = filled_cells(below, places["designator"])
        lists_fields = any(read_header(cell, common_names()) for cell in cells[:20] if len(cell) > 2)
        return len(places) > 1 or not lists_fields or any(map(is_designator, cells))
    if "emission_class" not in places or "bandwidth_code" in places:
        return "emission_class" in places
    for field_name, becomes, pattern in (
        ("emission_class", "designator", _DESIGNATORS),
        ("necessary_bandwidth", "bandwidth_code", re.compile(CODE)),
    ):
        if field_name in places and _mostly(below, places[field_name], pattern):
            position = places[field_name]
            header.claims[position] = header.claims[position]._replace(field=becomes, unit=None)
            return True
    return False


def _merit(header: Header) -> tuple[int, int, int, int]:
    """A second row counts as header only if it adds a field or a unit, or tells column groups apart."""
    claims = header.claims.values()
    understood = sum(1 + bool(claim.unit) for claim in claims)
    told_apart = len({(claim.field, claim.group) for claim in claims})
    return understood, told_apart, sum(bool(cell.strip()) for cell in header.rows[0].cells), -header.stacked


def named_header(rows: Sequence[Row], settings: Settings) -> Header | None:
    """The row, or pair of rows, that names a designator column and the most other fields."""
    best = None
    for index, row in enumerate(rows):
        if holds_data(row):
            if best and len(best.claims) > 1:
                break
            continue
        for header in _candidates(rows, index, settings):
            named = [p for p, c in header.claims.items() if c.field in DESIGNATOR_FIELDS]
            # A column chosen by its number is found in any row, so it says nothing of this one.
            by_number = {int(c.header) - 1 for c in settings.columns if c.header.isdecimal()}
            is_better = best is None or _merit(header) > _merit(best)
            if set(named) - by_number and is_better and _settle_designator(header, rows):
                best = header
    return best


def header_by_content(rows: Sequence[Row], settings: Settings) -> Header | None:
    """Where no name is known: the one column that holds designators, and the header above it if any."""
    chosen = [int(c.header) - 1 for c in settings.columns if c.field == "designator" and c.header.isdecimal()]
    first = next((index for index, row in enumerate(rows) if holds_data(row)), len(rows))
    found = chosen or designator_columns(rows)
    if len(found) != 1:
        return None
    position, width = found[0], max((len(row.cells) for row in rows[first : first + 1]), default=0)
    # When in doubt a row is a record: a header has words throughout, and no digit over the designators.
    above = [
        _read(row.cells, [row], settings)
        for row in rows[:first]
        if re.fullmatch(r"[^0-9]+", "".join(filled_cells([row], position)))
        and not repair(row.cells[position])
        and not any(_NUMBER.fullmatch(cell) for cell in row.cells)
        and 2 * len(row.cells) > width
    ]
    header = max(above, key=_merit) if above else _read([""] * max(width, position + 1), [], settings)
    if not chosen:
        header.claims[position] = Claim("designator", EXACT)
        name = f"'{header.names[position].strip()}'" if above else position + 1
        header.notes.append(f"Column {name} was taken for the designator, going by its values.")
    if not above:
        header.notes.append("No header was found. Name other columns by number, as in --column licence_id=1.")
        return header
    return _with_units_row(header, [row for row in rows if row.number > header.rows[0].number])
