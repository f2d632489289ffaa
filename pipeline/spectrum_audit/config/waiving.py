"""What `audit waive` does."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import chain
from pathlib import Path
from typing import Any

import polars as pl

from spectrum_audit.config.values import Section
from spectrum_audit.config.waivers import DEFAULT_FILE, add_waivers, waiver_of
from spectrum_audit.errors import AuditError
from spectrum_audit.files.leftovers import scratch_folder
from spectrum_audit.results.spool import findings_spool
from spectrum_audit.review.assignments import Assignment, places_of
from spectrum_audit.review.baseline import load_baseline
from spectrum_audit.review.decisions import WAIVE, read_decisions
from spectrum_audit.review.waivers import Waiver
from spectrum_audit.rules.registry import RULES
from spectrum_audit.settings import Settings
from spectrum_audit.wording.counts import listed_rows
from spectrum_audit.wording.sentences import say, say_count

DEFAULT_REPORT = Path("audit-report", "report.json")


@dataclass
class Recorded:
    """What to tell the user."""

    lines: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def waive_finding(
    settings: Settings, terms: Mapping[str, str | None], report: Path | None, row: int | None
) -> Recorded:
    """Waive one fingerprint. `terms` has that, the reason and the last day; the report gives the rest."""
    bare = waiver_of(Section(terms))
    path = report or DEFAULT_REPORT
    findings = _findings_in(path, bare.fingerprint or "") if report or path.exists() else []
    recorded = Recorded()
    if row is not None:
        findings = [finding for finding in findings if finding["row"] == row]
        if not findings:
            raise AuditError(say("{path} has no such finding in row {row}.", path=path, row=row))
    # A sibling that is waived already has a reason of its own.
    findings = [finding for finding in findings if finding["status"] != "waived"] or findings
    waivers = [_with_details(bare, f, Assignment(f["assignment_id"], f["frequency_hz"])) for f in findings]
    if not findings:
        recorded.warnings.append(
            say(
                "{path} has no finding with this fingerprint, so the waiver names no rule, licence or "
                "assignment. Check the fingerprint, or give --report.",
                path=path,
            )
        )
    elif len(set(waivers)) > 1:
        recorded.warnings.append(
            say(
                "This fault is in several assignments, and each is waived: rows {rows}. --row picks one.",
                rows=listed_rows([finding["row"] for finding in findings], 8),
            )
        )
    recorded.lines += _add(settings, waivers or [bare])
    return recorded


def waive_reviewed(
    settings: Settings, workbooks: Sequence[Path], why: str | None, until: str | None
) -> Recorded:
    """Waive what reviewed workbooks mark so. `why` serves the rows that have no comment."""
    with scratch_folder() as scratch:
        rows = [row for row in chain(*read_decisions(workbooks, scratch)) if not row.is_earlier]
    covered = places_of((row.named for row in rows), [row.named for row in rows])
    is_disputed = {
        name: any(rows[at].decision not in ("", WAIVE) for at in places) for name, places in covered.items()
    }
    recorded = Recorded()
    waivers = []
    for row in (row for row in rows if row.decision == WAIVE):
        if is_disputed[row.named]:
            why_not = say("an identical finding has another decision, and a waiver would cover both")
            recorded.lines.append(row.left(why_not))
        elif not (row.comment or why):
            recorded.lines.append(row.left(say("it has no comment to serve as the reason")))
        else:
            terms = {"fingerprint": row.fingerprint, "reason": row.comment or why, "until": until}
            bare = waiver_of(Section(terms, f"{row.workbook or workbooks[0]}:{row.line}: "))
            waivers.append(_with_details(bare, row._asdict(), row.assignment))
    recorded.lines += _add(settings, waivers)
    return recorded


def unapplied_waivers(settings: Settings, inputs: Iterable[str]) -> Iterator[str]:
    """Warn of each waivers file, in the working folder or beside an input, that a run does not apply."""
    paths = [Path(DEFAULT_FILE), *(Path(name).parent / DEFAULT_FILE for name in inputs)]
    for path in {path.resolve(): path for path in reversed(paths)}.values():
        if not settings.waivers and path.is_file():
            yield say("{path} was not applied. To apply it: --waivers {path}", path=path)


def _findings_in(report: Path, fingerprint: str) -> list[dict[str, Any]]:
    settings = Settings(baseline=str(report))
    with scratch_folder() as scratch:
        findings = load_baseline(settings, findings_spool(scratch, settings)).findings
        return findings.scan().filter(pl.col("fingerprint") == fingerprint).collect().to_dicts()


def _with_details(bare: Waiver, finding: Mapping[str, Any], assignment: Assignment) -> Waiver:
    return replace(
        bare,
        rule=finding["rule"] if finding["rule"] in RULES else None,
        licence_id=(finding["licence_id"] or "").strip() or None,
        value=finding["value"] or None,
        assignment=assignment,
    )


def _add(settings: Settings, waivers: Sequence[Waiver]) -> Iterator[str]:
    path = Path(settings.waivers or DEFAULT_FILE)
    added = add_waivers(path, waivers)
    yield say_count(
        "Added {count} waiver to {path}.", "Added {count} waivers to {path}.", len(added), path=path
    )
    if any(waiver.has_ended(date.today()) for waiver in added):
        yield say("The date of --until is past, so the waiver has already expired.")
    if added and not settings.waivers:
        yield say("To apply them: audit run FILE --waivers {path}", path=path)
