"""Reading a header as a field, a unit and a group number, whatever its case, punctuation and accents."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, lru_cache
from itertools import accumulate
from typing import NamedTuple

from spectrum_schemas.fields import FIELDS
from spectrum_schemas.units import Unit
from spectrum_schemas.vocabulary import LANGUAGES, any_word, folded, is_unspaced, listed_words

# Who said that a header means a field. The lowest rank wins. From NAMED on, a name adds its place in a list.
CHOSEN, PROFILE, EXACT, NAMED, QUALIFIED, LOOSE = 0, 1, 2, 100, 500, 1000
RECEIVER = 1000  # the group of a designator that is the receiver's, and shares no parameters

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
_MOST_READINGS = 20
_HAVE_A_GREATEST = ("deviation", "shift", "max_mod_freq", "bit_rate", "baud")

Names = Mapping[str, tuple[str, int]]  # a header's key to its field and rank


class Claim(NamedTuple):
    field: str
    rank: int
    unit: Unit | None = None
    group: int | None = None
    name: str = ""  # the key of the name that matched


@lru_cache(maxsize=4096)
def header_words(header: str) -> tuple[str, ...]:
    spelt = _SPELLING.sub(lambda match: _SPELLINGS[match[0]], folded(header))
    return tuple(re.findall(r"[a-z0-9]+|[^\W_a-z0-9]+", spelt))


@lru_cache(maxsize=4096)
def header_key(header: str) -> str:
    return "".join(header_words(header[:_LONGEST_HEADER]))


def names_of(headers: Mapping[str, Iterable[str | int]], rank: int) -> Names:
    return {
        header_key(name): (field, rank)
        for field, names in headers.items()
        for name in names
        if isinstance(name, str)
    }


@cache
def keys_of(table: str, kind: str) -> tuple[str, ...]:
    """Some of the vocabulary as header keys, the longest first."""
    return tuple(sorted(set(map(header_key, listed_words(table, kind))), key=lambda key: (-len(key), key)))


@cache
def common_names() -> Names:
    ranked = []
    for name, field in FIELDS.items():
        own_rank = EXACT if name in LANGUAGES["en"]["exact"] else NAMED
        ranked += [(own_rank, own, name) for own in (name, field.symbol or "", *listed_words("exact", name))]
        for table, rank in (("names", NAMED), ("loose", LOOSE)):
            ranked += [(rank + at, other, name) for at, other in enumerate(listed_words(table, name), 1)]
    return {header_key(text): (name, rank) for rank, text, name in sorted(ranked, reverse=True) if text}


@lru_cache(maxsize=1 << 14)
def claim_of(header: str) -> Claim | None:
    """What a header says in any language: a name alone, with qualifiers, after its table's, or twice over."""
    if claim := read_header(header, common_names()):
        return claim if header.isascii() else claim._replace(rank=max(claim.rank, NAMED))
    owner, _, own = header.rpartition(".")
    # In `rx.frequency` the first part is no table's name.
    is_received = _qualifiers()["receiving"].search(" ".join(header_words(owner[:_LONGEST_HEADER])))
    claims = (_qualified(text) for text in (header, f"rx {own}" if is_received else own))
    claim = next(filter(None, claims), None) or _in_two_languages(header)
    return claim and claim._replace(rank=QUALIFIED + claim.rank)


def _qualified(header: str) -> Claim | None:
    readings = [(" ".join(header_words(header[:_LONGEST_HEADER])), frozenset[str]())]
    for text, kinds in readings:  # grows, as each qualifier is taken off in turn
        claim = _read_words(text.split(), common_names())
        is_sure = claim and (claim.rank < LOOSE or "greatest" in kinds)
        if claim and is_sure and (len(claim.name) > 2 or not claim.name.isascii()):
            if "receiving" in kinds:
                return claim._replace(group=RECEIVER) if claim.field == "designator" else None
            if "greatest" not in kinds or claim.field in _HAVE_A_GREATEST:
                return claim
        for kind, pattern in _qualifiers().items() if len(readings) < _MOST_READINGS else ():
            readings += [
                (f"{text[: m.start()]} {text[m.end() :]}".strip(), kinds | {kind})
                for m in pattern.finditer(text)
            ]
    return None


@cache
def _qualifiers() -> dict[str, re.Pattern[str]]:
    def pattern(kind: str) -> re.Pattern[str]:
        spelt = [" ".join(header_words(word)) for word in listed_words("qualifiers", kind)]
        spaced, unspaced = (any_word(w for w in spelt if is_unspaced(w) == flag) for flag in (False, True))
        return re.compile(rf"\b{spaced}\b|{unspaced}")

    return {kind: pattern(kind) for kind in ("any", "greatest", "receiving")}


def _in_two_languages(header: str) -> Claim | None:
    parts = re.split(r"[\n/]|(?<=[^\0-\u024f])[\s(（]*(?=[A-Za-z]{4})", header, maxsplit=1)
    first, *rest = (_qualified(part) for part in parts)
    if first and rest and rest[0] and rest[0].field == first.field:
        return first._replace(unit=first.unit or rest[0].unit, group=first.group or rest[0].group)
    return None


def read_header(header: str, names: Names) -> Claim | None:
    """The field that a header starts with, if all that follows is its symbol, a unit or a number."""
    return _read_words(header_words(header[:_LONGEST_HEADER]), names)


def _read_words(words: Sequence[str], names: Names) -> Claim | None:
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
                    return claim._replace(name=key[:length])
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


@lru_cache(maxsize=4096)
def is_counter_name(header: str) -> bool:
    """Whether it is a name such as `id`, which every table may give to its own row numbers."""
    return header_key(header) in ("", *keys_of("headers", "row_counter"))
