"""What an audit found, in the form that the reports read."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cached_property
from typing import Any, NamedTuple

import polars as pl

from spectrum_audit.ingest.table import Doubt
from spectrum_audit.layout.find import Layout
from spectrum_audit.radio.lookup import Radio
from spectrum_audit.results.spool import Spool
from spectrum_audit.results.tally import Tally
from spectrum_audit.rules.registry import RULES
from spectrum_audit.settings import SEVERITIES, Settings
from spectrum_schemas.verdicts import CHECKED, VERDICTS

IS_NEW = ~pl.col("status").is_in(["known", "waived"]).fill_null(False)


class Source(NamedTuple):
    """What it takes to read a table's cells again."""

    file: str
    sheet: str | None
    name: str  # as a database would call it
    format: str
    delimiter: str | None
    layout: Layout
    primary_key: tuple[str, ...]


@dataclass
class Input:
    """One table that was audited, or a file that held none."""

    path: str
    file: str
    sha256: str | None = None
    sheet: str | None = None
    format: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    records: int = 0
    columns: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    layout: Layout | None = None
    left_out: int = 0  # rows, by --where
    unfiltered: int = 0  # rows that --where could not judge, as they found no partner in a joined table
    orphans: int = 0  # rows that found no partner in the joined table that has their licence
    orphan_ids: list[pl.Series] = field(default_factory=list)  # their assignments' ids
    lacking_unit: set[str] = field(default_factory=set)  # fields whose checks were skipped for that
    top_cells: frozenset[str] = frozenset()  # of a table that is not audited
    lost_columns: dict[str, str] = field(default_factory=dict)  # by field, since some earlier run
    empty_columns: list[str] | None = None  # the fields with no value in any row; None if that is not known
    expected_records: int = 0  # those that it had before it shrank, until they are back
    decimal: str = "."
    doubts: list[Doubt] = field(default_factory=list)
    lent: int = 0  # rows of a code table that are audited where they are used
    licences: list[str] = field(default_factory=list)  # a few, by which it is known under another name
    source: Source | None = None
    lenders: dict[int, Source] = field(default_factory=dict)  # by the offset of their columns' positions

    @property
    def label(self) -> str:
        return self.file if self.sheet is None else f"{self.file} [{self.sheet}]"

    @property
    def profile(self) -> str | None:
        return self.layout.profile.name if self.layout and self.layout.profile else None

    @property
    def borrows_licence(self) -> bool:
        """Whether its licences come from a joined table."""
        return bool(self.layout and any(c.position >= self.layout.scan.width for c in self.layout.licence))

    @property
    def has_frequencies(self) -> bool:
        unusable = (*self.lacking_unit, *(self.empty_columns or ()))
        return "frequency" in self.columns and "frequency" not in unusable

    @property
    def unused_columns(self) -> list[str]:
        return self.layout.unused_headers if self.layout else []


def section_of(inputs: Sequence[Input], place: Mapping[str, Any]) -> Input:
    """The one that holds this `row` of this `sheet`, and of this `file` if one is named."""
    own = (i for i in reversed(inputs) if (i.file, i.sheet) == (place.get("file", i.file), place["sheet"]))
    return next(item for item in own if item.layout and item.layout.scan.first_row <= place["row"])


@dataclass(frozen=True)
class Summary:
    """The counts of an audit. With a baseline, `baseline` has `new`, `known`, `resolved` and `removed`."""

    records: int
    emissions: int
    verdicts: dict[str, int]
    rules: dict[str, int]
    severities: dict[str, int]
    baseline: dict[str, int] | None
    failed: bool
    evidence: dict[str, int] = field(
        default_factory=dict
    )  # the cross-checked emissions, by what checked them
    waivers: dict[str, int] | None = None  # the findings `waived`, and the waivers `expired` and `unused`
    not_rechecked: int = 0  # the baseline's findings that this run could not check
    screened: int = 0  # unchecked emissions that were compared with their band, neighbours or usual widths


class RuleCount(NamedTuple):
    rule: str
    severity: str
    total: int
    new: int  # neither known from a baseline nor waived


