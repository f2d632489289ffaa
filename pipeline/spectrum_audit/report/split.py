"""The reports once for each value of a column. A part is sent outside, so it holds nothing of any other."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path
from typing import BinaryIO

import polars as pl

from spectrum_audit.errors import AuditError
from spectrum_audit.ingest.own_reports import is_own_report
from spectrum_audit.report.csv import write_frames
from spectrum_audit.report.folder_names import folder_names
from spectrum_audit.report.html import notice
from spectrum_audit.report.letters import (
    is_part_a_licensee,
    is_split_by_licensee,
    letter_warnings,
    recipient_count,
)
from spectrum_audit.report.licensees import as_one_name, if_a_name, with_blank_holders_named
from spectrum_audit.report.views import IS_OF_RECORD, Views, Writer
from spectrum_audit.results.inventory import LISTED, Inventory, add_counts, count_designators
from spectrum_audit.results.result import IS_NEW, Result
from spectrum_audit.results.spool import PART
from spectrum_audit.results.tally import TALLIED, Tally
from spectrum_audit.review.pairs import whole_tables
from spectrum_audit.wording.sentences import say

FOLDER = "split"
INDEX = "index.csv"
NOTICE = "notice.html"
ALL_NOTICES = "notices.html"
MOST_PARTS = 1000
_FINDINGS_AT_ONCE = 200_000
_VALUE = pl.col(PART).str.strip_chars().fill_null("")


def check_split_folders(reports: Iterable[Path]) -> None:
    for index in {report.parent / FOLDER / INDEX for report in reports}:
        if index.exists() and not is_own_report(index):
            raise AuditError(
                say(
                    "{path} is not the index of earlier parts, and would be replaced. Move it away.",
                    path=index,
                )
            )


def _earlier_parts(top: Path) -> Iterator[tuple[Path, str]]:
    """Each file with its value. Only what an earlier index lists, so that a user's own files stay."""
    if not (top / INDEX).exists():
        return
    with (top / INDEX).open(encoding="utf-8-sig", errors="replace", newline="") as file:
        # A value may be longer than the csv module allows a cell to be.
        rows = pl.read_csv(file.read().encode(), infer_schema=False, truncate_ragged_lines=True)
        for row in rows.iter_rows(named=True):
            for name in (row.get("reports") or "").split("|"):
                path = (top / (row.get("folder") or "").removeprefix("'") / name).resolve()
                if path.parent.parent == top.resolve() and path.is_file():
                    yield path, row.get("value") or ""


def _identity(path: Path) -> tuple[int, int]:
    facts = path.stat()
    return facts.st_dev, facts.st_ino


def _names_in(folder: Path, paths: Iterable[Path]) -> str:
    return "|".join(path.name for path in paths if path.parent == folder)


