"""Splitting a cell that lists several designators."""

import re
from functools import lru_cache

from spectrum_audit.designator.repairs import is_well_formed, repair, tidy
from spectrum_schemas.designator import CODE
from spectrum_schemas.vocabulary import NO_VALUE, is_unspaced, words

_JOINING_WORDS = ("-", *words("cells", "between_items"))
_ITEM = re.compile(rf"[^\s/;,／；，、|+{''.join(filter(is_unspaced, _JOINING_WORDS))}]+")
_ESCAPED_BREAK = re.compile("(?i)&(?:amp;)?#(?:1[03]|x0?[AD]);|<br ?/?>")
_LONGEST_CELL = 4_000
_MOST_PIECES = 4  # as in "16K0 F3E J N"


def _is_one(text: str) -> bool:
    if is_well_formed(tidy(text)):
        return True
    repaired = repair(text)
    return repaired is not None and repaired.is_whole


@lru_cache(maxsize=1 << 15)
def _split(cell: str) -> tuple[str, ...]:
    if _is_one(cell):
        return (cell,)
    items = list(_ITEM.finditer(_ESCAPED_BREAK.sub(lambda match: ";" * len(match[0]), cell)))
    pieces: list[tuple[int, int, bool]] = []  # start, end, and whether it is recognisable
    index = 0
    while index < len(items):
        start = items[index].start()
        runs = range(min(index + _MOST_PIECES, len(items)) - 1, index - 1, -1)
        last = next((at for at in runs if _is_one(cell[start : items[at].end()])), None)
        end = items[index if last is None else last].end()
        text = cell[start:end]
        is_known = last is not None or bool(repair(text) or re.match(CODE, tidy(text)))
        index = (index if last is None else last) + 1
        follows_text = pieces and not pieces[-1][2] and not cell[pieces[-1][1] : start].strip(" ")
        if not is_known and follows_text:
            pieces[-1] = pieces[-1][0], end, False
        elif is_known or text.lower() not in (*_JOINING_WORDS, *NO_VALUE):
            pieces.append((start, end, is_known))
    if not any(is_known for *_, is_known in pieces):
        return (cell,)
    return tuple(cell[start:end] for start, end, _ in pieces)


def split_cell(cell: str) -> tuple[str, ...]:
    """Each designator as it is written. Free text stays in one piece, so that it is one finding."""
    return (cell,) if len(cell) > _LONGEST_CELL or cell.startswith("=") else _split(cell)
