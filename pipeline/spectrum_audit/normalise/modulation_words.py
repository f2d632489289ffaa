"""Splitting a modulation's text into the words of the vocabulary."""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import groupby, pairwise
from typing import NamedTuple

from spectrum_schemas.modulations import AMPLITUDE, ANGLE, FSK, LINEAR, OFDM, VESTIGIAL, VOCABULARY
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
    is_everyday: bool = False
    is_certain: bool = False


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
        for name in entry["names"]:
            is_everyday = name in VOCABULARY["prose"]["everyday"]
            is_certain = name in VOCABULARY["prose"]["certain"]
            words["".join(_pieces(name))] = Word(
                MODULATION, is_everyday=is_everyday, is_certain=is_certain, **facts
            )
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


def picked_out(words: Sequence[Word], *, is_prose: bool) -> list[Word]:
    """The words that name a modulation or bear on it, out of a text that has others too.

    In prose, "AM" among unknown words may be a station, as in "link to AM transmitter".
    """
    kept: list[Word] = []
    for clause in _clauses(words):
        has_strange = any(word.kind == STRANGE for word in clause)
        for at, word in enumerate(clause):
            is_vague = word.is_pulsed or (word.family in (AMPLITUDE, ANGLE) and not word.is_certain)
            may_mean_else = has_strange and (word.is_everyday or (is_prose and is_vague))
            is_stray = word.kind == NUMBER and not _is_order(clause, at)
            if word.kind not in (STRANGE, "cut_short") and not may_mean_else and not is_stray:
                kept.append(word)
    return kept


def _clauses(words: Sequence[Word]) -> list[list[Word]]:
    """The runs of words between the marks of a list."""
    return [list(run) for is_mark, run in groupby(words, lambda word: word.kind == BETWEEN) if not is_mark]


def _is_order(clause: Sequence[Word], at: int) -> bool:
    """Whether a number is a power of two that stands by a name which lacks its order."""
    number = clause[at].order or 0
    after = next((word for word in clause[at + 1 :] if word.kind not in (NUMBER, "neutral", "digital")), None)
    is_last = at + 1 == len(clause) or clause[at + 1].kind != STRANGE
    before = clause[at - 1] if at and is_last else None
    takes_order = (
        word and word.family in (LINEAR, FSK, VESTIGIAL) and not word.order for word in (after, before)
    )
    return number > 1 and number.bit_count() == 1 and any(takes_order)


def has_unknown_item(words: Sequence[Word]) -> bool:
    """Whether a list of orders has an item that may be another, as the last of `16QAM, 64QAM, 256Q` may."""
    if any(word.family == OFDM for word in words):  # its width does not depend on the order
        return False
    clauses = _clauses(words)
    named = [clause for clause in clauses if any(word.family == LINEAR for word in clause)]
    others = [clause for clause in clauses if clause not in named]
    is_unknown = (any(word.kind in (STRANGE, NUMBER, "cut_short") for word in clause) for clause in others)
    starts_with_number = (clause[0].kind == NUMBER for clause in others)
    has_cut_name = any(
        first.kind == NUMBER and second.kind in (STRANGE, "cut_short") for first, second in pairwise(words)
    )
    odd_orders = (
        first.kind == NUMBER and second.family == LINEAR and (first.order or 0).bit_count() != 1
        for first, second in pairwise(words)
    )
    return bool(named) and (
        any(odd_orders) or has_cut_name or any(starts_with_number) or (len(named) > 1 and any(is_unknown))
    )
