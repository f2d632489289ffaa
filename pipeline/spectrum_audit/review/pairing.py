"""Finding which of the baseline's tables each of tonight's is, by the strongest evidence first."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Sequence
from functools import cached_property
from pathlib import Path

import polars as pl

from spectrum_audit.results.result import Input, Result
from spectrum_audit.review.assignments import plain_id
from spectrum_audit.review.baseline import Baseline
from spectrum_audit.review.pairs import Pair, TableKey, table_key, whole_tables

_YEAR = "(?:19|20)[0-9]{2}"
_MONTH = "(?:0[1-9]|1[0-2]|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_DAY = "(?:0[1-9]|[12][0-9]|3[01])"
_DATES = (
    f"{_YEAR}[-_./ ]?{_MONTH}(?:[-_./ ]?{_DAY})?",
    f"{_DAY}[-_. ]?(?:{_MONTH}|{_DAY})[-_. ]?{_YEAR}",
    f"1?[0-9]{{2}}[-_.]?{_MONTH}[-_.]?{_DAY}",  # a year of two digits, or Taiwan's of three
)
_TIME = "(?:[-_T ]?[0-9]{2}[-_.:]?[0-9]{2}(?:[-_.:]?[0-9]{2})?Z?)?"
_DATE = re.compile(f"(?i)(?<![0-9])(?:{'|'.join(_DATES)}){_TIME}(?![0-9])")


def pair_tables(baseline: Baseline, result: Result) -> list[Pair]:
    """Pair each table with its earlier self. One that is gone from its input is paired with an empty one."""
    pairing = _Pairing(baseline, result)
    pairing.by_name(_full_name)
    pairing.by_name(_undated_name)
    if pairing.is_one_input:
        pairing.by_name(_name_within_input, unless_strangers=True)
    pairing.by_licences()
    pairing.as_only_tables()
    for path in dict.fromkeys(item.path for item in result.inputs):
        pairing.as_renamed_or_gone(path)
    is_filtered_alike = sorted(baseline.where) == sorted(map(str, result.settings.where))
    return [Pair(earlier, now, is_filtered_alike) for earlier, now in pairing.couples]


def _undated(name: str) -> str:
    return _DATE.sub("(date)", name)


def _full_name(item: Input) -> TableKey:
    return os.path.normpath(item.file), item.sheet


def _undated_name(item: Input) -> TableKey:
    return _undated(os.path.normpath(item.file)), item.sheet and _undated(item.sheet)


def _name_within_input(item: Input) -> TableKey:
    return _undated(item.file.removeprefix(item.path).lstrip("/")), item.sheet


def _is_within(path: str, folder: str) -> bool:
    return Path(path).absolute().is_relative_to(Path(folder).absolute())


def _is_part_of(path: str, old: Input) -> bool:
    """Whether tonight's input is only a part of the folder that the baseline audited."""
    return _is_within(path, old.path) and not _is_within(old.path, path)


def _was_not_given(old: Input, given: Collection[str]) -> bool:
    """Whether a table's file is still there, in a folder of which this run was given only other parts."""
    if not any(_is_part_of(path, old) for path in given) or any(_is_within(old.file, path) for path in given):
        return False
    file = Path(old.file)
    return any(place.is_file() for place in (file, *file.parents))  # a parent may be a zip


def _licences_by_table(tables: Sequence[Input], rows: pl.LazyFrame) -> dict[TableKey, set[str]]:
    """The licences that each table is known to have: a few of its first, and those of these rows."""
    known = defaultdict(set, {table_key(item): set(map(plain_id, item.licences)) for item in tables})
    listed = rows.drop_nulls("licence_id").group_by("file", "sheet").agg(pl.col("licence_id").unique())
    for file, sheet, licences in listed.collect().iter_rows():
        known[file, sheet].update(map(plain_id, licences))
    return known


