"""The error correction that a text names: `3/4`, `TPC 7/8`, `3/4 + RS(204,188)`."""

import math
import re
import unicodedata
from typing import NamedTuple

USUAL_REED_SOLOMON = 188 / 204

_REED_SOLOMON = re.compile(
    r"(?i)(?<![a-z])(?:R[-/]?S|Reed[- ]?Solomon)(?![a-z])"
    r"(?:[ -]*[(\[]? *([0-9]{2,3}) *[,/;] *([0-9]{2,3})(?: *, *(?:t *= *)?[0-9]{1,2}(?= *[)\]]))? *[)\]]?)?"
    r"|\(? *(?<![0-9])(?:204 *[,/] *188|188 */ *204)(?![0-9]) *\)?"
)
_FRACTION = re.compile(r"(?<![0-9])(?<![0-9]/)([0-9]{1,3}) ?/ ?([0-9]{1,3})(?![0-9]|/[0-9])")
_DECIMAL = re.compile(r"(?i)(?:FEC|rate|LDPC|TPC|\br)[ =]*(0?\.[0-9]+)")
_VULGAR_FRACTION = re.compile("[¼-¾⅐-⅞]")


class Coding(NamedTuple):
    rates: frozenset[float]  # of the inner code; several in a list or a range
    outer_rate: float | None  # of a Reed-Solomon code
    rest: str  # the text without them


def read_coding(text: str) -> Coding:
    """Take the code rates out of a text. Two orders, as in `16/64QAM`, are not one."""
    text = _VULGAR_FRACTION.sub(r" \g<0> ", text)
    text = unicodedata.normalize("NFKC", text).replace("⁄", "/")
    outer_rate = None
    if named := _REED_SOLOMON.search(text):
        lengths = sorted(int(length) for length in named.groups() if length)
        outer_rate = lengths[0] / lengths[1] if lengths and lengths[0] else USUAL_REED_SOLOMON
        text = _REED_SOLOMON.sub(" ", text)
    rates = {float(rate) for rate in _DECIMAL.findall(text) if float(rate)}
    text = _DECIMAL.sub(" ", text)

    def take_rate(fraction: re.Match[str]) -> str:
        top = int(fraction[1])
        bottom = int(fraction[2])
        are_orders = top > 1 and math.log2(top).is_integer() and bottom.bit_count() == 1
        if not 0 < top < bottom or are_orders:
            return fraction[0]
        rates.add(top / bottom)
        return " "

    rest = _FRACTION.sub(take_rate, text)
    return Coding(frozenset(rates), outer_rate, rest)