class Unchecked(NamedTuple):
    missing: str
    total: int
    classes: list[tuple[str, int]]


@dataclass
class Result:
    tally: Tally
    findings: Spool
    emissions: Spool
    settings: Settings
    inputs: list[Input] = field(default_factory=list)
    not_audited: list[Input] = field(default_factory=list)  # tables in which no designator was found
    present: set[tuple[str, str | None]] = field(default_factory=set)  # the file and sheet of every table
    warnings: list[str] = field(default_factory=list)  # about the run, not about a record
    resolved: Spool | None = None
    not_rechecked: Spool | None = None
    waivers: dict[str, int] | None = None
    history: list[dict[str, Any]] = field(default_factory=list)  # the earlier runs and this one
    part: str | None = None  # the value of --split-by that it is confined to
    address: str | None = None  # of a part's licensee
    time: datetime = field(default_factory=lambda: datetime.now(UTC).replace(microsecond=0))

    @cached_property
    def rule_counts(self) -> list[RuleCount]:
        """The gravest first, then the commonest."""
        totals: Counter[tuple[str, str]] = Counter()
        new: Counter[tuple[str, str]] = Counter()
        for part in self.findings.parts("rule", "severity", "status"):
            for rule, severity, status, count in part.group_by(part.columns).len().iter_rows():
                totals[rule, severity] += count
                if status not in ("known", "waived"):
                    new[rule, severity] += count
        counts = [RuleCount(*key, total, new[key]) for key, total in totals.items()]
        return sorted(counts, key=lambda c: (SEVERITIES.index(c.severity), -c.total, c.rule))

    @cached_property
    def radio(self) -> Radio:
        return self.settings.radio(next((item.layout.profile for item in self.inputs if item.layout), None))

    @property
    def has_statuses(self) -> bool:
        return bool(self.settings.baseline or self.settings.waivers)

    @property
    def failing_severities(self) -> tuple[str, ...]:
        level = self.settings.fail_on
        return SEVERITIES[: SEVERITIES.index(level) + 1] if level in SEVERITIES else ()

    @property
    def checked(self) -> int:
        return sum(self.tally.verdicts[verdict] for verdict in CHECKED)

    @property
    def has_too_few_checked(self) -> bool:
        return 100 * self.checked < self.settings.min_checked * self.tally.verdicts.total()

    @cached_property
    def summary(self) -> Summary:
        counts = self.rule_counts
        new = sum(count.new for count in counts)
        baseline = None
        if self.resolved is not None:
            known = self.findings.height - new - (self.waivers or {}).get("waived", 0)
            removed = sum(int(part["is_removed"].sum()) for part in self.resolved.parts("is_removed"))
            baseline = {"new": new, "known": known, "resolved": self.resolved.height, "removed": removed}
        return Summary(
            records=self.tally.records,
            emissions=self.tally.verdicts.total(),
            verdicts={verdict: self.tally.verdicts[verdict] for verdict in VERDICTS},
            rules={rule: n for rule in RULES if (n := sum(c.total for c in counts if c.rule == rule))},
            severities={level: sum(c.total for c in counts if c.severity == level) for level in SEVERITIES},
            baseline=baseline,
            failed=self.has_too_few_checked
            or any(c.new for c in counts if c.severity in self.failing_severities),
            evidence=dict(sorted((+self.tally.evidence).items(), key=lambda item: (-item[1], item[0]))),
            waivers=self.waivers,
            not_rechecked=self.not_rechecked.height if self.not_rechecked else 0,
            screened=self.tally.screened,
        )

    @cached_property
    def unchecked(self) -> list[Unchecked]:
        """What could not be checked, by the fields that would allow it; the commonest first."""
        classes = defaultdict(list)
        for (symbols, missing), count in sorted(self.tally.unchecked.items(), key=lambda i: (-i[1], i[0])):
            classes[missing].append((symbols, count))
        kinds = [Unchecked(missing, sum(n for _, n in found), found) for missing, found in classes.items()]
        return sorted(kinds, key=lambda kind: (-kind.total, kind.missing))