class _Pairing:
    """The tables that are paired so far, and those that still wait."""

    def __init__(self, baseline: Baseline, result: Result) -> None:
        self._baseline = baseline
        self._result = result
        given = {item.path for item in result.inputs}
        self._earlier = [
            old for old in whole_tables(baseline.inputs).values() if not _was_not_given(old, given)
        ]
        self._now = list(whole_tables(result.inputs).values())
        self._unaudited = list(result.not_audited)  # one may be a table that has lost its designator
        self.is_one_input = all(len({item.path for item in side}) == 1 for side in (self._earlier, self._now))
        self.couples: list[tuple[Input, Input]] = []

    def by_name(self, name_of: Callable[[Input], TableKey], *, unless_strangers: bool = False) -> None:
        """Pair the tables that have one name, if no other of the baseline's has it too."""
        uses = Counter(map(name_of, self._earlier))
        known = {name_of(item): item for item in self._earlier if uses[name_of(item)] == 1}
        for new in (*self._now, *self._unaudited):
            old = known.pop(name_of(new), None)
            if old and not (unless_strangers and self._are_strangers(old, new)):
                self._couple(old, new)

    def by_licences(self) -> None:
        """Pair the tables that have licences in common, unless those are spread over several."""
        overlaps = [
            (old, new) for old in self._earlier for new in self._now if self._have_common_licences(old, new)
        ]
        earlier_uses = Counter(table_key(old) for old, _ in overlaps)
        uses = Counter(table_key(new) for _, new in overlaps)
        for old, new in overlaps:
            if earlier_uses[table_key(old)] == uses[table_key(new)] == 1:
                self._couple(old, new)

    def as_only_tables(self) -> None:
        """Pair the only table on each side, unless their licences speak against that."""
        is_alone = not self.couples and len(self._earlier) == len(self._now) == 1
        if is_alone and not self._are_strangers(self._earlier[0], self._now[0]):
            self._couple(self._earlier[0], self._now[0])

    def as_renamed_or_gone(self, path: str) -> None:
        """Settle the tables that one input had, and that it no longer has under their names."""
        new_tables = [new for new in self._now if new.path == path]
        missing = [old for old in self._earlier_tables_of(path) if not self._is_present(old, path)]
        is_one_for_one = len(missing) == len(new_tables)
        # Tables that were split or put together have lost nothing.
        is_regrouped = new_tables and sum(new.records for new in new_tables) >= sum(
            old.records for old in missing
        )
        for old in missing:
            alike = [new for new in self._now if new.path == path and new.columns == old.columns]
            if alike and (is_one_for_one or not is_regrouped):
                self._couple(old, min(alike, key=lambda new: abs(new.records - old.records)))
            elif not is_regrouped and (old.records or old.expected_records):
                self._couple(old, Input(path, _moved_to(old, path), sheet=old.sheet))

    def _earlier_tables_of(self, path: str) -> list[Input]:
        """The baseline's waiting tables that came from this input, whatever it was called then."""
        are_strangers = all(self._are_strangers(old, new) for old in self._earlier for new in self._now)
        if self.is_one_input and not are_strangers:
            return list(self._earlier)
        former_paths = {path, *(old.path for old, new in self.couples if new.path == path)}
        known = set(map(os.path.normpath, former_paths))
        return [old for old in self._earlier if os.path.normpath(old.path) in known]

    def _is_present(self, old: Input, path: str) -> bool:
        """Whether the input still has the table, though it was not audited."""
        file = _moved_to(old, path)
        return (file, old.sheet) in self._result.present or (file, None) in self._result.present

    def _couple(self, old: Input, new: Input) -> None:
        self.couples.append((old, new))
        self._earlier = [item for item in self._earlier if item is not old]
        self._now = [item for item in self._now if item is not new]
        self._unaudited = [item for item in self._unaudited if item is not new]

    @cached_property
    def _earlier_licences(self) -> dict[TableKey, set[str]]:
        return _licences_by_table(self._earlier, self._baseline.findings.scan())

    @cached_property
    def _licences(self) -> dict[TableKey, set[str]]:
        return _licences_by_table(self._now, self._result.emissions.scan())

    def _have_common_licences(self, old: Input, new: Input) -> bool:
        return not self._earlier_licences[table_key(old)].isdisjoint(self._licences[table_key(new)])

    def _are_strangers(self, old: Input, new: Input) -> bool:
        """Whether both have licences, and none in common. A licence from another column proves nothing."""
        header = old.columns.get("licence_id")
        is_same_column = header not in new.unused_columns
        has_licences = self._earlier_licences[table_key(old)] and self._licences[table_key(new)]
        return bool(is_same_column and has_licences) and not self._have_common_licences(old, new)


def _moved_to(old: Input, path: str) -> str:
    """The name that a table's file would have in tonight's input."""
    return old.file if _is_part_of(path, old) else path + old.file.removeprefix(old.path)
