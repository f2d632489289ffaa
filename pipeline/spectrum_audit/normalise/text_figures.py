"""The figures of a text, each with its unit: `2.5 kHz`, `300-3000 Hz`, `0.08/0.3 us`."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from spectrum_schemas.units import BIT_RATE, CHIP_RATE, FREQUENCY, RATIO, SYMBOL_RATE, TIME, Quantity
from spectrum_schemas.vocabulary import any_word, is_unspaced, words

_QUANTITIES = (FREQUENCY, BIT_RATE, SYMBOL_RATE, CHIP_RATE, TIME)
_NUMBER = (
    r"[0-9]{1,3}(?:,[0-9]{3})+(?![0-9])(?:\.[0-9]+)?|[0-9]+(?:\.[0-9]+|,[0-9]{1,2}(?= ?[kMG]Hz))?|\.[0-9]+"
)
_LATIN_UNIT = r"[A-Za-zμ]+(?: ?/ ?(?i:sec(?:ond)?|s)(?![A-Za-z])| per sec(?:ond)?)?"
_UNSPACED_UNIT = r"[\u3040-\u9fff]{1,6}(?:/[\u3040-\u9fff])?"  # with whatever word follows it
_ITEM = re.compile(
    rf"(?P<sign>(?:±|\+ ?/? ?-) ?)?(?<![0-9.])(?P<number>{_NUMBER})"
    rf"(?:[ -]?(?P<unit>%|{_LATIN_UNIT}|{_UNSPACED_UNIT}))?"
)
_BETWEEN_ENDS = re.compile(rf"(?i) ?(?:[-~–—〜]|{any_word(words('cells', 'between_ends'))}) ?")
_BETWEEN_ITEMS = re.compile(rf"(?i) ?(?:/|{any_word(words('cells', 'between_items'))}) ?")


class Amount(NamedTuple):
    """One figure, or a list or a range of them."""

    start: int
    end: int
    values: tuple[float, ...]  # in the base unit, or as written if there is none
    quantity: Quantity | None
    is_range: bool = False
    is_either_side: bool = False  # it follows ±


@lru_cache(maxsize=4096)
def _unit_called(text: str) -> tuple[Quantity, float] | None:
    if text == "%":
        return RATIO, 0.01
    for quantity in _QUANTITIES:
        if (unit := quantity.find(text)) and unit in quantity.units:
            return quantity, unit.factor
    return None


def _unit_at_start(word: str) -> str:
    """The word if it is a unit; or in a script that has no spaces, the longest unit that it starts with."""
    lengths = range(len(word), 0, -1) if word and is_unspaced(word) else [len(word)]
    return next((word[:length] for length in lengths if _unit_called(word[:length])), "")


def _value_of(number: str, decimal: str) -> float:
    is_decimal_comma = "." not in number and (decimal == "," or re.search(",[0-9]{1,2}$", number))
    return float(
        number.replace(",", ".") if is_decimal_comma and number.count(",") == 1 else number.replace(",", "")
    )


def _single_amounts(text: str, decimal: str) -> Iterator[Amount]:
    for item in _ITEM.finditer(text):
        name = _unit_at_start(item["unit"] or "")
        quantity, factor = _unit_called(name) or (None, 1.0)
        end = item.start("unit") + len(name) if name else item.end("number")
        value = _value_of(item["number"], decimal) * factor
        yield Amount(item.start(), end, (value,), quantity, is_either_side=bool(item["sign"]))


def amounts_in(text: str, decimal: str = ".") -> list[Amount]:
    """The figures of a text, with each list or range as one."""
    amounts: list[Amount] = []
    # From the last to the first, since in "2.5/5 kHz" the last unit serves both.
    for amount in reversed(list(_single_amounts(text, decimal))):
        joined = _joined(amount, amounts[-1], text, decimal) if amounts else None
        if joined:
            amounts[-1] = joined
        else:
            amounts.append(amount)
    return amounts[::-1]


def _joined(first: Amount, rest: Amount, text: str, decimal: str) -> Amount | None:
    """Two neighbours as one list or range, if that is what they are."""
    between = text[first.end : rest.start]
    is_range = bool(_BETWEEN_ENDS.fullmatch(between)) and len(rest.values) == 1
    is_list = bool(_BETWEEN_ITEMS.fullmatch(between)) and not rest.is_range
    # The 2 of "DVB-S2 - 30 Msps", or the 4 of "3/4 - 2 Mbps", belongs to what is before it.
    is_part_of_word = re.search("[A-Za-z]$" if is_list else "[A-Za-z/]$", text[: first.start])
    if not (is_range or is_list) or is_part_of_word or rest.quantity is None:
        return None
    if first.quantity not in (None, rest.quantity):
        return None
    (value,) = first.values
    if first.quantity is None:
        value *= _factor_of(rest, text, decimal)
    if is_range and value >= rest.values[0]:
        return None
    return Amount(first.start, rest.end, (value, *rest.values), rest.quantity, is_range, first.is_either_side)


def _factor_of(amount: Amount, text: str, decimal: str) -> float:
    """What the first number of an amount was multiplied by."""
    item = _ITEM.match(text, amount.start)
    assert item
    written = _value_of(item["number"], decimal)
    return amount.values[0] / written if written else 1.0
