"""Reading a header as a field, a unit and a group number, whatever its case, punctuation and accents."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import cache, lru_cache
from itertools import accumulate
from typing import NamedTuple

from spectrum_schemas.fields import FIELDS
from spectrum_schemas.units import Unit

# Who said that a header means a field. The lowest rank wins; loose names rank from LOOSE up.
CHOSEN, PROFILE, EXACT, LOOSE = range(4)

_SPELLINGS = {
    "license": "licence",
    "center": "centre",
    "maximum": "max",
    "highest": "max",
    "minimum": "min",
    "lowest": "min",
    "ized": "ised",
    "ization": "isation",
    "signaling": "signalling",
    "μ": "u",
    "%": " pct ",
    "°": "o",
    "#": " no ",
}
_SPELLING = re.compile("|".join(map(re.escape, _SPELLINGS)))
_SUFFIX = re.compile(r"(?P<before>[0-9]{1,3})?(?:in)?(?P<unit>.*?)(?P<after>[0-9]{1,3})?")
_LONGEST_HEADER = 120

Names = Mapping[str, tuple[str, int]]  # a header's key to its field and rank


class Claim(NamedTuple):
    field: str
    rank: int
    unit: Unit | None = None
    group: int | None = None


@lru_cache(maxsize=4096)
def _words(header: str) -> tuple[str, ...]:
    letters = "".join(c for c in unicodedata.normalize("NFKD", header) if not unicodedata.combining(c))
    folded = _SPELLING.sub(lambda match: _SPELLINGS[match[0]], letters.lower())
    return tuple(re.findall(r"[a-z0-9]+|[^\W_a-z0-9]+", folded))


def header_key(header: str) -> str:
    return "".join(_words(header[:_LONGEST_HEADER]))


def names_of(headers: Mapping[str, Iterable[str | int]], rank: int) -> Names:
    return {
        header_key(name): (field, rank)
        for field, names in headers.items()
        for name in names
        if isinstance(name, str)
    }


@cache
def common_names() -> Names:
    names: dict[str, tuple[str, int]] = {}
    for field in FIELDS.values():
        for order, name in enumerate(field.loose_headers.split(",")):
            names[header_key(name)] = field.name, LOOSE + order
        for name in (field.name, field.symbol or "", *field.headers.split(",")):
            names[header_key(name)] = field.name, EXACT
    del names[""]
    return names


def read_header(header: str, names: Names) -> Claim | None:
    """The field that a header starts with, if all that follows is its symbol, a unit or a number."""
    words = _words(header[:_LONGEST_HEADER])
    key, word_ends = "".join(words), set(accumulate(map(len, words)))
    for length in range(len(key), 0, -1):
        if key[:length] in names:
            field, rank = names[key[:length]]
            rest, symbol = key[length:], (FIELDS[field].symbol or "").lower()
            # "MHz" is not M in Hz, nor "pulse widths" a width in seconds.
            if rest and length not in word_ends and not rest[0].isdigit() and (length < 3 or len(rest) < 2):
                continue
            for suffix in (rest, rest.removeprefix(symbol)):
                if claim := _with_suffix(field, rank, suffix):
                    return claim
    return None


def _with_suffix(field: str, rank: int, suffix: str) -> Claim | None:
    quantity = FIELDS[field].quantity
    if suffix and quantity and (unit := quantity.by_key.get(suffix)):
        return Claim(field, rank, unit)
    parts = _SUFFIX.fullmatch(suffix)
    assert parts
    unit = quantity.by_key.get(parts["unit"]) if quantity and parts["unit"] else None
    number = parts["before"] or parts["after"]
    if (parts["unit"] or suffix.endswith("in")) and not unit:
        return None
    return Claim(field, rank, unit, int(number) if number else None)
