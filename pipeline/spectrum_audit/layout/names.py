"""Reading a header as a field, a unit and a group number, whatever its case, punctuation and accents."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, lru_cache
from itertools import accumulate
from typing import NamedTuple

from spectrum_audit.layout.by_words import HAVE_A_GREATEST, match_words
from spectrum_audit.layout.spelling import header_key, header_words, keys_of, without_peak_to_peak
from spectrum_schemas.fields import FIELDS, is_parameter
from spectrum_schemas.units import Unit
from spectrum_schemas.vocabulary import LANGUAGES, any_word, is_unspaced, listed_words

# Who said that a header means a field. The lowest rank wins. From NAMED on, a name adds its place in a list.
CHOSEN = 0
PROFILE = 1
EXACT = 2
NAMED = 100
QUALIFIED = 500
LOOSE = 1000
WORDED = 2000
RECEIVER = 1000  # the group of the receiver's columns, which share nothing with the transmitter's

_SUFFIX = re.compile(r"(?P<before>[0-9]{1,3})?(?:in)?(?P<unit>.*?)(?P<after>[0-9]{1,3})?")
_MOST_READINGS = 20

Names = Mapping[str, tuple[str, int]]  # a header's key to its field and rank


class Claim(NamedTuple):
    field: str
    rank: int
    unit: Unit | None = None
    group: int | None = None
    name: str = ""  # the key of the name that matched


def names_of(headers: Mapping[str, Iterable[str | int]], rank: int) -> Names:
    return {
        header_key(name): (field, rank)
        for field, names in headers.items()
        for name in names
        if isinstance(name, str)
    }


@cache
def common_names() -> Names:
    ranked = []
    for name, field in FIELDS.items():
        if (
            name == "assignment_id"
        ):  # as a header it may be the only name for the licence: see `assignments.py`
            continue
        own_rank = EXACT if name in LANGUAGES["en"]["exact"] else NAMED
        if name == "description":  # registers describe sites and licensees too, so this needs proof
            continue
        ranked += [(own_rank, own, name) for own in (name, field.symbol or "", *listed_words("exact", name))]
        for table, rank in (("names", NAMED), ("loose", LOOSE)):
            ranked += [(rank + at, other, name) for at, other in enumerate(listed_words(table, name), 1)]
    return {header_key(text): (name, rank) for rank, text, name in sorted(ranked, reverse=True) if text}


@lru_cache(maxsize=1 << 14)
def claim_of(header: str) -> Claim | None:
    """The field that a header names, in any language, with its unit and its group."""
    plain = without_peak_to_peak(header)
    claim = _by_name(plain) or _by_words(plain)
    return claim and as_measured(claim, header)


def as_measured(claim: Claim, header: str) -> Claim:
    """Take a deviation that is measured from peak to peak for what it is, the shift."""
    is_shift = claim.field == "deviation" and without_peak_to_peak(header) != header
    return claim._replace(field="shift") if is_shift else claim


def _by_words(header: str) -> Claim | None:
    if not (match := match_words(header)):
        return None
    claim = Claim(match.field, WORDED, match.unit, match.number, header_key(match.name))
    return _as_received(claim) if match.is_received else claim


def _as_received(claim: Claim) -> Claim | None:
    """Give a claim to the receiver. Its bandwidth may be its filter's, which is no emission's width."""
    is_of_emission = is_parameter(claim.field) and claim.field not in ("necessary_bandwidth", "channel_width")
    return claim._replace(group=RECEIVER) if is_of_emission else None


def _by_name(header: str) -> Claim | None:
    """Match a name alone, with qualifiers, after its table's, or in two languages."""
    if claim := read_header(header, common_names()):
        return claim if header.isascii() else claim._replace(rank=max(claim.rank, NAMED))
    owner, _, own = header.rpartition(".")
    # In `rx.frequency` the first part is no table's name.
    is_received = _qualifiers()["receiving"].search(" ".join(header_words(owner)))
    claims = (_qualified(text) for text in (header, f"rx {own}" if is_received else own))
    claim = next(filter(None, claims), None) or _in_two_languages(header)
    return claim and claim._replace(rank=QUALIFIED + claim.rank)


def _qualified(header: str) -> Claim | None:
    readings = [(" ".join(header_words(header)), frozenset[str]())]
    for text, kinds in readings:  # grows, as each qualifier is taken off in turn
        claim = _read_words(text.split(), common_names())
        is_sure = claim and (claim.rank < LOOSE or "greatest" in kinds)
        if claim and is_sure and (len(claim.name) > 2 or not claim.name.isascii()):
            if "receiving" in kinds:
                return _as_received(claim)
            if "greatest" not in kinds or claim.field in HAVE_A_GREATEST:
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
        spaced = any_word(word for word in spelt if not is_unspaced(word))
        unspaced = any_word(word for word in spelt if is_unspaced(word))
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
    return _read_words(header_words(header), names)


def _read_words(words: Sequence[str], names: Names) -> Claim | None:
    key = "".join(words)
    word_ends = set(accumulate(map(len, words)))
    for length in range(len(key), 0, -1):
        if key[:length] in names:
            field, rank = names[key[:length]]
            rest = key[length:]
            symbol = (FIELDS[field].symbol or "").lower()
            # "MHz" is not M in Hz, nor "pulse widths" a width in seconds.
            if rest and length not in word_ends and not rest[0].isdigit() and (length < 3 or len(rest) < 2):
                continue
            # The M of "(M) (Hz)" is a word of its own, and so no prefix of the unit.
            is_symbol_first = rest.startswith(symbol) and length + len(symbol) in word_ends
            suffixes = [rest, rest.removeprefix(symbol)]
            for suffix in reversed(suffixes) if is_symbol_first else suffixes:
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
