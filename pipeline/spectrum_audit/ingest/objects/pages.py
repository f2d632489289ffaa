"""Noticing that a web service's reply is only one page of its records."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from spectrum_audit.ingest.table import Doubt
from spectrum_audit.wording.sentences import say

# The last word or words of a key, in lower case with nothing between them.
_TOTAL = re.compile(
    "(?:total|record|result|item|row|odata)?count|count(?:total)|(?:number|num)(?:matched|found)|nhits|recordstotal"
    "|total(?:size|features|elements|results|records|items|rows|hits|entries)?"
)
_MORE = ("exceededtransferlimit", "hasmore")
_NEXT = ("nextlink", "odatanextlink")


def page_doubts(file: str, pairs: Mapping[str, Any], sizes: Sequence[int]) -> Iterator[Doubt]:
    """`sizes` are those of its tables. A plain `next` proves nothing: CKAN gives one on its last page too."""
    name, given = file.rpartition("/")[2], max(sizes)
    keys = {path: re.sub("[^a-z]", "", path.rpartition(".")[2].lower()) for path in pairs}
    totals = [
        (path, int(pairs[path]))
        for path, key in keys.items()
        if _TOTAL.fullmatch(key) and path.count(".") < 3 and re.fullmatch("[0-9]{1,15}", str(pairs[path]))
    ]
    remedy = say("Fetch every page, by raising the limit or the offset, and audit them as one.")
    path, total = max(totals, key=lambda pair: pair[1], default=("", 0))
    flags = (
        p for p, key in keys.items() if (key in _MORE and pairs[p] is True) or (key in _NEXT and pairs[p])
    )
    if total > given and total != sum(sizes):
        facts = {"file": name, "given": given, "total": total, "key": path, "remedy": remedy}
        text = say("{file} holds {given:,} of {total:,} records, as its '{key}' says. {remedy}", **facts)
        yield Doubt("missing", path, text, (given, total))
    elif flag := next(flags, None):
        text = say(
            "{file} is not the last page, as its '{key}' says. {remedy}", file=name, key=flag, remedy=remedy
        )
        yield Doubt("missing", flag, text)
