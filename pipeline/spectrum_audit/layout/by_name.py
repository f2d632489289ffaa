"""Finding the header by the names in it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest

from spectrum_audit.ingest.table import Row, Table
from spectrum_audit.layout.content import (
    DESIGNATORS,
    filled_cells,
    has_number,
    holds_data,
    is_designator,
    mostly,
)
from spectrum_audit.layout.header import Header, read_names, with_units_row
from spectrum_audit.layout.names import common_names, read_header
from spectrum_audit.settings import Settings
from spectrum_audit.wording.sentences import say
from spectrum_schemas.designator import CODE
from spectrum_schemas.fields import DESIGNATOR_FIELDS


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


def _candidates(head: Sequence[Row], index: int, settings: Settings) -> Iterator[Header]:
    """A row as the header, and then that row with the next."""
    row = head[index]
    yield read_names(row.cells, [row], settings)
    for lower in head[index + 1 : index + 2]:
        is_names = lower.number == row.number + row.lines and not holds_data(lower) and not has_number(lower)
        if is_names and sum(bool(cell.strip()) for cell in row.cells) > 1:
            note = say(
                "Rows {upper} and {lower} were read as one header.", upper=row.number, lower=lower.number
            )
            yield replace(
                read_names(_stacked(row, lower), [row, lower], settings), is_stacked=True, notes=(note,)
            )


def _with_designator(header: Header, head: Sequence[Row]) -> Header | None:
    """The header if it has a designator, once the values have had their say on two vague names."""
    below, places = header.rows_below(head), {claim.field: at for at, claim in header.claims.items()}
    if "designator" in places:
        # A sheet that explains the columns lists "designator" above the names of other fields.
        cells = filled_cells(below, places["designator"])
        lists_fields = any(read_header(cell, common_names()) for cell in cells[:20] if len(cell) > 2)
        return header if len(places) > 1 or not lists_fields or any(map(is_designator, cells)) else None
    if "emission_class" not in places or "bandwidth_code" in places:
        return header if "emission_class" in places else None
    for name, becomes, pattern in (
        ("emission_class", "designator", DESIGNATORS),
        ("necessary_bandwidth", "bandwidth_code", re.compile(CODE)),
    ):
        if name in places and mostly(below, places[name], pattern):
            claim = header.claims[places[name]]._replace(field=becomes, unit=None)
            return replace(header, claims=header.claims | {places[name]: claim})
    return None


def header_by_name(table: Table, settings: Settings) -> Header | None:
    """The row, or pair of rows, that names a designator column and the most other fields."""
    if settings.profile and not settings.profile.has_header:
        return None
    # A column chosen by its number is found in any row, so it says nothing of this one.
    by_number = {int(choice.header) - 1 for choice in settings.columns if choice.header.isdecimal()}
    best = None
    for index, row in enumerate(table.head):
        if holds_data(row):
            if best and len(best.claims) > 1:
                break
            continue
        for candidate in _candidates(table.head, index, settings):
            if {at for at, claim in candidate.claims.items() if claim.field in DESIGNATOR_FIELDS} - by_number:
                header = with_units_row(candidate, table.head)
                if best is None or header.merit > best.merit:
                    best = _with_designator(header, table.head) or best
    return best
