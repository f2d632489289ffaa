"""A header's words, in one spelling whatever its case, punctuation and accents."""

import re
from collections.abc import Sequence
from functools import cache, lru_cache

from spectrum_schemas.fields import FIELDS
from spectrum_schemas.units import Unit
from spectrum_schemas.vocabulary import any_word, folded, is_unspaced, listed_words, words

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
_LONGEST_HEADER = 120
_LONGEST_UNIT = 3  # words, as in "k bit s"
_PEAK_TO_PEAK = re.compile(rf"(?i)(?<![a-z]){any_word(words('cells', 'peak_to_peak'))}(?![a-z])")


@lru_cache(maxsize=4096)
def header_words(header: str) -> tuple[str, ...]:
    """Split a header into its words: `Max. Deviation (kHz)` gives max, deviation, khz."""
    spelt = _SPELLING.sub(lambda match: _SPELLINGS[match[0]], folded(header[:_LONGEST_HEADER]))
    return tuple(re.findall(r"[a-z0-9]+|[^\W_a-z0-9]+", spelt))


@lru_cache(maxsize=4096)
def header_key(header: str) -> str:
    """A header's words run together, so that `BitRate` and `bit_rate` are one."""
    return "".join(header_words(header))


@cache
def keys_of(table: str, kind: str) -> tuple[str, ...]:
    """Some of the vocabulary as header keys, the longest first."""
    return tuple(sorted(set(map(header_key, listed_words(table, kind))), key=lambda key: (-len(key), key)))


def has_word(header: str, table: str, kind: str) -> bool:
    """Whether a header has one of the vocabulary's words of this kind."""
    spaced = " ".join(["", *header_words(with_humps_parted(header)), ""])
    spellings = (" ".join(header_words(word)) for word in listed_words(table, kind))
    return any((word if is_unspaced(word) else f" {word} ") in spaced for word in spellings)


def with_humps_parted(header: str) -> str:
    """Put a space between the words of `ChannelSpacing`."""
    return re.sub("(?<=[a-z])(?=[A-Z])", " ", header)


def without_peak_to_peak(header: str) -> str:
    return _PEAK_TO_PEAK.sub(" ", header)


def without_symbol(words: Sequence[str], field: str) -> list[str]:
    """Leave out the formula's symbol, so that the M of `(M) (Hz)` is not taken for mega."""
    rest = list(words)
    symbol = (FIELDS[field].symbol or "").lower()
    # The s of "bit/s" is part of a unit, so only a symbol that leads counts.
    return rest[1:] if rest[:1] == [symbol] else rest


def split_unit(words: Sequence[str], field: str) -> tuple[Unit | None, list[str]]:
    """The last of the field's units that these words spell, and the words without it."""
    quantity = FIELDS[field].quantity
    for end in range(len(words), 0, -1) if quantity else ():
        for start in range(max(end - _LONGEST_UNIT, 0), end):
            if quantity and (unit := quantity.by_key.get("".join(words[start:end]))):
                return unit, [*words[:start], *words[end:]]
    return None, list(words)


def unit_in(header: str, field: str) -> Unit | None:
    """The unit that a header gives for this field, whatever stands beside it. Each bracket stands alone."""
    for part in reversed(re.split(r"[()\[\]{}（）,，;]", header)):
        if unit := split_unit(header_words(part), field)[0]:
            return unit
    return None
