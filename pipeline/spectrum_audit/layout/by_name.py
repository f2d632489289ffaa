"""Finding the header by the names in it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest

from spectrum_audit.ingest.table import Row, Table
from spectrum_audit.layout.by_values import confirm_by_values
from spectrum_audit.layout.content import has_number, have_numbers_alike, holds_data, is_mostly_numbers
from spectrum_audit.layout.header import Header, read_names, units_in_title, with_units_row
from spectrum_audit.layout.link_ends import HEADING_MARK
from spectrum_audit.layout.names import claim_of
from spectrum_audit.layout.spelling import has_word
from spectrum_audit.settings import Settings
from spectrum_audit.wording.sentences import say
from spectrum_schemas.fields import DESIGNATOR_FIELDS


def _stacked_names(upper: Row, lower: Row) -> list[str]:
    """Names for a header of two rows, where an upper cell may span several columns."""
    names = []
    spans = []
    span = ""
    for top, bottom in zip_longest(upper.cells, lower.cells, fillvalue=""):
        span = top.strip() or span
        spans.append(span)
        number = re.search(r"[0-9]+(?=\W*$)", span)
        options = [f"{span} {bottom}"] if bottom.strip() else [top]
        options += [f"{bottom} {number[0]}"] if number and re.search("(?i)emission|group", span) else []
        options += [f"{bottom} {span}", bottom]
        known = (name for name in options if bottom.strip() and claim_of(name))
        if bottom.strip() and has_word(
            span, "qualifiers", "receiving"
        ):  # or it would pass for the transmitter's
            names.append(options[0])
        else:
            names.append(next(known, bottom if bottom.strip() else top))
    return _with_ends_apart(names, spans)


def _with_ends_apart(names: list[str], spans: Sequence[str]) -> list[str]:
    """Where each of several headings has a designator of the same name, put the heading before its names."""
    claims = (claim_of(name) for name in names)
    places = [
        at for at, claim in enumerate(claims) if claim and claim.field == "designator" and not claim.group
    ]
    headings = {spans[at] for at in places}
    is_repeated = len({names[at] for at in places}) == 1 and len(headings) == len(places) > 1
    return [
        f"{span}{HEADING_MARK}{name}" if is_repeated and span in headings and name.strip() else name
        for span, name in zip(spans, names, strict=True)
    ]


def _candidates(head: Sequence[Row], index: int, settings: Settings) -> Iterator[Header]:
    """A row as the header, and then that row with the next."""
    row = head[index]
    yield read_names(row.cells, [row], settings)
    for lower in head[index + 1 : index + 2]:
        is_names = lower.number == row.number + row.lines and not holds_data(lower) and not has_number(lower)
        if is_names and not units_in_title(row.cells) and sum(bool(cell.strip()) for cell in row.cells) > 1:
            note = say(
                "Rows {upper} and {lower} were read as one header.", upper=row.number, lower=lower.number
            )
            yield replace(
                read_names(_stacked_names(row, lower), [row, lower], settings), is_stacked=True, notes=(note,)
            )


def _is_record(head: Sequence[Row], index: int) -> bool:
    """Whether a row is plainly no header. Reading a row as names is slow."""
    if holds_data(head[index]):
        return True
    if index == 0:
        return False
    with_neighbours = head[index - 1 : index + 2]
    return all(map(is_mostly_numbers, with_neighbours)) or have_numbers_alike(with_neighbours)


def header_by_name(table: Table, head: Sequence[Row], settings: Settings) -> Header | None:
    """The row, or pair of rows, that names a designator column and the most other fields."""
    if settings.profile and not settings.profile.has_header:
        return None
    # A column chosen by its number is found in any row, so it says nothing of this one.
    by_number = {int(choice.header) - 1 for choice in settings.columns if choice.header.isdecimal()}
    best = None
    for index, row in enumerate(head):
        if best and len(best.claims) > 1 and (holds_data(row) or has_number(row)):
            break
        if _is_record(head, index):
            continue
        for candidate in _candidates(head, index, settings):
            if {at for at, claim in candidate.claims.items() if claim.field in DESIGNATOR_FIELDS} - by_number:
                header = with_units_row(candidate, head)
                is_whole = header.is_stacked and _repeats_name(header)
                if best is None or header.merit > best.merit or (is_whole and best.rows[0] is row):
                    best = confirm_by_values(header, head) or best
    return best


def _repeats_name(header: Header) -> bool:
    """Whether the designator's name was merged over both rows of the header."""
    upper, lower = (row.cells for row in header.rows[:2])
    named = (at for at, claim in header.claims.items() if claim.field in DESIGNATOR_FIELDS)
    return upper != lower and any(upper[at : at + 1] == lower[at : at + 1] != [""] for at in named)
