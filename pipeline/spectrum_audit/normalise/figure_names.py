"""The field that the words beside a figure name: `2.5 kHz deviation`, `PW 0.5 us`, `頻移170 Hz`."""

import re
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import NamedTuple

from spectrum_audit.layout.names import claim_of
from spectrum_audit.layout.spelling import has_word, header_key, keys_of
from spectrum_schemas.fields import NUMERIC_FIELDS

# A word, or one character of a script that has no spaces.
_WORD = re.compile(r"[A-Za-z\u0370-\u03ff]+|[^\W\d_A-Za-z]")
_CLAUSE_END = re.compile(r"[,;、。\n()\[\]0-9]")
_MOST_WORDS = 7


class Name(NamedTuple):
    field: str
    length: int  # in characters, from the figure to the name's far end


@cache
def _own_names() -> dict[str, str]:
    return {key: field for field in NUMERIC_FIELDS for key in keys_of("beside_figures", field)}


def _field_called(phrase: str) -> str | None:
    key = header_key(phrase)
    if key in _own_names():
        return _own_names()[key]
    claim = claim_of(phrase) if len(key) > 1 or not key.isascii() else None
    return claim.field if claim and claim.field in NUMERIC_FIELDS and claim.group is None else None


def clause_before(text: str) -> str:
    """The words at the end of a text, back to a mark or a number."""
    return _CLAUSE_END.split(text)[-1]


def clause_after(text: str) -> str:
    return _CLAUSE_END.split(text, maxsplit=1)[0]


def _phrases_before(clause: str) -> Iterator[str]:
    starts = [word.start() for word in _WORD.finditer(clause)]
    return (clause[start:] for start in starts[-_MOST_WORDS:])


def _phrases_after(clause: str) -> Iterator[str]:
    ends = [word.end() for word in _WORD.finditer(clause)]
    return (clause[:end] for end in reversed(ends[:_MOST_WORDS]))


@lru_cache(maxsize=1 << 14)
def names_before(clause: str) -> tuple[Name, ...]:
    """The names with which a clause ends, the longest first."""
    found = ((_field_called(phrase), len(phrase)) for phrase in _phrases_before(clause))
    return tuple(Name(field, length) for field, length in found if field)


@lru_cache(maxsize=1 << 14)
def names_after(clause: str) -> tuple[Name, ...]:
    """The names with which a clause starts, the longest first."""
    found = ((_field_called(phrase), len(phrase)) for phrase in _phrases_after(clause))
    return tuple(Name(field, length) for field, length in found if field)


@lru_cache(maxsize=1 << 14)
def says(clause: str, kind: str) -> bool:
    """Whether a clause has one of the vocabulary's `texts` of this kind."""
    return has_word(clause, "texts", kind)
