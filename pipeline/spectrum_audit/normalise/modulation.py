"""What free text about a modulation says of its family and its number of states."""

import re

import polars as pl

from spectrum_audit.bandwidth.digital import FSK, LINEAR, MSK
from spectrum_audit.normalise.distinct import places_in

_KINDS = "QAM|QA|APSK|D?PSK|TCM|G?FSK|CPFSK|GMSK"
_NAMED = {
    "(?:2|D)?BPSK": (LINEAR, 2),
    "(?:4|[0OCDS]|PI4D?|Π4D?)?QPSK0?": (LINEAR, 4),
    "BFSK": (FSK, 2),
    "C4FM": (FSK, 4),
    "MSK": (MSK, None),
}


def _read(text: str) -> tuple[str | None, int | None]:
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
    family = FSK if re.search("FSK|MSK", name) else LINEAR
    return family, order if order > 1 and order.bit_count() == 1 else None


def read_modulation(texts: pl.Series) -> pl.DataFrame:
    """`family` and `order` for each text."""
    distinct = texts.drop_nulls().unique()
    known = pl.DataFrame(
        [_read(text) for text in distinct.str.normalize("NFKC").str.head(40)],
        {"family": pl.String, "order": pl.Float64},
        orient="row",
    )
    return known.gather(places_in(texts, distinct))
