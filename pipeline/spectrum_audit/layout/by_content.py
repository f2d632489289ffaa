"""Where no name is known: the one column that holds designators, and the header above it if any."""

import re
from collections.abc import Sequence
from dataclasses import replace

from spectrum_audit.designator.repairs import repair
from spectrum_audit.ingest.table import Row, Table
from spectrum_audit.layout.by_values import confirm_by_values
from spectrum_audit.layout.content import (
    designator_columns,
    filled_cells,
    has_number,
    holds_data,
    is_attempt,
    mostly,
    usual_width,
)
from spectrum_audit.layout.header import Header, read_names, with_units_row
from spectrum_audit.layout.names import EXACT, Claim, claim_of
from spectrum_audit.layout.spelling import header_key, keys_of
from spectrum_audit.settings import Settings
from spectrum_audit.wording.notes import Overridable
from spectrum_audit.wording.sentences import quoted, say


def _may_be_header(row: Row, position: int, width: int) -> bool:
    """Whether a row has words throughout, and nothing like a designator. In doubt, it is a record."""
    name = "".join(filled_cells([row], position))
    others = "".join(cell for at, cell in enumerate(row.cells) if at != position and not claim_of(cell))
    is_numbered_name = re.fullmatch(r"[^0-9]{3,}[0-9]{1,3}\W?", name) and not re.search(
        "[0-9]{2}|^\\w[0-9]", others
    )
    is_word = (re.fullmatch(r"[^0-9]+", name) or is_numbered_name) and not repair(name)
    return bool(is_word) and not has_number(row) and 2 * len(row.cells) > width


def _faulty_columns(head: Sequence[Row]) -> list[int]:
    """The columns in which most values are faulty designators, beside a header that names some field."""

    def states_bandwidth(text: str) -> bool:
        return bool((meant := repair(text)) and meant.hertz and meant.is_whole)

    named = next((at for at, row in enumerate(head) if any(map(claim_of, row.cells))), None)
    if named is None:
        return []
    unclaimed = (at for at, name in enumerate(head[named].cells) if not claim_of(name))
    return [at for at in unclaimed if mostly(head[named + 1 :], at, states_bandwidth)]


def _is_instructions(table: Table, head: Sequence[Row]) -> bool:
    """A sheet that explains the register may give a designator as an example."""
    if table.sheet is None or sum(map(holds_data, head)) * 2 > len(head):
        return False
    titles = {header_key(text) for text in (table.sheet, "".join(head[0].cells))}
    fields = {claim.field for row in head if len(row.cells[0]) > 1 and (claim := claim_of(row.cells[0]))}
    is_prose = usual_width(head) == 1 and sum(not holds_data(row) for row in head) > 1
    return bool(titles.intersection(keys_of("headers", "instructions"))) or len(fields) > 1 or is_prose


def header_by_content(table: Table, head: Sequence[Row], settings: Settings) -> Header | None:
    chosen = [int(c.header) - 1 for c in settings.columns if c.field == "designator" and c.header.isdecimal()]
    found = chosen or designator_columns(head) or _faulty_columns(head)
    if len(found) != 1 or (not chosen and _is_instructions(table, head)):
        return None
    position = found[0]
    first = next(
        (index for index, row in enumerate(head) if any(map(is_attempt, filled_cells([row], position)))),
        len(head),
    )
    width = max((len(row.cells) for row in head[first : first + 1]), default=0)
    above = [
        read_names(row.cells, [row], settings) for row in head[:first] if _may_be_header(row, position, width)
    ]
    header = (
        max(above, key=lambda h: h.merit)
        if above
        else read_names([""] * max(width, position + 1), [], settings)
    )
    if not chosen:
        name = quoted(header.names[position].strip()) if above else position + 1
        note = say("Column {name} was taken for the designator, going by its values.", name=name)
        header = replace(header, claims=header.claims | {position: Claim("designator", EXACT)}, notes=(note,))
    if above:
        return confirm_by_values(with_units_row(header, head), head)
    note = Overridable(say("No header was found. Name other columns by number, as in --column licence_id=1."))
    return replace(header, notes=(*header.notes, note))
