"""A run beside its baseline: what is new, known and resolved, and what the run could no longer see."""

from collections.abc import Iterator, Sequence

import polars as pl

from spectrum_audit.results.result import Input, Result
from spectrum_audit.results.spool import Spool
from spectrum_audit.results.table_findings import add_table_findings
from spectrum_audit.review.baseline import Baseline
from spectrum_audit.review.matching import beside, despite_licence, has_other_licence_column, matched
from spectrum_audit.review.migration import is_now_allowed, migrated
from spectrum_audit.review.pairs import Pair, of_tables, paired
from spectrum_audit.rules.declaration import EmissionRule, RunRule
from spectrum_audit.rules.judge import any_of
from spectrum_audit.rules.precedence import outranking_pairs
from spectrum_audit.rules.registry import RULES, rules_of
from spectrum_audit.wording.sentences import Urgent, say
from spectrum_schemas.verdicts import CHECKED

_RULE = pl.col("rule")
_RULES_THAT_VOUCH = [rule.name for rule in rules_of(EmissionRule) if "plausible" in rule.verdicts]


def compare(result: Result, baseline: Baseline) -> None:
    """`result.emissions` must hold those of the licences that the baseline has findings on."""
    pairs: Sequence[Pair] = paired(baseline, result)
    moved = has_other_licence_column(baseline, pairs, result)
    pairs, same_files, chances = migrated(baseline, pairs, of_tables(moved))
    findings = result.findings.empty_like()
    for pair in (pair for pair in pairs if pair not in same_files or pair.earlier.expected_records):
        for rule in rules_of(RunRule):
            add_table_findings(findings, rule, rule.judge(pair.change), pair.now, result.settings)
        sections = [
            item for item in result.inputs if (item.file, item.sheet) == (pair.now.file, pair.now.sheet)
        ]
        if not sections and pair.now.format is None:  # so that the next run knows of it too
            pair.now.sha256 = next(item.sha256 for item in result.inputs if item.path == pair.now.path)
            result.inputs += (sections := [pair.now])
        for item in sections:
            item.lost_columns = dict(pair.change.lost_columns)
            item.expected_records = pair.change.earlier_records * pair.change.has_shrunk
    findings.extend(result.findings)
    result.findings = findings

    is_known, remains = matched(baseline, result, chances or despite_licence(of_tables(moved)) * bool(moved))
    result.findings, result.resolved, result.not_rechecked = (findings.empty_like() for _ in range(3))
    for part, flags in beside(findings.parts(), is_known):
        result.findings.append(
            part.with_columns(status=pl.when(flags).then(pl.lit("known")).otherwise(pl.lit("new")))
        )
    if remains.all():
        return
    # A release that reads the same file better has withdrawn a finding; nobody has resolved it.
    is_withdrawn = of_tables(same_files) | is_now_allowed(baseline, result)
    is_over = _RULE.is_in([rule.name for rule in rules_of(RunRule) if rule.is_event])
    is_removed = pl.col("licence_id").is_not_null() & pl.col("is_damaged").is_null()
    checks, is_unseen = _checks(result.emissions), _is_unseen(pairs, result)
    for part, flags in beside(baseline.findings.parts(), remains):
        gone = _without_folded(part.filter(~flags, ~is_withdrawn, ~is_over), result.findings)
        for keys, known in checks.items():
            gone = gone.join(known, on=keys, how="left", maintain_order="left")
        result.resolved.append(
            gone.filter(~is_unseen).with_columns(status=pl.lit("resolved"), is_removed=is_removed)
        )
        result.not_rechecked.append(
            _renamed(gone.filter(is_unseen), pairs).with_columns(status=pl.lit("known"))
        )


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


def _checks(emissions: Spool) -> dict[tuple[str, ...], pl.DataFrame]:
    """How far tonight's run saw each licence, and each of its designators."""
    keys, verdict = ("licence_id", "designator"), pl.col("verdict")
    facts = {
        # A formula that can only contradict leaves an emission that passes it unchecked.
        "is_checked": verdict.is_in(CHECKED) | ((verdict == "unchecked") & pl.col("formula").is_not_null()),
        "is_computed": pl.col("formula").is_not_null(),
        "is_damaged": (verdict == "invalid") & pl.col("designator").is_null(),
    }
    parts = (
        part.with_columns(**facts).group_by(keys).agg(pl.col(list(facts)).any())
        for part in emissions.parts(*keys, "verdict", "formula")
    )
    by_designator = pl.concat(parts).group_by(keys).agg(pl.all().any())
    return {
        keys: by_designator.drop("is_damaged"),
        keys[:1]: by_designator.group_by(keys[0]).agg(pl.col("is_damaged").any()),
    }


def _is_unseen(pairs: Sequence[Pair], result: Result) -> pl.Expr:
    """Whether a finding of the baseline is gone only because this run could not check it."""
    is_there = pl.col("is_damaged").is_not_null()  # its licence
    causes = [
        of_tables(pair for pair in pairs if not pair.now.columns),
        of_tables(pair for pair in pairs if any(doubt.kind == "missing" for doubt in pair.now.doubts))
        & ~is_there,
        of_tables(pair for pair in pairs if pair.change.has_shrunk or not pair.is_filtered_alike) & ~is_there,
        _RULE.is_in(_RULES_THAT_VOUCH) & ~pl.col("is_checked"),
        pl.col("formula").is_not_null() & ~pl.col("is_computed"),
        pl.col("designator").is_not_null() & pl.col("is_checked").is_null() & pl.col("is_damaged"),
    ]
    # A table that was left out of this run, unless it may be here under another name.
    if {(pair.now.file, pair.now.sheet) for pair in pairs} >= {
        (item.file, item.sheet) for item in result.inputs
    }:
        causes.append(~of_tables(pairs))
    for pair in pairs:
        lost = {name.partition("(")[0] for name in pair.change.lost_columns}
        blind = [rule.name for rule in RULES.values() if lost.intersection(rule.reads)]
        causes += [of_tables([pair]) & _RULE.is_in(blind)] * bool(blind)
    return any_of(causes)


def _renamed(findings: pl.DataFrame, pairs: Sequence[Pair]) -> pl.DataFrame:
    """Under the names that their tables have now, by which the next run will know them."""
    for pair in pairs:
        if pair.earlier.label != pair.now.label:
            names = {"file": pair.now.file, "sheet": pair.now.sheet}
            findings = findings.with_columns(
                pl.when(of_tables([pair])).then(pl.lit(new, pl.String)).otherwise(old).alias(old)
                for old, new in names.items()
            )
    return findings


def licence_notes(item: Input) -> Iterator[str]:
    """A finding is known from one night to the next by its licence."""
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
