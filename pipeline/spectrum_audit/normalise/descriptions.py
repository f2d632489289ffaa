"""Reading a text such as `QPSK 2 Msps, alpha 0.25`: its modulation, and each figure whose field is certain.

A field is certain by the unit alone, or by a name beside the figure. Any other figure is passed over.
"""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from spectrum_audit.normalise.figure_names import (
    Name,
    clause_after,
    clause_before,
    names_after,
    names_before,
    says,
)
from spectrum_audit.normalise.modulation import Modulation, understand
from spectrum_audit.normalise.text_figures import Amount, amounts_in
from spectrum_schemas import units
from spectrum_schemas.fields import FIELDS
from spectrum_schemas.modulations import OFDM, SWEEP, UNKNOWN
from spectrum_schemas.vocabulary import any_word, words

OWN_CHANNEL = "own_channel"  # in place of a field: the channel that OFDM or a cellular system fills
LONGEST_TEXT = 400

_NAMED_FIELDS = (
    "deviation",
    "shift",
    "max_mod_freq",
    "subcarrier",
    "pulse_width",
    "rise_time",
    "chirp_width",
    "roll_off",
    "ofdm_subcarriers",
    "subcarrier_spacing",
    "channel_width",
    "necessary_bandwidth",
)
_BY_UNIT = ((units.BIT_RATE, "bit_rate"), (units.SYMBOL_RATE, "baud"), (units.CHIP_RATE, "baud"))
_WIDTHS = ("channel_width", "necessary_bandwidth")
_WIDEST_SHIFT_HZ = 25e3  # a greater one is a repeater's offset
_WIDE_CHANNELS_HZ = (200e6, 320e6, 400e6)  # any other figure above 160 MHz is a band, as in "LTE 700 MHz"
_WI_FI = re.compile(r"802\.11[a-z]*")
_CLAUSES = re.compile(r"(?<![0-9]),|,(?![0-9])|[;、。\n()]")
_PEAK_TO_PEAK = re.compile(rf"(?i)(?<![a-z]){any_word(words('cells', 'peak_to_peak'))}(?![a-z])")


class Figure(NamedTuple):
    field: str
    value: float
    is_end: bool  # of a range
    words: str  # those that it was read from


class Description(NamedTuple):
    figures: tuple[Figure, ...]
    modulation: Modulation


class Phrase(NamedTuple):
    """An amount with the field that its name or its unit gives, if any."""

    amount: Amount
    field: str | None
    start: int
    end: int


@lru_cache(maxsize=4096)
def read_description(text: str, decimal: str = ".", *, is_prose: bool = True) -> Description:
    """Read one text. `is_prose` is false for a cell that is meant to hold a modulation."""
    if len(text) > LONGEST_TEXT:
        return Description((), Modulation() if is_prose else Modulation(UNKNOWN))
    plain = _without_history(unicodedata.normalize("NFKC", re.sub("[¼-¾⅐-⅞]", r" \g<0> ", text)))
    phrases = list(phrases_in(plain, decimal))
    modulation = understand(_without(phrases, plain) if phrases else plain, is_prose=is_prose)
    if any(phrase.amount.quantity is units.CHIP_RATE for phrase in phrases):
        modulation = modulation._replace(is_wider=True)
    figures = tuple(figure for phrase in phrases for figure in _figures_of(phrase, modulation, plain))
    if figures and modulation.family == UNKNOWN:
        modulation = Modulation()
    return Description(figures, modulation)


def _without_history(text: str) -> str:
    clauses = _CLAUSES.split(text)
    kept = [clause for clause in clauses if not says(re.sub("[0-9]+", " ", clause), "history")]
    return text if len(kept) == len(clauses) else ", ".join(kept)


def _without(phrases: Sequence[Phrase], text: str) -> str:
    """The text without its figures and their names, and without the marks that parted them."""
    for phrase in reversed(phrases):
        # Such a name says what the modulation is, too.
        is_telling = phrase.field in ("chirp_width", "pulse_width")
        start, end = (phrase.amount.start, phrase.amount.end) if is_telling else (phrase.start, phrase.end)
        text = f"{text[:start]} {text[end:]}"
    return re.sub(r"(?:\s*[,;、]\s*)+", ", ", text).strip(", ")


def phrases_in(text: str, decimal: str) -> Iterator[Phrase]:
    """Each amount that has a unit or a name."""
    taken_up_to = 0
    for amount in amounts_in(text, decimal):
        before = clause_before(text[taken_up_to : amount.start].rstrip(" :=(（"))
        after = clause_after(text[amount.end :])
        is_followed = bool(re.match(r"[±+]?\.?[0-9]", text[amount.end + len(after) :]))
        phrase = _phrase_of(amount, before, after, is_followed=is_followed, text=text)
        if phrase.field or amount.quantity:
            taken_up_to = phrase.end
            yield phrase


