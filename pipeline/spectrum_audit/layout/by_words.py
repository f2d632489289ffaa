"""Matching a header by its words, in any order, with abbreviations spelt out and fillers passed over."""

import re
from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from functools import cache
from typing import NamedTuple

from spectrum_audit.layout.spelling import (
    has_word,
    header_words,
    split_unit,
    with_humps_parted,
    without_symbol,
)
from spectrum_schemas.fields import FIELDS, is_parameter
from spectrum_schemas.units import Unit
from spectrum_schemas.vocabulary import LANGUAGES, any_word, is_unspaced, listed_words

HAVE_A_GREATEST = ("deviation", "shift", "max_mod_freq", "bit_rate", "baud")
_OTHER_RATE = {"baud": "bit_rate", "bit_rate": "baud"}  # a unit says which of the two is meant
_NAME_TABLES = ("exact", "names", "loose", "worded", "with_unit")
_MOST_WORDS = 12
_LEAST_LIKENESS = 0.85  # of a misspelt word


class Match(NamedTuple):
    field: str
    name: str
    unit: Unit | None
    number: int | None  # of its group of columns
    is_received: bool


class _Name(NamedTuple):
    field: str
    text: str
    words: tuple[str, ...]
    needs_unit: bool


def match_words(header: str) -> Match | None:
    """The field with the longest name whose words the header has, and besides them only fillers."""
    words = _spelt_out(header)
    if len(words) > _MOST_WORDS:
        return None
    matches = (_match(name, words) for name in _names_among(words))
    return next(filter(None, matches), None)


def likely_field(header: str) -> str | None:
    """The field that a header resembles: it has a name's words, perhaps misspelt, among unknown ones."""
    if has_word(header, "headers", "other_subjects") or has_word(header, "qualifiers", "receiving"):
        return None
    words = [_nearest_known(word) for word in _spelt_out(header)[:_MOST_WORDS]]
    return next((name.field for name in _names_among(words) if not name.needs_unit), None)


def _nearest_known(word: str) -> str:
    nearest = get_close_matches(word, _name_words(), n=1, cutoff=_LEAST_LIKENESS) if len(word) > 4 else []
    return nearest[0] if nearest else word


def _names_among(words: Sequence[str]) -> Iterator[_Name]:
    """The names that have no word but these, the longest first."""
    known = _name_words().intersection(words)
    return (name for name in (_names() if known else ()) if known.issuperset(name.words))


def _match(name: _Name, words: Sequence[str]) -> Match | None:
    rest = list(words)
    for word in name.words:
        rest.remove(word)
    field = name.field
    rest = without_symbol(rest, field)
    unit, rest = split_unit(rest, field)
    if not unit and field in _OTHER_RATE:
        unit, rest = split_unit(rest, _OTHER_RATE[field])
        field = _OTHER_RATE[field] if unit else field
    rest = [word for word in rest if word not in _fillers(name.field)]
    is_received = not _words_of("qualifiers", "receiving").isdisjoint(rest)
    rest = [word for word in rest if word not in _words_of("qualifiers", "receiving")]
    number = int(rest.pop()) if rest and re.fullmatch("[1-9][0-9]?", rest[-1]) else None
    return (
        None if rest or (name.needs_unit and not unit) else Match(field, name.text, unit, number, is_received)
    )


@cache
def _words_of(table: str, kind: str) -> frozenset[str]:
    return frozenset(word for text in listed_words(table, kind) for word in header_words(text))


@cache
def _fillers(field: str) -> frozenset[str]:
    fillers = _words_of("fillers", "any") | _words_of("qualifiers", "any") | _words_of("fillers", field)
    fillers |= _words_of("with_unit", field)  # as in "Chirp / sweep (MHz)"
    if field in HAVE_A_GREATEST:
        fillers |= _words_of("qualifiers", "greatest")
    return fillers | {(FIELDS[field].symbol or "").lower()}


def _listed_names() -> Iterator[tuple[str, str]]:
    """Each parameter with each of its names. A label is left out: its column makes the fingerprints."""
    for field in filter(is_parameter, FIELDS):
        for text in (field, *(text for table in _NAME_TABLES for text in listed_words(table, field))):
            if len(text) > 1 and text != "description":
                yield field, text


@cache
def _names() -> list[_Name]:
    names = [
        _Name(field, text, tuple(dict.fromkeys(_spelt_out(text))), text in listed_words("with_unit", field))
        for field, text in _listed_names()
    ]
    return sorted(
        (name for name in names if name.words), key=lambda name: (name.needs_unit, -len(name.words))
    )


@cache
def _name_words() -> frozenset[str]:
    return frozenset(word for name in _names() for word in name.words)


@cache
def _abbreviations() -> dict[str, str]:
    return {
        short: full for file in LANGUAGES.values() for short, full in file.get("abbreviations", {}).items()
    }


@cache
def _abbreviation() -> re.Pattern[str]:
    return re.compile(rf"\b{any_word(_abbreviations())}\b")


@cache
def _unspaced_word() -> re.Pattern[str]:
    """A pattern for the known words of scripts that put no spaces between them."""
    texts = [text for _, text in _listed_names()]
    texts += [text for kind in ("any", "greatest", "receiving") for text in listed_words("qualifiers", kind)]
    return re.compile(any_word(word for text in texts if is_unspaced(text) for word in header_words(text)))


def _spelt_out(header: str) -> list[str]:
    """The header's words, with abbreviations in full, and without words such as "of"."""
    text = " ".join(header_words(with_humps_parted(header)))
    if not text.isascii():
        text = _unspaced_word().sub(r" \g<0> ", text)
    text = _abbreviation().sub(lambda short: _abbreviations()[short[0]], text)
    return [word for word in text.split() if word not in _words_of("fillers", "grammar")]
