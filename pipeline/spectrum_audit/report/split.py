"""The reports once for each value of a column. A part is sent outside, so it holds nothing of any other."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from csv import DictReader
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
from spectrum_audit.report.views import Views, Writer
from spectrum_audit.results.inventory import LISTED, Inventory, added, counted
from spectrum_audit.results.result import IS_NEW, Result
from spectrum_audit.results.spool import PART
from spectrum_audit.results.tally import TALLIED, Tally
from spectrum_audit.review.pairs import whole_tables
from spectrum_audit.rules.declaration import InputRule, RunRule
from spectrum_audit.rules.registry import rules_of
from spectrum_audit.wording.sentences import say

FOLDER, INDEX, NOTICE = "split", "index.csv", "notice.html"
MOST_PARTS = 1000
_FINDINGS_AT_ONCE = 200_000
_VALUE = pl.col(PART).str.strip_chars().fill_null("")
_LICENSEE = _VALUE.str.normalize("NFKC").str.to_lowercase().str.replace_all(r"\s+", "")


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
        for row in DictReader(file):
            for name in (row.get("reports") or "").split("|"):
                path = (top / (row.get("folder") or "").removeprefix("'") / name).resolve()
                if path.parent.parent == top.resolve() and path.is_file():
                    yield path, row.get("value") or ""


class Split:
    """`reviewed` gives a writer the decisions in the files that it replaces."""

    def __init__(
        self,
        views: Views,
        reports: Mapping[Path, Writer],
        reviewed: Callable[[Writer, Sequence[Path]], Writer],
    ) -> None:
        self._result = result = views.result
        self._kept_decisions = views.kept_decisions
        self._is_of_record = ~pl.col("rule").is_in(
            [rule.name for rule in (*rules_of(RunRule), *rules_of(InputRule))]
        )
        licensees = {"licensee", *(item.columns.get("licensee", "").casefold() for item in result.inputs)}
        # Values that share a key are one part.
        self._key = _LICENSEE if (result.settings.split_by or "").casefold() in licensees else _VALUE
        findings = result.findings.scan().filter(self._is_of_record)
        index = (
            findings.group_by(key=self._key, value=_VALUE)
            .agg(findings=pl.len(), new=IS_NEW.sum(), errors=(pl.col("severity") == "error").sum())
            .sort(-pl.col("findings").cast(pl.Int64), "value")
            .group_by("key")
            .agg(pl.first("value"), pl.sum("findings", "new", "errors"))
            .sort("value")
            .collect()
        )
        result.warnings += notice.without_addressee(findings.with_columns(_VALUE), views)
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
        names = folder_names(index["value"])
        # The parts are made some at a time, so that memory does not grow with the findings.
        self._lot_of = dict(zip(index["key"], index["findings"].cum_sum() // _FINDINGS_AT_ONCE, strict=True))
        self._values = dict(index["key", "value"].iter_rows())
        self._lot = lru_cache(1)(self._parts_of_lot)
        reports = {**reports}
        reports.setdefault(next(iter(reports)).parent / NOTICE, notice.write)
        tops = list(dict.fromkeys(path.parent / FOLDER for path in reports))
        earlier = dict(pair for top in tops for pair in _earlier_parts(top))
        keys = pl.DataFrame({PART: list(earlier.values())}, {PART: pl.String}).select(self._key).to_series()
        forerunners = defaultdict(list)
        for path, key in zip(earlier, keys, strict=True):
            forerunners[path.parent.parent, key, path.name].append(path)
        self.renamed: set[Path] = set()  # their decisions go on in a part whose name is spelt otherwise
        self.writers: dict[Path, Callable[[BinaryIO], object]] = {}
        for key, value in self._values.items():
            for path, writer in reports.items():
                own = path.parent / FOLDER / names[value] / path.name
                others = forerunners[own.parent.parent.resolve(), key, path.name]
                others = [other for other in others if not (own.exists() and own.samefile(other))]
                self.renamed.update(others)
                self.writers[own] = partial(self._write, reviewed(writer, [own, *others]), key)
        for top in tops:
            files = "|".join(path.name for path in reports if path.parent == top.parent)
            listing = index.select(
                "value",
                pl.col("value").replace(names).alias("folder"),
                pl.exclude("key", "value"),
                reports=pl.lit(files),
            )
            self.writers[top / INDEX] = partial(write_frames, [listing])
        self.folders = [*tops, *(top / name for top in tops for name in names.values())]
        current = {path.resolve() for path in self.writers}
        # Where case does not count, an earlier name may be the same file as a new one.
        same = {(facts.st_dev, facts.st_ino) for path in current if path.exists() and (facts := path.stat())}
        self.outdated = [path for path in earlier if (path.stat().st_dev, path.stat().st_ino) not in same]

    def _write(self, writer: Writer, key: str, file: BinaryIO) -> None:
        writer(self._lot(self._lot_of[key])[key], file)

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
            own = findings.with_columns(self._key).filter(self._is_of_record, pl.col(PART).is_in(values))
            for (value,), found in own.partition_by(PART, as_dict=True).items():
                parts[value].findings.append(found)
        tables = whole_tables(whole.inputs)
        counts, listed = self._counted(values)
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

    def _counted(self, values: Sequence[str]) -> tuple[pl.DataFrame, pl.DataFrame]:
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
        counts, listed, last = [], [], None
        for part in self._result.emissions.parts(*kinds, *LISTED, "row"):
            own = part.with_columns(
                self._key, is_first=place.ne_missing(place.shift(fill_value=pl.lit(last, pl.UInt64)))
            ).filter(pl.col(PART).is_in(values))
            last = part.tail(1).select(place).item() if part.height else last
            counts.append(own.group_by(kinds).agg(count=pl.len(), records=pl.col("is_first").sum()))
            listed.append(counted(own, PART))
        return pl.concat(counts).group_by(kinds).sum(), added(listed, PART)
