"""Letting the values have their say on what a header's names claim."""

import re
from collections.abc import Sequence
from dataclasses import replace

from spectrum_audit.ingest.table import Row
from spectrum_audit.layout.claims import Claims
from spectrum_audit.layout.columns import has_designator
from spectrum_audit.layout.content import (
    BARE_CLASS,
    filled_cells,
    holds_figures,
    is_attempt,
    is_designator,
    mostly,
)
from spectrum_audit.layout.header import Header
from spectrum_audit.layout.names import CHOSEN, NAMED, WORDED, Claim, claim_of
from spectrum_audit.layout.spelling import keys_of
from spectrum_audit.wording.sentences import say
from spectrum_schemas.designator import CODE
from spectrum_schemas.fields import FIELDS

_PART_OF_ONE = re.compile("[0-9][KMG][0-9A-GI-Z]|[A-Z][0-9][A-Z]")
_ENOUGH_VALUES = 3


def confirm_by_values(header: Header, head: Sequence[Row]) -> Header | None:
    """The header with its claims confirmed or corrected; None if it then has no designator."""
    below = header.rows_below(head)
    header = _past_row_names(header, below)
    claims = {at: claim for at, claim in header.claims.items() if values_fit(claim, filled_cells(below, at))}
    claims = _with_vague_names_settled(claims, below)
    places = {claim.field: at for at, claim in claims.items()}
    if list(places) == ["designator"]:
        # A sheet that explains the columns lists "designator" above the names of other fields.
        cells = filled_cells(below, places["designator"])
        if any(claim_of(cell) for cell in cells[:20] if len(cell) > 2) and not any(map(is_designator, cells)):
            return None
    return replace(header, claims=claims) if has_designator(places) else None


def _past_row_names(header: Header, below: Sequence[Row]) -> Header:
    """Allow for the name that R writes before each row, with nothing for it in the header."""
    named = [
        at for at, claim in header.claims.items() if claim.field == "designator" and claim.rank != CHOSEN
    ]
    firsts = [row.cells[0] for row in below if len(row.cells) == len(header.names) + 1]
    are_names = len(set(firsts)) == len(firsts) and (len(firsts) > 2 or "".join(firsts).isdecimal())
    is_short = named and are_names and len(header.names) > 1 and 2 * len(firsts) > len(below)
    if not is_short or mostly(below, named[0], is_attempt) or not mostly(below, named[0] + 1, is_attempt):
        return header
    return replace(
        header,
        names=["", *header.names],
        claims={at + 1: claim for at, claim in header.claims.items()},
        notes=(
            *header.notes,
            say("The header is one cell short, so the first column was taken for row names."),
        ),
    )


def values_fit(claim: Claim, cells: Sequence[str]) -> bool:
    """Whether a column's values suit the field that its name claims.

    Many names have other meanings too, so those that are not exact give way to the values.
    """
    if claim.rank < NAMED or not cells:
        return True
    if claim.field == "designator":
        return claim.name in keys_of("headers", "only_designator") or any(
            is_attempt(cell) or _PART_OF_ONE.search(cell) for cell in cells
        )
    if claim.field == "modulation" and claim.rank >= WORDED:
        return not all(re.fullmatch("[0-9.,e]+", cell) for cell in cells)
    if claim.rank >= WORDED and FIELDS[claim.field].quantity:
        return holds_figures(cells)
    is_all_words = len(cells) >= _ENOUGH_VALUES and not re.search(r"[\d#=]", "".join(cells))
    return not (FIELDS[claim.field].quantity and is_all_words)


def _with_vague_names_settled(claims: Claims, below: Sequence[Row]) -> Claims:
    """Settle by their values the columns whose names could mean several fields.

    A "class" may hold whole designators, a "designator" only classes, and a "bandwidth" their codes.
    """
    best = {claim.field: at for at, claim in sorted(claims.items(), key=lambda item: -item[1].rank)}
    width = best.get("necessary_bandwidth")
    designator = best.get("designator")

    def as_field(at: int, name: str) -> Claims:
        return {at: claims[at]._replace(field=name, unit=claims[at].unit if name == "class_width" else None)}

    if designator is not None and claims[designator].rank < NAMED:
        return claims
    symbols = best.get("emission_class") if designator is None else designator
    if symbols is None or "bandwidth_code" in best:
        return claims
    if not mostly(below, symbols, BARE_CLASS.fullmatch):
        return claims | as_field(symbols, "designator") if mostly(below, symbols, is_attempt) else claims
    if width is not None and mostly(below, width, re.compile(CODE).fullmatch):
        return claims | as_field(symbols, "emission_class") | as_field(width, "bandwidth_code")
    if width is not None and mostly(below, width, re.compile("[0-9]").match):
        return claims | as_field(symbols, "emission_class") | as_field(width, "class_width")
    return claims
