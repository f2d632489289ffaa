"""A number with a remark beside it: `156.800 (Ch 16)`, `1500 baud, NRZ`, `146.940-`."""

import re
import unicodedata

from spectrum_audit.normalise.descriptions import phrases_in
from spectrum_audit.normalise.modulation import understand
from spectrum_audit.normalise.text_figures import amounts_in
from spectrum_schemas.fields import FIELDS
from spectrum_schemas.modulations import UNKNOWN
from spectrum_schemas.units import CHIP_RATE, is_unit
from spectrum_schemas.vocabulary import any_word, words

_CHANNEL_NUMBER = re.compile(rf"(?i){any_word(words('texts', 'channel_number'))}[ .#]*[0-9]{{1,4}} ?[A-Z]?")
_IN_BRACKETS = re.compile(r"(?s)(?P<figure>[^(\[]*[0-9][^(\[]*)[(\[](?P<remark>[^)\]]*)[)\]][^0-9]*")
_AFTER_COMMA = re.compile(r"(?s)(?P<figure>[^,;]*[0-9][^,;]*)[,;] *(?P<remark>[^\W\d].*)")
# A repeater's direction, a paired channel such as 74X, or a letter or word that no unit starts like.
_AFTER_FREQUENCY = re.compile(
    r"(?P<figure>[0-9][0-9.,]*(?: ?[kMG]Hz)?)(?: ?[-+]| ?/ ?[0-9]{1,3}[XYWZ]| [A-FI-JLN-Z][A-Za-z]*)"
)


def is_no_figure(text: str, field: str) -> bool:
    """Whether a cell gives something else, and is no fault: a channel's number, or chips in place of bits."""
    is_chip_rate = [amount.quantity for amount in amounts_in(text)] == [CHIP_RATE]
    return bool(_CHANNEL_NUMBER.fullmatch(text.strip())) or (is_chip_rate and field in ("bit_rate", "baud"))


def without_remark(text: str, field: str) -> tuple[str, str] | None:
    """A cell's leading figure, and its field: that of the column, unless the cell names another."""
    text = unicodedata.normalize("NFKC", text).strip()
    parts = _IN_BRACKETS.fullmatch(text) or _AFTER_COMMA.fullmatch(text)
    if parts and is_unit(parts["remark"]):
        return f"{parts['figure'].strip()} {parts['remark']}", field
    if parts:
        figure = parts["figure"].strip()
        named = (
            _named_figure(f"{figure} {parts['remark']}", field)
            if not re.search("[0-9]", parts["remark"])
            else None
        )
        return named or _named_figure(figure, field) or (figure, field)
    if field == "frequency" and (parts := _AFTER_FREQUENCY.fullmatch(text)):
        return parts["figure"], field
    return _named_figure(text, field) or _before_words(text, field)


def _named_figure(text: str, field: str) -> tuple[str, str] | None:
    """The one figure of a text such as `170 Hz shift`, if its name is a field of the column's quantity."""
    phrases = list(phrases_in(text, "."))
    if len(phrases) != 1 or len(amounts_in(text)) != 1 or phrases[0].field not in FIELDS:
        return None
    (phrase,) = phrases
    assert phrase.field
    is_alike = phrase.field == field or {phrase.field, field} == {"deviation", "shift"}
    return (text[phrase.amount.start : phrase.amount.end], phrase.field) if is_alike else None


def _before_words(text: str, field: str) -> tuple[str, str] | None:
    """The figure before some words. Without a unit of its own, those must be known: `2.5 kg` is no figure."""
    amounts = amounts_in(text)
    if not amounts or amounts[0].start > 0:
        return None
    first = amounts[0]
    remark = text[first.end :]
    if not re.match(r" +[^\W\d]|[^\0-\u024f]", remark):
        return None
    is_known = len(remark.strip()) > 2 and understand(remark).family != UNKNOWN
    return (text[: first.end], field) if first.quantity or is_known else None
