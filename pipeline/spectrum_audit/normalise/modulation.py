"""What free text about a modulation says of its family, its number of states and its code rate."""

import math
import re

import polars as pl

from spectrum_audit.bandwidth.digital import FSK, GMSK, LINEAR, MSK
from spectrum_audit.normalise.distinct import places_in
from spectrum_schemas.designator import FOOTNOTE_MARK

_KINDS = "QAM|QA|APSK|D?PSK|TCM|G?FSK|CPFSK|G?MSK"
_NAMED = {
    "(?:2|D)?BPSK": (LINEAR, 2),
    "(?:4|[0OCDS]|PI4D?|Π4D?)?QPSK0?": (LINEAR, 4),
    "(?:D|PI8D?)8PSK|8DPSK": (LINEAR, 8),
    "BFSK": (FSK, 2),
    "C4FM": (FSK, 4),
}
_CODE_RATE = re.compile(r"(?i)[(,]? ?(?:FEC|rate|r)?[ =]*(?<![0-9/])([0-9]{1,2})/([0-9]{1,3})(?![0-9/])\)?")


def _family_and_order(text: str) -> tuple[str | None, int | None]:
    """Text that gives no single order, such as a list, is not used."""
    name = re.sub(r"[\W_]", "", text.upper())
    for pattern, known in _NAMED.items():
        if re.fullmatch(pattern, name):
            return known
    match = re.fullmatch(f"([0-9]{{0,5}})({_KINDS})|({_KINDS})([0-9]{{1,5}})", name)
    # A list of orders must not run together into one, nor a code rate pass for an order.
    if not match or len(re.findall("[0-9]+", text)) > 1:
        return None, None
    order = int(match[1] or match[4] or 0)
    family = next((family for family in (GMSK, MSK, FSK) if family.upper() in name), LINEAR)
    return family, order if order > 1 and order.bit_count() == 1 else None


def _read(text: str) -> tuple[str | None, int | None, float | None]:
    # A code rate is in its lowest terms, unlike the two orders in 16/64QAM.
    if (rate := _CODE_RATE.search(text)) and 0 < (top := int(rate[1])) < (bottom := int(rate[2])):
        family, order = _family_and_order(text.replace(rate[0], " ", 1))
        if family and math.gcd(top, bottom) == 1:
            return family, order, top / bottom
    return *_family_and_order(text), None


def read_modulation(texts: pl.Series) -> pl.DataFrame:
    """`family`, `order` and `code_rate` for each text."""
    distinct = texts.drop_nulls().unique()
    known = pl.DataFrame(
        [
            _read(text)
            for text in distinct.str.replace_all(FOOTNOTE_MARK, "${1}${2}").str.normalize("NFKC").str.head(40)
        ],
        {"family": pl.String, "order": pl.Float64, "code_rate": pl.Float64},
        orient="row",
    )
    return known.gather(places_in(texts, distinct))
