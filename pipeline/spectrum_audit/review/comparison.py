"""A run beside its baseline: what is new, known and resolved, and what the run could no longer see."""

from collections.abc import Iterator, Sequence

import polars as pl

from spectrum_audit.results.result import Input, Result
from spectrum_audit.results.spool import Spool
from spectrum_audit.results.table_findings import add_table_findings
from spectrum_audit.review.baseline import Baseline
from spectrum_audit.review.matching import (
    beside,
    despite_licence,
    despite_lost_partner,
    match_findings,
    with_other_licence_column,
)
from spectrum_audit.review.migration import Migrated, is_now_allowed, migrate
from spectrum_audit.review.pairing import pair_tables
from spectrum_audit.review.pairs import Pair, of_tables, table_key
from spectrum_audit.review.rechecking import Rechecker
from spectrum_audit.rules.declaration import RunRule
from spectrum_audit.rules.precedence import outranking_pairs
from spectrum_audit.rules.registry import rules_of
from spectrum_audit.wording.notes import Urgent
from spectrum_audit.wording.sentences import say

_RULE = pl.col("rule")


def compare(result: Result, baseline: Baseline) -> None:
    """Give each finding its status, and the result what is resolved or could not be checked again.

    `result.emissions` must hold those of the baseline's `licences`.
    """
    pairs = pair_tables(baseline, result)
    moved = with_other_licence_column(baseline, pairs, result)
    migrated = migrate(baseline, pairs, of_tables(moved))
    changed = [p for p in migrated.pairs if p not in migrated.same_files or p.earlier.expected_records]
    _add_changes(result, changed)
    fallbacks = migrated.fallbacks or (despite_licence(of_tables(moved)) if moved else [])
    matches = match_findings(baseline, result, [*fallbacks, despite_lost_partner(pairs)])
    _mark_known(result, matches.is_known)
    result.resolved = result.findings.empty_like()
    result.not_rechecked = result.findings.empty_like()
    if matches.remains.all():
        return
    for gone in _gone_findings(baseline, result, migrated, matches.remains):
        is_removed = pl.col("licence_id").is_not_null() & ~pl.col("is_licence_there")
        resolved = gone.filter(~pl.col("is_unseen"))
        result.resolved.append(resolved.with_columns(status=pl.lit("resolved"), is_removed=is_removed))
        unseen = _under_new_names(gone.filter("is_unseen"), migrated.pairs)
        result.not_rechecked.append(unseen.with_columns(status=pl.lit("known")))


def _add_changes(result: Result, pairs: Sequence[Pair]) -> None:
    """Put first the findings on how these tables have changed, and record that for the next run."""
    findings = result.findings.empty_like()
    for pair in pairs:
        change = pair.change
        for rule in rules_of(RunRule):
            add_table_findings(findings, rule, rule.judge(change), pair.now, result.settings)
        sections = [item for item in result.inputs if table_key(item) == table_key(pair.now)]
        if not sections and pair.now.format is None:  # it is gone, and the next run must know of it too
            pair.now.sha256 = next(item.sha256 for item in result.inputs if item.path == pair.now.path)
            sections = [pair.now]
            result.inputs.append(pair.now)
        for item in sections:
            item.lost_columns = dict(change.lost_columns)
            item.expected_records = change.earlier_records if change.has_shrunk else 0
    findings.extend(result.findings)
    result.findings = findings


def _mark_known(result: Result, is_known: pl.Series) -> None:
    marked = result.findings.empty_like()
    for part, flags in beside(result.findings.parts(), is_known):
        marked.append(part.with_columns(status=pl.when(flags).then(pl.lit("known")).otherwise(pl.lit("new"))))
    result.findings = marked


def _gone_findings(
    baseline: Baseline, result: Result, migrated: Migrated, remains: pl.Series
) -> Iterator[pl.DataFrame]:
    """The baseline's findings that tonight's run lacks, each with whether it `is_unseen`."""
    # A release that reads the same file better has withdrawn a finding; nobody has resolved it.
    is_withdrawn = of_tables(migrated.same_files) | is_now_allowed(baseline, result)
    is_over = _RULE.is_in([rule.name for rule in rules_of(RunRule) if rule.is_event])
    rechecker = Rechecker(result, migrated.pairs)
    for part, flags in beside(baseline.findings.parts(), remains):
        gone = _without_folded(part.filter(~flags, ~is_withdrawn, ~is_over), result.findings)
        yield rechecker.with_verdicts(gone)


def _without_folded(gone: pl.DataFrame, findings: Spool) -> pl.DataFrame:
    """Leave out the faults that a stronger rule now reports, since they have not been put right."""
    keys = ["licence_id", "designator"]
    pairs = outranking_pairs()
    weak = gone.join(pairs, on="rule", how="semi")
    if weak.is_empty():
        return gone
    same = (part.join(weak, on=keys, how="semi", nulls_equal=True) for part in findings.parts(*keys, "rule"))
    folded = pl.concat(same).rename({"rule": "stronger"}).join(pairs, on="stronger")
    return gone.join(folded, on=[*keys, "rule"], how="anti", nulls_equal=True, maintain_order="left")


def _under_new_names(findings: pl.DataFrame, pairs: Sequence[Pair]) -> pl.DataFrame:
    """Give findings the names that their tables have now, by which the next run will know them."""
    for pair in pairs:
        if pair.earlier.label != pair.now.label:
            names = {"file": pair.now.file, "sheet": pair.now.sheet}
            findings = findings.with_columns(
                pl.when(of_tables([pair])).then(pl.lit(new, pl.String)).otherwise(old).alias(old)
                for old, new in names.items()
            )
    return findings


def licence_notes(item: Input) -> Iterator[str]:
    """Warn of a table that has no proper licence, by which its findings would be known the next night."""
    if not item.layout or not item.records:
        return
    if not item.layout.licence:
        yield Urgent(
            say(
                "No licence column was found, so the same fault on another licence counts as known. "
                "Name it: --column licence_id=HEADER."
            )
        )
    elif item.layout.licence[0].is_counter:
        yield Urgent(
            say(
                "'{header}' was taken for the licence, but seems to be a row counter, so renumbering makes "
                "every finding new. Name the licence's column: --column licence_id=HEADER.",
                header=item.layout.licence[0].header,
            )
        )
