"""The grouped and capped views of the findings that several formats share."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import Any, BinaryIO

import polars as pl

from spectrum_audit.report import inventory
from spectrum_audit.report.tables import shared_notes, short_names
from spectrum_audit.results.result import IS_NEW, Input, Result
from spectrum_audit.results.spool import EMISSIONS, FINDINGS, Spool, kept_column
from spectrum_audit.rules.declaration import InputRule, RunRule
from spectrum_audit.rules.registry import RULES, rules_of
from spectrum_audit.settings import SEVERITIES, Settings
from spectrum_audit.wording.counts import listed_rows
from spectrum_audit.wording.sentences import clauses, labelled, say, say_count
from spectrum_schemas.findings import LAST_FINDING_COLUMNS

GROUP_ROWS = 5
MOST_GROUPS = 1000  # for each rule
_PLACES_FOR_ANY_RULE = 20

IS_OF_RECORD = ~pl.col("rule").is_in([rule.name for rule in (*rules_of(RunRule), *rules_of(InputRule))])
_GROUP_KEYS = ("rule", "severity", "value", "suggestion", "cause")
_KEY = pl.col("key")
_MESSAGE = pl.col("message").hash()


@dataclass
class Views:
    result: Result
    kept_decisions: Counter[str] = field(default_factory=Counter)  # by the workbooks, once they are written

    @cached_property
    def spectrum(self) -> pl.DataFrame:
        return inventory.with_findings(self.result)

    @cached_property
    def inventory(self) -> list[dict[str, Any]]:
        return inventory.designators(self.spectrum, self.result)

    @cached_property
    def table_names(self) -> dict[tuple[str, str | None], str]:
        return short_names(self.result.inputs)

    @cached_property
    def shared_notes(self) -> dict[str, str]:
        return shared_notes(self.result.inputs)

    def notes_of(self, items: Sequence[Input]) -> list[str]:
        """These tables' notes, but for the shared ones. Of several tables, each note names its own."""
        return [
            labelled(table, note) if len(items) > 1 and (table := self.table_names[i.file, i.sheet]) else note
            for i in items
            for note in i.notes
            if note not in self.shared_notes
        ]

    @cached_property
    def groups(self) -> pl.DataFrame:
        """The commonest faulty values of each rule, each with its count and first few rows.

        Counted by hash first, so that a million different values take little memory.
        """
        findings = self.result.findings
        key = pl.struct(_GROUP_KEYS).hash().alias("key")
        kind = pl.col("rule").cast(pl.Enum(list(RULES))), pl.col("severity").cast(pl.Enum(SEVERITIES[::-1]))
        counts = pl.concat(
            part.with_columns(_MESSAGE)
            .group_by(key, maintain_order=True)
            .agg(
                *(name.first() for name in kind),
                count=pl.len(),
                new=IS_NEW.sum(),
                least=pl.col("message").min(),
                most=pl.col("message").max(),
            )
            for part in findings.parts(*_GROUP_KEYS, "status", "message")
        )
        top = (
            counts.group_by("key", maintain_order=True)
            .agg(
                pl.col("rule", "severity").first(),
                pl.col("count", "new").sum(),
                is_uniform=pl.col("least").min() == pl.col("most").max(),
            )
            .sort(pl.col("new") > 0, "count", "severity", descending=True, maintain_order=True)
            .with_columns(values=pl.len().over("rule"))
            .filter(pl.int_range(pl.len()).over("rule") < MOST_GROUPS)
            .drop("rule", "severity")
        )
        details = (
            *_GROUP_KEYS,
            "column",
            "designator",
            "safe",
            "correction",
            "message",
            "file",
            "sheet",
            "row",
            "status",
        )
        examples = pl.DataFrame()
        enough = top.select(pl.col("count", "new").clip(upper_bound=GROUP_ROWS).sum()).row(0)
        for part in findings.parts(*details):
            wanted = part.with_columns(key).filter(_KEY.is_in(top["key"].implode()))
            examples = pl.concat([examples, wanted]).sort(~IS_NEW, maintain_order=True)
            examples = examples.filter(pl.int_range(pl.len()).over("key") < GROUP_ROWS)
            if examples.select(pl.len(), IS_NEW.sum()).row(0) == enough:
                break
        firsts = examples.group_by("key").agg(
            pl.exclude("row", "file", "sheet").first(), "row", "file", "sheet"
        )
        return top.join(firsts, on="key", maintain_order="left").drop("key", "status")

    @cached_property
    def faulty_records(self) -> int:
        """How many records have a finding."""
        count = 0
        last = None
        for part in self.result.findings.parts("file", "sheet", "row", "rule"):
            # A record's findings stand together, but may straddle two parts.
            records = part.filter(IS_OF_RECORD).drop("rule").hash_rows()
            if records.len():
                count += records.filter(records.ne_missing(last)).n_unique()
                last = records[-1]
        return count

    @cached_property
    def safe_count(self) -> int:
        """How many findings `audit fix` would correct unasked."""
        parts = self.result.findings.parts("safe", "status")
        return sum(part.filter("safe", pl.col("status").ne_missing("waived")).height for part in parts)

    @property
    def group_count(self) -> int:
        """How many faulty values there are, counting those that `groups` leaves out."""
        return int(self.groups.unique("rule")["values"].sum())

    def groups_of(self, rule: str, most: int) -> list[dict[str, Any]]:
        return self.groups.filter(pl.col("rule") == rule).head(most).to_dicts()

    def rows_of(self, group: dict[str, Any], most: int = GROUP_ROWS) -> str:
        """Where a group's first findings are. The table is named if there are several."""
        places = list(zip(group["file"], group["sheet"], group["row"], strict=True))
        shown = list(dict.fromkeys(places))[:most]
        more = group["count"] - sum(place in shown for place in places)
        tables: dict[str, list[int]] = {}
        for file, sheet, row in shown:
            tables.setdefault(self.table_names.get((file, sheet), ""), []).append(row)
        parts = []
        for at, (table, rows) in enumerate(tables.items(), 1):
            count = len(rows) + more if at == len(tables) else len(rows)
            text = say_count("row {rows}", "rows {rows}", count, rows=listed_rows(rows, most, count))
            parts.append(f"{table} {text}".lstrip())
        return clauses(parts)


