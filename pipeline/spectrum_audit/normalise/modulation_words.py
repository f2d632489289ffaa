"""Splitting a modulation's text into the words of the vocabulary."""

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from spectrum_schemas.modulations import VOCABULARY
from spectrum_schemas.vocabulary import folded

MODULATION = "modulation"
NUMBER = "number"
BETWEEN = "between"
STRANGE = "strange"

_LIST_MARKS = ",;、&|\n"
_PIECE = re.compile(rf"[a-z]+|[0-9]+|[^\W_]|[{_LIST_MARKS}?]")
_LONGEST_NAME = 7  # pieces


class Word(NamedTuple):
    kind: str  # one of the four above, or the name of a list of qualifiers
    family: str | None = None
    order: int | None = None  # also a number's value
    waveform: str | None = None
    first_symbol: str | None = None
    bit_rate: float | None = None
    may_be_coding: bool = False
    is_pulsed: bool = False


def _pieces(text: str) -> list[str]:
    return _PIECE.findall(folded(text))


@cache
def _known() -> dict[str, Word]:
    """Each word of the vocabulary, under its pieces run together."""
    words = {mark: Word(BETWEEN) for mark in _LIST_MARKS}
    for kind, names in VOCABULARY["qualifiers"].items():
        words |= {"".join(_pieces(name)): Word(kind) for name in names}
    for entry in VOCABULARY["modulations"]:
        facts = {key: value for key, value in entry.items() if key != "names"}
        word = Word(MODULATION, **facts)
        words |= {"".join(_pieces(name)): word for name in entry["names"]}
    return words


def words_in(text: str) -> Iterator[Word]:
    """The words of a text. The longest name wins, so `PCM/FM` is one word and `AM/FM` two."""
    pieces = _pieces(text)
    while pieces:
        for length in range(min(len(pieces), _LONGEST_NAME), 0, -1):
            if word := _known().get("".join(pieces[:length])):
                break
        else:
            is_number = pieces[0].isascii() and pieces[0].isdigit()
            word = Word(NUMBER, order=int(pieces[0])) if is_number else Word(STRANGE)
        yield word
        pieces = pieces[length:]
