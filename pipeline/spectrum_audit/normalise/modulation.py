"""What free text about a modulation says: its family, its order, its coding, and what else widens it."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import polars as pl

from spectrum_audit.normalise.coding import read_coding
from spectrum_audit.normalise.modulation_words import (
    BETWEEN,
    MODULATION,
    NUMBER,
    STRANGE,
    Word,
    has_unknown_item,
    picked_out,
    words_in,
)
from spectrum_schemas import modulations
from spectrum_schemas.modulations import AMPLITUDE, ANGLE, FSK, LINEAR, MIXED, OFDM, SWEEP, UNKNOWN, VESTIGIAL

_HIGHEST_ORDER = 65536
_ROTATION = re.compile(r"(?i)(?:pi|π|∏) ?[/-]? ?[248](?![0-9])")
_SETTING = re.compile(
    r"(?i)(?<![a-z])(?:BT|BbT|h|α|alpha|ro|roll[- ]?off|R?RC|SF)[ =:]*[0-9]*[.,]?[0-9]+(?![0-9]|-?[a-z])%?"
    r"|(?<![0-9])[0-9]{1,2} ?%"
)
_ANTENNAS = re.compile(r"(?i)(?<![0-9])([1-8]) ?[x×] ?[1-8](?![0-9])")  # 4x4 MIMO
_CARRIERS = re.compile(r"(?<![0-9])([1-8]) ?\+ ?[01](?![0-9])")  # a 2+0 link has two working carriers


class Modulation(NamedTuple):
    family: str | None = None
    order: float | None = None  # the highest, if it is adaptive
    code_rate: float | None = None
    outer_rate: float | None = None
    streams: float | None = None  # the polarisations and carriers that share the bit rate, if several
    is_adaptive: bool = False
    is_wider: bool = False  # than its rate shows: it is spread, it hops, or it has several carriers
    plain_kind: str | None = None  # digital, amplitude or angle, if it is that and nothing else
    waveform: str | None = None
    first_symbol: str | None = None  # of the class that it calls for
    named_bit_rate: float | None = None  # as in POCSAG 512
    is_pulsed: bool = False
    is_only_data: bool = False
    is_digital_voice: bool = False


MODULATION_COLUMNS = pl.Schema(
    {
        "family": pl.String,
        "order": pl.Float64,
        "code_rate": pl.Float64,
        "outer_rate": pl.Float64,
        "streams": pl.Float64,
        "is_adaptive": pl.Boolean,
        "is_wider": pl.Boolean,
        "plain_kind": pl.String,
        "waveform": pl.String,
        "first_symbol": pl.String,
        "named_bit_rate": pl.Float64,
        "is_pulsed": pl.Boolean,
        "is_only_data": pl.Boolean,
        "is_digital_voice": pl.Boolean,
    }
)


@lru_cache(maxsize=4096)
def understand(text: str, *, is_prose: bool = False) -> Modulation:
    """Read one text, from which the figures have been taken. Unknown words are passed over.

    A text that is meant to be a modulation, and is no prose, is not understood if it names none, or if it is
    a list with an item that is unknown or cut off.
    """
    coding = read_coding(_SETTING.sub(" ", _ROTATION.sub(" ", text)))
    antennas = _first_number(_ANTENNAS, coding.rest)
    carriers = _first_number(_CARRIERS, coding.rest)
    words = _with_cut_name_mended(list(words_in(_CARRIERS.sub(" ", _ANTENNAS.sub(" ", coding.rest)))))
    words = _without_coding_names(words)
    is_cut_off = text.rstrip().endswith(",") or (_ends_with(words, BETWEEN) and not coding.rates)
    if is_cut_off and not is_prose:
        return Modulation(UNKNOWN)
    if not _makes_sense(words):
        is_doubtful = has_unknown_item(words)
        words = picked_out(words, is_prose=is_prose)
        is_named = any(word.kind == MODULATION for word in words)
        if not is_prose and (is_doubtful or not is_named):
            return Modulation(UNKNOWN)
    kinds = {word.kind for word in words}
    orders = {word.order for word in words if word.order}
    family = _family({word.family for word in words if word.family})
    has_order = family not in (MIXED, OFDM, SWEEP) and _gives_every_order(words)
    is_only_digital = not is_prose and kinds == {"digital"}
    streams = carriers * max(antennas, 2 if "polarisations" in kinds else 1)
    return Modulation(
        family=family,
        order=max(orders) if orders and has_order else None,
        code_rate=min(coding.rates) if len(coding.rates) == 1 else None,
        outer_rate=coding.outer_rate,
        streams=streams if streams > 1 else None,
        is_adaptive="adaptive" in kinds or len(orders) > 1 or len(coding.rates) > 1,
        is_wider="wider" in kinds or carriers > 1,
        plain_kind=modulations.DIGITAL if is_only_digital else _plain_kind(words, orders),
        waveform=_waveform(words),
        first_symbol=_first_symbol(words),
        named_bit_rate=max((word.bit_rate for word in words if word.bit_rate), default=None),
        is_pulsed=any(word.is_pulsed for word in words),
        is_only_data=family is not None and "data" in kinds and "sound" not in kinds,
        is_digital_voice="digital_voice" in kinds and family is None and "analogue" not in kinds,
    )


def _waveform(words: Sequence[Word]) -> str | None:
    """The waveform that every name has."""
    waveforms = {word.waveform for word in words if word.kind == MODULATION}
    return waveforms.pop() if len(waveforms) == 1 else None


def _first_symbol(words: Sequence[Word]) -> str | None:
    """The first symbol that every name calls for."""
    symbols = {word.first_symbol for word in words if word.kind == MODULATION}
    if symbols == {"J"} and any(word.kind == "with_carrier" for word in words):
        return None
    return symbols.pop() if len(symbols) == 1 else None


def _without_coding_names(words: list[Word]) -> list[Word]:
    """Leave out TCM where it is the coding of another name, as in `8PSK TCM`. In a list it is a name."""
    others = [word for word in words if not word.may_be_coding]
    is_list = any(word.kind == BETWEEN for word in words)
    has_other_name = any(word.family == LINEAR for word in others)
    return others if has_other_name and not is_list else words


def _first_number(pattern: re.Pattern[str], text: str) -> int:
    found = pattern.search(text)
    return int(found[1]) if found else 1


def _ends_with(words: Sequence[Word], kind: str) -> bool:
    return bool(words) and words[-1].kind == kind


def _with_cut_name_mended(words: list[Word]) -> list[Word]:
    """Read `1024QA` as QAM. In a list, a name that is cut short may have had others after it."""
    if [word.kind for word in words] == [NUMBER, "cut_short"]:
        return [words[0], Word(MODULATION, LINEAR, waveform=modulations.QAM)]
    return words


def _without_order(words: Sequence[Word]) -> list[Word]:
    """The names that a number can go with, as 64 goes with QAM."""
    names = (word for word in words if word.kind == MODULATION and not word.order)
    return [word for word in names if word.family not in (AMPLITUDE, ANGLE, OFDM, SWEEP)]


def _makes_sense(words: Sequence[Word]) -> bool:
    """Whether each word is known, and each number is an order that belongs to some name."""
    if any(word.kind in (STRANGE, "cut_short") for word in words):
        return False
    numbers = [word.order or 0 for word in words if word.kind == NUMBER]
    if not all(1 < number <= _HIGHEST_ORDER and number.bit_count() == 1 for number in numbers):
        return False
    names = _without_order(words)
    if not names:  # the number in 4-QPSK only repeats what the name says
        return set(numbers) <= {word.order for word in words if word.kind == MODULATION}
    # In "16QAM, 64QAM, 2" the last item is cut off. In "QAM 16, 64" it is not.
    has_number_first = any(word.kind == NUMBER for word in words[: words.index(names[0])])
    return not (has_number_first and _ends_with(words, NUMBER))


def _gives_every_order(words: Sequence[Word]) -> bool:
    """Whether no name lacks its order, as QAM does in "QPSK, QAM"."""
    number_count = sum(word.kind == NUMBER for word in words)
    return number_count >= len(_without_order(words))


def _family(named: set[str]) -> str | None:
    """The one family that selects a formula."""
    if OFDM in named and named <= {OFDM, LINEAR}:  # the other is that of each subcarrier
        return OFDM
    if named in ({FSK, ANGLE}, {SWEEP, ANGLE}, {VESTIGIAL, AMPLITUDE}):  # the first is a kind of the other
        named = named - {ANGLE, AMPLITUDE}
    return MIXED if len(named) > 1 else next(iter(named), None)


def _plain_kind(words: Sequence[Word], orders: set[int]) -> str | None:
    def kind_of(family: str | None) -> str | None:
        is_multilevel = family == FSK and min(orders, default=2) > 2
        if is_multilevel or family in (LINEAR, OFDM, modulations.GMSK, modulations.CPM):
            return modulations.DIGITAL
        return family if family in (AMPLITUDE, ANGLE) else None

    kinds = {kind_of(word.family) for word in words if word.kind == MODULATION}
    return kinds.pop() if len(kinds) == 1 else None