Writer = Callable[[Views, BinaryIO], None]


def _quotas(findings: Spool, most: int) -> dict[tuple[str, str, bool], int]:
    """How many places each rule gets, by its severity and whether the findings are new."""
    kinds = findings.scan().group_by("rule", "severity", is_new=IS_NEW).len().sort("len", "rule").collect()
    counts = {(rule, severity, is_new): count for rule, severity, is_new, count in kinds.iter_rows()}
    least = min(_PLACES_FOR_ANY_RULE, most // (10 * len(counts)))
    quotas = {kind: min(count, least) for kind, count in counts.items()}
    for is_new, severity in product((True, False), SEVERITIES):
        rivals = [kind for kind in counts if kind[1:] == (severity, is_new)]
        for served, kind in enumerate(rivals):
            share = (most - sum(quotas.values())) // (len(rivals) - served)
            quotas[kind] = min(counts[kind], quotas[kind] + share)
    return quotas


def sample(findings: Spool, most: int) -> pl.DataFrame:
    """At most `most` findings, in order. Every rule gets a few places, and the rest go to the most urgent."""
    if findings.height <= most:
        return pl.concat(findings.parts())
    quotas = _quotas(findings, most)
    taken = []
    for part in findings.parts():
        pieces = [part.with_row_index().clear()]
        for (rule, severity, is_new), quota in quotas.items():
            if quota:
                own = part.with_row_index().filter(is_new == IS_NEW, rule=rule, severity=severity)
                pieces.append(own.head(quota))
                quotas[rule, severity, is_new] -= pieces[-1].height
        taken.append(pl.concat(pieces).sort("index").drop("index"))
        if not any(quotas.values()):
            break
    return pl.concat(taken)


def resolved_apart(result: Result) -> Iterator[tuple[str, Spool]]:
    """The baseline's findings that were corrected, and those that went with their licence, titled."""
    for title, is_removed in ((say("Resolved"), False), (say("Removed with their licence"), True)):
        if result.resolved is not None:
            yield title, result.resolved.filtered(pl.col("is_removed") == is_removed)


def shown_columns(settings: Settings) -> dict[str, str]:
    """The findings' columns, by their names in the spool."""
    first = [name for name in FINDINGS if name not in LAST_FINDING_COLUMNS]
    if settings.waivers:
        first.append("reason")
    kept = _kept_columns(settings, [*first, *LAST_FINDING_COLUMNS])
    return {name: name for name in first} | kept | {name: name for name in LAST_FINDING_COLUMNS}


def emission_columns(settings: Settings) -> dict[str, str]:
    """The emissions' columns, by their names in the spool."""
    return {name: name for name in EMISSIONS} | _kept_columns(settings, EMISSIONS)


def _kept_columns(settings: Settings, others: Collection[str]) -> dict[str, str]:
    kept: dict[str, str] = {}
    for number, header in enumerate(settings.keep):
        kept[kept_column(number)] = unlike(header, [*others, *kept.values()])
    return kept


def unlike(header: str, others: Collection[str]) -> str:
    """A kept column's name, made to differ from the others."""
    is_pattern = re.fullmatch(r"\*|\^.*\$", header)  # polars would take it for one
    return unlike(f"{header} (kept)", others) if header in others or is_pattern else header


def every_finding(result: Result) -> Iterator[pl.DataFrame]:
    """The findings, and after them those that the baseline had and are now resolved."""
    columns = shown_columns(result.settings)
    for spool in filter(None, (result.findings, result.resolved)):
        yield from (part.rename(columns) for part in spool.parts(*columns))
