"""Rows that hold both ends of a link: `Emission A` and `Emission B`, or `Site A` and `Site B` above them."""

import re
from collections.abc import Sequence
from functools import cache

from spectrum_audit.layout.claims import Claims
from spectrum_audit.layout.names import CHOSEN, claim_of
from spectrum_audit.layout.spelling import header_words
from spectrum_schemas.fields import LABEL_FIELDS
from spectrum_schemas.vocabulary import any_word, is_unspaced, listed_words

_ENDS = ("first_end", "second_end")
HEADING_MARK = " › "  # between a heading that tells the ends apart and the name below it


@cache
def _pattern(kind: str) -> re.Pattern[str]:
    spelt = [" ".join(header_words(word)) for word in listed_words("headers", kind)]
    spaced = any_word(word for word in spelt if not is_unspaced(word))
    unspaced = any_word(word for word in spelt if is_unspaced(word))
    # The b of "Mb/s" is followed by an s.
    return re.compile(rf"\b{spaced}\b(?! s\b)|{unspaced}")


def _end_and_name(header: str) -> tuple[int, str] | None:
    """The end that a header is marked with, counted from 1, and the header without that mark."""
    text = " ".join(header_words(header))
    ends = [number for number, kind in enumerate(_ENDS, 1) if _pattern(kind).search(text)]
    if len(ends) != 1:
        return None
    unmarked = _pattern(_ENDS[ends[0] - 1]).sub(" ", text, count=1)
    return ends[0], unmarked if claim_of(unmarked) else _pattern("end").sub(" ", unmarked)


def claims_of_ends(names: Sequence[str], claims: Claims) -> Claims:
    """The claims of each end's columns, in its own group. There are none unless each has a designator."""
    if any(claim.field == "designator" and claim.rank == CHOSEN for claim in claims.values()):
        return {}
    headings = list(dict.fromkeys(name.partition(HEADING_MARK)[0] for name in names if HEADING_MARK in name))
    found = {}
    for position, header in enumerate(names):
        heading, _, below = header.partition(HEADING_MARK)
        marked = (headings.index(heading) + 1, below) if below else _end_and_name(header)
        is_chosen = position in claims and claims[position].rank == CHOSEN
        if marked and not is_chosen and (claim := claim_of(marked[1])) and claim.group is None:
            # The row has one licence, which is the first end's.
            is_shared = claim.field in LABEL_FIELDS and marked[0] == 1
            found[position] = claim if is_shared else claim._replace(group=marked[0])
    designators = [claim.group for claim in found.values() if claim.field == "designator"]
    return found if len(designators) == len(set(designators)) > 1 else {}