def _phrase_of(amount: Amount, before: str, after: str, *, is_followed: bool, text: str) -> Phrase:
    """Find an amount's name. One between two figures goes with the second, if the first has its own."""
    leading = next((name for name in names_before(before) if _suits(name, amount)), None)
    trailing = next((name for name in names_after(after) if _suits(name, amount)), None)
    if trailing and not (leading and is_followed):
        # In "2 ms pulse interval" or "150 Hz sweep rate" the name goes on.
        rest = after[trailing.length :]
        is_other = says(f"{before} {rest}", "other_subjects") or rest.split()[:1] == ["rate"]
        return Phrase(
            amount, None if is_other else trailing.field, amount.start, amount.end + trailing.length
        )
    if leading:
        start = len(text[: amount.start].rstrip(" :=(（")) - leading.length
        is_other = says(f"{before[: -leading.length]} {'' if is_followed else after}", "other_subjects")
        return Phrase(amount, None if is_other else leading.field, start, amount.end)
    field = next((name for quantity, name in _BY_UNIT if amount.quantity is quantity), None)
    neighbours = " ".join([*before.split()[-1:], *after.split()[:1]])
    is_of_source = field == "bit_rate" and says(neighbours, "sources")
    is_other = is_of_source or (says(neighbours, "other_subjects") and field != "baud")
    if amount.is_range and amount.quantity is units.FREQUENCY and says(before, "sources"):
        return Phrase(amount, "max_mod_freq", amount.start, amount.end)  # as in "voice 300-3000 Hz"
    if amount.quantity is units.FREQUENCY and not is_other:
        field = OWN_CHANNEL
    return Phrase(amount, None if is_other else field, amount.start, amount.end)


def _suits(name: Name, amount: Amount) -> bool:
    """Whether a figure in this unit, or in none, can be what the name says."""
    if name.field not in _NAMED_FIELDS:
        return False
    if amount.quantity:
        return amount.quantity is FIELDS[name.field].quantity
    (value,) = amount.values
    return (
        (name.field == "roll_off" and 0 < value <= 1)
        or (name.field == "ofdm_subcarriers" and value.is_integer() and value > 8)
        or (name.field == "necessary_bandwidth" and value in (62.5, 125, 250, 500))  # LoRa's, in kHz
    )


def _figures_of(phrase: Phrase, modulation: Modulation, text: str) -> Iterator[Figure]:
    amount = phrase.amount
    quoted = text[phrase.start : phrase.end].strip()
    field = _field_in_context(phrase, modulation, text)
    if field is None:
        return
    values = amount.values
    if field == "max_mod_freq" and amount.is_range:
        yield Figure("min_mod_freq", values[0], False, quoted)
        yield Figure("max_mod_freq", values[1], False, quoted)
        return
    factor = 1.0
    if field == "chirp_width" and amount.quantity is None:
        factor = 1e3
    elif amount.is_either_side and field in FIELDS:
        factor = FIELDS[field].either_side or 1.0
    elif field == "deviation" and _PEAK_TO_PEAK.search(text):
        factor = 0.5
    if amount.is_range and field == "chirp_width":  # it gives the two ends of the sweep
        yield Figure(field, values[1] - values[0], False, quoted)
        return
    yield from (Figure(field, value * factor, amount.is_range, quoted) for value in values if value > 0)


def _field_in_context(phrase: Phrase, modulation: Modulation, text: str) -> str | None:
    """The field of a figure whose meaning depends on the rest of the text, such as any "bandwidth"."""
    field = phrase.field
    amount = phrase.amount
    words_only = re.sub(r"(?<![0-9.])(?![45]G\b)[0-9][0-9.]*", " ", _WI_FI.sub("WLAN", text))
    fills_channel = modulation.family == OFDM or says(words_only, "cellular")
    if field == "necessary_bandwidth" and modulation.family == SWEEP:
        return "chirp_width"
    if field in (*_WIDTHS, OWN_CHANNEL) and (amount.quantity is None or amount.is_range):
        return None
    if field in _WIDTHS and fills_channel:
        return OWN_CHANNEL
    if field in _WIDTHS:  # a ceiling is the most that any such width says for certain
        return "channel_width" if max(amount.values) <= _WIDE_CHANNELS_HZ[-1] else None
    if field == OWN_CHANNEL:
        is_channel = all(1e6 <= value <= 160e6 or value in _WIDE_CHANNELS_HZ for value in amount.values)
        return field if fills_channel and is_channel else None
    if field == "subcarrier_spacing" and not fills_channel:
        return None
    if field == "bit_rate" and max(amount.values) < FIELDS[field].usual[0]:  # such as bits a symbol
        return None
    if field == "shift" and max(amount.values) > _WIDEST_SHIFT_HZ:
        return None
    if field == "pulse_width" and modulation.family != SWEEP and says(words_only, "coded_pulse"):
        return None
    return field
