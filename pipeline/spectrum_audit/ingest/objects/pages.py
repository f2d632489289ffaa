"""Noticing that a web service's reply is only one page of its records."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from spectrum_audit.ingest.table import Doubt, Page
from spectrum_audit.wording.sentences import say

# Each pattern is for a key, in lower case with nothing between its words.
_TOTAL = re.compile(
    "(?:total|record|result|item|row|odata)?count|count(?:total)|(?:number|num)(?:matched|found)|nhits|recordstotal"
    "|total(?:size|features|elements|results|records|items|rows|hits|entries)?"
)
_FILTERED_TOTAL = re.compile("i?(?:total)?(?:records|count)?filtered[a-z]*|itotaldisplayrecords")
_HAS_MORE = re.compile(
    "exceededtransferlimit|has(?:more|next)[a-z]*|more(?:results|records)?|(?:is)?truncated"
)
_IS_LAST = re.compile("(?:is)?last(?:page)?|done")
_NEXT = re.compile(
    "(?:odata)?next(?:page|records)?(?:link|token|cursor|url|uri|offset|marker|key)|nextpage"
    "|continuation(?:token)?"
)
# The objects that describe a reply. A count anywhere else, as in `fee.total`, is a record's own.
_PAGING_OBJECT = re.compile(
    "(?:response)?meta(?:data)?|pag(?:e|es|er|ing|ination)(?:info)?|info|header|summary|links|cursor|properties|odata"
)
_LAST_PAGE = "last page"  # no doubt at all, but it may settle those of other pages


def _key(path: str) -> str:
    return re.sub("[^a-z]", "", path.rpartition(".")[2].lower())


def _paging_facts(pairs: Mapping[str, Any], arrays: Collection[str]) -> dict[str, Any]:
    """The values that may describe the reply itself. `arrays` has the paths of its lists of records."""
    return {path: value for path, value in pairs.items() if _may_hold_paging(path.rpartition(".")[0], arrays)}


def _may_hold_paging(parent: str, arrays: Collection[str]) -> bool:
    """Whether an object is the top one, encloses the records, or has a name such as `meta`.

    With records in `result.rows`, that is so of `result`, but not of `result.fee`.
    """
    is_top = not parent
    encloses_records = any(path.startswith(f"{parent}.") for path in arrays)
    return is_top or encloses_records or bool(_PAGING_OBJECT.fullmatch(_key(parent)))


def _total(facts: Mapping[str, Any]) -> tuple[str, int] | None:
    """The path and value of the count of all records. That of a filter outranks that of the whole table."""
    counts = {path: int(value) for path, value in facts.items() if re.fullmatch("[0-9]{1,15}", str(value))}
    for pattern in (_FILTERED_TOTAL, _TOTAL):
        if paths := [path for path in counts if pattern.fullmatch(_key(path))]:
            largest = max(paths, key=counts.__getitem__)
            return largest, counts[largest]
    return None


def _promises_more(path: str, value: Any) -> bool:
    """Whether a value says that a page follows."""
    key = _key(path)
    if key == "next":  # CKAN has one under `_links` on its last page too
        return bool(value) and "_links" not in path
    if _HAS_MORE.fullmatch(key):
        return value is True
    if _IS_LAST.fullmatch(key):
        return value is False
    return bool(_NEXT.fullmatch(key) and value and str(value) not in ("0", "-1"))


def page_doubts(file: str, pairs: Mapping[str, Any], arrays: Mapping[str, list[Any]]) -> Iterator[Doubt]:
    """What a reply says of records that it lacks. `settled_doubts` has the last word."""
    name = file.rpartition("/")[2]
    records = max(arrays, key=lambda path: len(arrays[path]))
    given = len(arrays[records])
    facts = _paging_facts(pairs, arrays)
    remedy = say("Fetch every page, by raising the limit or the offset, and audit them as one.")
    path, total = _total(facts) or ("", 0)
    flags = [flag for flag, value in facts.items() if _promises_more(flag, value)]
    if total:  # beside a count, a plain `next` may be only a link that every page has
        flags = [flag for flag in flags if _key(flag) != "next"]
    if total > given and total != sum(map(len, arrays.values())):
        text = say(
            "{file} holds {given:,} of {total:,} records, as its '{key}' says. {remedy}",
            file=name,
            given=given,
            total=total,
            key=path,
            remedy=remedy,
        )
        yield Doubt("missing", path, text, Page(records, given, total))
    elif flags:
        text = say(
            "{file} is not the last page, as its '{key}' says. {remedy}",
            file=name,
            key=flags[0],
            remedy=remedy,
        )
        yield Doubt("missing", flags[0], text, Page(records, given))
    elif records and total in (0, given):
        yield Doubt(_LAST_PAGE, name, "", Page(records, given))


def settled_doubts(doubts: Collection[Doubt]) -> set[Doubt]:
    """The doubts about pages that, audited together, make up their total or end with a last page."""
    given: Counter[int | None] = Counter()
    for doubt in doubts:
        if doubt.page:
            given[doubt.page.total] += doubt.page.given
    ended = {doubt.page.array for doubt in doubts if doubt.page and doubt.kind == _LAST_PAGE}

    def is_whole(page: Page) -> bool:
        return page.array in ended if page.total is None else given[page.total] == page.total

    return {doubt for doubt in doubts if doubt.page and is_whole(doubt.page)}
