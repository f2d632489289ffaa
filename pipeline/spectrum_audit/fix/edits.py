"""Where in a cell's text its corrections go."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from spectrum_audit.designator.lists import split_cell
from spectrum_audit.fix.corrections import Correction
from spectrum_schemas.designator import ESCAPED_RETURN, FOOTNOTE_MARK
from spectrum_schemas.vocabulary import is_ditto_mark

_PADDING = r"[\s\x00\u200b-\u200f\u2060\ufeff]*"
_PADDED = re.compile(f"({_PADDING})(.*?){_PADDING}", re.DOTALL)
_EMPHASIS = "*_`"  # in a Markdown table


class Edit(NamedTuple):
    start: int
    end: int
    new: str


def edits_in(cell: str, corrections: Sequence[Correction]) -> list[Edit]:
    """The edits that make these corrections. Padding and the other designators stay as they are."""
    padded = _PADDED.fullmatch(cell)
    assert padded
    wanted = {correction.old: correction.new for correction in corrections}
    start = padded.end(1)
    content = padded[2]
    if content in wanted:
        return [Edit(start, start + len(content), wanted[content])]
    if None in wanted and not is_ditto_mark(content):
        # Only the first designator of a list can be told from the two columns.
        is_whole = corrections[0].shown is not None or len(split_cell(content)) == 1
        is_changed = content != wanted[None] and is_whole
        return [Edit(start, start + len(content), wanted[None])] if is_changed else []
    if quoted := re.fullmatch('="([^"]*)"', content):
        content = quoted[1]
    found = []
    for piece in split_cell(re.sub(FOOTNOTE_MARK, r"\1\2", content.replace(ESCAPED_RETURN, "\n").strip())):
        start = cell.index(piece, start)
        bare = piece if piece in wanted else piece.strip(_EMPHASIS)
        if bare in wanted:
            at = start + piece.index(bare)
            found.append(Edit(at, at + len(bare), wanted[bare]))
        start += len(piece)
    return found


def apply_edits(cell: str, edits: Sequence[Edit]) -> str:
    for start, end, new in reversed(edits):
        cell = cell[:start] + new + cell[end:]
    return cell