class Split:
    """The files of all the parts. `reviewed` gives a writer the decisions in the files that it replaces."""

    def __init__(
        self,
        views: Views,
        reports: Mapping[Path, Writer],
        reviewed: Callable[[Writer, Sequence[Path]], Writer],
    ) -> None:
        self._result = with_blank_holders_named(views.result, is_part_a_name=is_part_a_licensee(views.result))
        self._kept_decisions = views.kept_decisions
        self._reviewed = reviewed
        # Values that share a key are one part.
        self._key = as_one_name(_VALUE).fill_null("") if is_split_by_licensee(views.result) else _VALUE
        index = self._index(views)
        # The parts are made some at a time, so that memory does not grow with the findings.
        self._lot_of = dict(zip(index["key"], index["findings"].cum_sum() // _FINDINGS_AT_ONCE, strict=True))
        self._values = dict(index["key", "value"].iter_rows())
        self._lot = lru_cache(1)(self._parts_of_lot)
        tops = list(dict.fromkeys(path.parent / FOLDER for path in reports))
        earlier = dict(pair for top in tops for pair in _earlier_parts(top))
        self.renamed: set[Path] = set()  # their decisions go on in a part whose name is spelt otherwise
        self.writers: dict[Path, Callable[[BinaryIO], object]] = {}
        self._add_writers(index, reports, earlier)
        self.folders = [*tops, *(top / name for top in tops for name in index["folder"])]
        # Where case does not count, an earlier name may be the same file as a new one.
        current = {_identity(path) for path in self.writers if path.exists()}
        collections = [path for top in tops if (path := top / ALL_NOTICES).exists() and is_own_report(path)]
        self.outdated = [path for path in (*earlier, *collections) if _identity(path) not in current]

    def _index(self, views: Views) -> pl.DataFrame:
        """A row for each part, under its commonest spelling, with its counts and its folder."""
        result = self._result
        findings = result.findings.scan().filter(IS_OF_RECORD)
        index = (
            findings.group_by(key=self._key, value=_VALUE)
            .agg(findings=pl.len(), new=IS_NEW.sum(), errors=(pl.col("severity") == "error").sum())
            .sort(-pl.col("findings").cast(pl.Int64), "value")
            .group_by("key")
            .agg(pl.first("value"), pl.sum("findings", "new", "errors"))
            .join(findings.group_by(key=self._key).agg(recipients=recipient_count(result)), on="key")
            .sort("value")
            .collect()
        )
        if index.height > MOST_PARTS:
            raise AuditError(
                say(
                    "--split-by {header}: {count:,} values have findings, and the limit is {limit:,}. "
                    "Choose a coarser column, or narrow the audit with --where.",
                    header=result.settings.split_by,
                    count=index.height,
                    limit=MOST_PARTS,
                )
            )
        views.result.warnings += letter_warnings(findings, index["recipients"], views)
        return index.with_columns(folder=pl.col("value").replace(folder_names(index["value"])))

    def _add_writers(
        self, index: pl.DataFrame, reports: Mapping[Path, Writer], earlier: Mapping[Path, str]
    ) -> None:
        """Add a writer for each file of each part, and for each index."""
        with_notice = {**reports}
        with_notice.setdefault(next(iter(reports)).parent / NOTICE, notice.write)
        forerunners = self._forerunners(earlier)
        for key, folder, recipients in index["key", "folder", "recipients"].iter_rows():
            for path, writer in (with_notice if recipients == 1 else reports).items():
                own = path.parent / FOLDER / folder / path.name
                others = forerunners[own.parent.parent.resolve(), key, path.name]
                others = [other for other in others if not (own.exists() and own.samefile(other))]
                self.renamed.update(others)
                self.writers[own] = partial(self._write, self._reviewed(writer, [own, *others]), key)
        if with_letters := index.filter(recipients=1)["key"].to_list():
            top = next(iter(reports)).parent / FOLDER
            self.writers[top / ALL_NOTICES] = partial(self._write_all_notices, with_letters)
        for parent in dict.fromkeys(path.parent for path in reports):
            files = (
                pl.when(recipients=1)
                .then(pl.lit(_names_in(parent, with_notice)))
                .otherwise(pl.lit(_names_in(parent, reports)))
            )
            listing = index.select("value", "folder", "findings", "new", "errors", reports=files)
            self.writers[parent / FOLDER / INDEX] = partial(write_frames, [listing])

    def _forerunners(self, earlier: Mapping[Path, str]) -> dict[tuple[Path, str, str], list[Path]]:
        """The earlier parts' files, by their top folder, their part's key and their name."""
        values = pl.DataFrame({PART: list(earlier.values())}, {PART: pl.String})
        found = defaultdict(list)
        for path, key in zip(earlier, values.select(self._key).to_series(), strict=True):
            found[path.parent.parent, key, path.name].append(path)
        return found

    def _write(self, writer: Writer, key: str, file: BinaryIO) -> None:
        writer(self._lot(self._lot_of[key])[key], file)

    def _write_all_notices(self, keys: Sequence[str], file: BinaryIO) -> None:
        notice.write_all((self._lot(self._lot_of[key])[key].result for key in keys), file)

    def _parts_of_lot(self, lot: int) -> dict[str, Views]:
        whole = self._result
        values = [value for value, own in self._lot_of.items() if own == lot]
        settings = replace(whole.settings, where=(), sheet=(), min_checked=0, history=None)
        parts = {
            value: Result(
                Tally(has_details=True),
                whole.findings.empty_like(),
                whole.emissions.empty_like(),
                settings,
                time=whole.time,
                part=self._values[value],
            )
            for value in values
        }
        for findings in whole.findings.parts():
            own = findings.with_columns(self._key).filter(IS_OF_RECORD, pl.col(PART).is_in(values))
            own = own.with_columns(reason=pl.lit(None, pl.String))  # a waiver's reason is the office's own
            for (value,), found in own.partition_by(PART, as_dict=True).items():
                parts[value].findings.append(found)
        for (value,), addresses in self._addresses(values).partition_by(PART, as_dict=True).items():
            parts[value].address = addresses["address"][0]
        tables = whole_tables(whole.inputs)
        counts, listed = self._count_emissions(values)
        for (value,), own in listed.partition_by(PART, as_dict=True, include_key=False).items():
            parts[value].tally.inventory = Inventory(own)
        for (value,), emissions in counts.partition_by(PART, as_dict=True).items():
            part = parts[value]
            part.tally.add_emissions(emissions)
            for file, sheet, records in (
                emissions.group_by("file", "sheet")
                .agg(pl.col("records").sum())
                .sort("file", "sheet")
                .iter_rows()
            ):
                part.tally.records += records
                part.inputs.append(
                    replace(tables[file, sheet], records=records, notes=[], left_out=0, licences=[])
                )
        return {value: Views(part, self._kept_decisions) for value, part in parts.items()}

    def _addresses(self, values: Sequence[str]) -> pl.DataFrame:
        """These parts' addresses: those of their findings first, and then the commonest."""
        found = []
        for spool in (self._result.findings, self._result.emissions):
            rows = spool.scan().select(self._key, address=if_a_name(pl.col("address")))
            own = rows.drop_nulls().filter(pl.col(PART).is_in(values))
            counts = own.group_by(PART, "address", maintain_order=True).len()
            found.append(counts.sort("len", descending=True, maintain_order=True).collect())
        return pl.concat(found)

    def _count_emissions(self, values: Sequence[str]) -> tuple[pl.DataFrame, pl.DataFrame]:
        """The emissions of these values, counted by all that a tally needs, and as an inventory."""
        kinds = [
            PART,
            "file",
            "sheet",
            "verdict",
            "evidence",
            "missing",
            "stated_hz",
            "computed_hz",
            *TALLIED,
        ]
        place = pl.struct("file", "sheet", "row").hash()
        counts = []
        listed = []
        last = None
        for part in self._result.emissions.parts(*kinds, *LISTED, "row"):
            own = part.with_columns(
                self._key, is_first=place.ne_missing(place.shift(fill_value=pl.lit(last, pl.UInt64)))
            ).filter(pl.col(PART).is_in(values))
            last = part.tail(1).select(place).item() if part.height else last
            counts.append(own.group_by(kinds).agg(count=pl.len(), records=pl.col("is_first").sum()))
            listed.append(count_designators(own, PART))
        return pl.concat(counts).group_by(kinds).sum(), add_counts(listed, PART)
