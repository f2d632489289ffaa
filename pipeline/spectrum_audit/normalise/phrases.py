"""What is written around and between the numbers of a cell: `≤5`, `2.5/5`, `0.3~3 kHz`, `10 kHz p-p`."""

import re
import unicodedata
from typing import NamedTuple

from spectrum_schemas.vocabulary import NO_FIGURE, any_word, words

PEAK = "peak"
PEAK_TO_PEAK = "peak_to_peak"

_LONGEST_TEXT = 200
_MOST_SETTINGS = 16


def _whole_word(choices: tuple[str, ...]) -> str:
    """A pattern for these words where no Latin letter adjoins them."""
    return rf"(?<![a-z]){any_word(choices)}(?![a-z])"


def _aside(kind: str) -> re.Pattern[str]:
    """A pattern for the vocabulary's words of this kind, in brackets or not."""
    word = any_word(words("cells", kind))
    # Only a Latin word needs its neighbours looked at: "5kHz以下" has no space.
    bounded = rf"(?:(?<![a-z])|(?![a-z])){word}(?:(?![a-z])|(?<![a-z]))"
    return re.compile(rf"(?i)\( *{word} *\)|{bounded}")


_MEASURES = {PEAK_TO_PEAK: _aside(PEAK_TO_PEAK), PEAK: _aside(PEAK)}
_BOUND = _aside("bounds")
_NO_FIGURE = re.compile(rf"(?i)(?:{_whole_word(NO_FIGURE)}[\s+/&,()-]*+)++")
_DATE = re.compile(r"[0-9]{1,2}/[0-9]{1,2}/(?:19|20)[0-9]{2}|(?:19|20)[0-9]{2}/[0-9]{1,2}/[0-9]{1,2}")
_NEXT_NUMBER = r"\s*(?=±?\.?[0-9])"
# A bare comma or line break may stand inside one number, so it parts two only after a unit.
_BETWEEN_SETTINGS = re.compile(
    rf"(?i)\s*(?:[/|;、]|,\s|(?<=[a-z%])[,\n]|{_whole_word(words('cells', 'between_items'))}){_NEXT_NUMBER}"
)
_RANGE_MARK = rf"(?:[-~–—−〜…]|\.\.+|{any_word(words('cells', 'between_ends'))})"
# The dash of 1e-6, or of +/-5, parts no range.
_BETWEEN_ENDS = re.compile(rf"(?i)(?<=[^\s+/])(?<![0-9]e)\s*{_RANGE_MARK}{_NEXT_NUMBER}")
_UNIT = re.compile(r"(?<=[0-9])\s*([^\d\s.,][^\d]*)$")


class Phrase(NamedTuple):
    numbers: tuple[str, ...]  # each as a cell of its own would write it; none if it gives no figure
    is_range: bool = False
    measure: str | None = None  # PEAK or PEAK_TO_PEAK, if it says so


def read_phrase(text: str) -> Phrase | None:
    """Take a cell apart into its numbers. Whether each of them can be read is not decided here."""
    text = unicodedata.normalize("NFKC", text).strip()
    if len(text) > _LONGEST_TEXT or _DATE.fullmatch(text):
        return None
    if _NO_FIGURE.fullmatch(text):
        return Phrase(())
    measure = next((name for name, pattern in _MEASURES.items() if pattern.search(text)), None)
    if measure:
        text = _MEASURES[measure].sub(" ", text)
    ends = [_without_bounds(end) for end in _BETWEEN_ENDS.split(text.strip())]
    if len(ends) == 2 and all(re.search("[0-9]", end) for end in ends):
        return Phrase(_with_shared_unit(ends), is_range=True, measure=measure)
    settings = [_without_bounds(setting) for setting in _BETWEEN_SETTINGS.split(text.strip())]
    if len(settings) > _MOST_SETTINGS or not all(re.search("[0-9]", setting) for setting in settings):
        return None
    return Phrase(_with_shared_unit(settings), measure=measure)


def _without_bounds(text: str) -> str:
    """Take words such as "max" off both ends of a number."""
    parts = re.fullmatch(r"(?s)(\D*)(.*?)(\D*)", text)
    assert parts
    return (_BOUND.sub("", parts[1]) + parts[2] + _BOUND.sub("", parts[3])).strip(" ,")


def _with_shared_unit(numbers: list[str]) -> tuple[str, ...]:
    """In "2.5/5 kHz" the last unit serves every number that has none."""
    unit = _UNIT.search(numbers[-1])
    if not unit:
        return tuple(numbers)
    return tuple(number if re.search(r"[^\d\s.,±]", number) else f"{number} {unit[1]}" for number in numbers)
