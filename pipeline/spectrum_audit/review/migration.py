"""What a baseline needs if an earlier release wrote it, since that read some inputs differently."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import polars as pl

from spectrum_audit.layout.batches import is_ditto
from spectrum_audit.results.result import Input, Result
from spectrum_audit.review.baseline import Baseline
from spectrum_audit.review.matching import FAULT, Fallback, despite_licence
from spectrum_audit.review.pairs import Pair, of_tables
from spectrum_audit.rules.comparisons import IS_ROUNDED, is_standard
from spectrum_audit.rules.declaration import RunRule
from spectrum_audit.rules.registry import rules_of
from spectrum_schemas.fields import NUMERIC_FIELDS

_LICENCE = pl.col("licence_id")
_IS_SHRINKING = pl.col("rule").is_in([rule.name for rule in rules_of(RunRule) if rule.is_event])
_RECOMPUTED_SINCE_1_0 = ("msk", "psk-qam")


class Migrated(NamedTuple):
    pairs: Sequence[Pair]
    same_files: Sequence[Pair] = ()  # only the release has changed, so nothing is lost and nothing resolved
    fallbacks: Sequence[Fallback] = ()


def migrate(baseline: Baseline, pairs: Sequence[Pair], other_licence: pl.Expr) -> Migrated:
    """Allow for all that the baseline's release read differently.

    `other_licence` says which findings are in tables whose licence is now in another column.
    """
    if not baseline.is_from_other_release:
        return Migrated(pairs)
    is_from_1_0 = baseline.release.startswith("1.0.")
    pairs = _with_earlier_shrinking(baseline, list(map(_without_json_groups, pairs)))
    if is_from_1_0:
        pairs = _without_doubtful_records(baseline, pairs)
    same_files = [pair for pair in pairs if pair.earlier.sha256 and pair.earlier.sha256 == pair.now.sha256]
    fallbacks = [Fallback(_IS_SHRINKING, ["rule"])]
    other_licence |= of_tables(same_files)
    other_figures = of_tables([*same_files, *filter(_reads_other_fields, pairs)])
    if is_from_1_0:
        has_licence = of_tables(pair for pair in pairs if "licence_id" in pair.now.columns)
        other_licence |= has_licence & (_LICENCE.is_null() | is_ditto(_LICENCE))
        # A number that its format pads, or an id written as ="007".
        is_padded = of_tables(pair for pair in pairs if pair.now.sheet) & _LICENCE.str.contains("^[0-9]+$")
        fallbacks.append(Fallback(is_padded | _LICENCE.str.starts_with('="'), [*FAULT, "figure", "digits"]))
        other_figures |= of_tables(filter(_has_units_elsewhere, pairs))
        other_figures |= pl.col("formula").is_in(_RECOMPUTED_SINCE_1_0)
    fallbacks.append(Fallback(other_figures, ["rule", "designator", "licence_id"]))
    fallbacks.append(Fallback(other_figures & other_licence, ["rule", "designator", "row"]))
    return Migrated(pairs, same_files, [*despite_licence(other_licence), *fallbacks])


def is_now_allowed(baseline: Baseline, result: Result) -> pl.Expr:
    """Whether a finding is of a kind that is now allowed: before 1.2, no designator could be rounded."""
    if not baseline.release.startswith(("1.0.", "1.1.")):
        return pl.lit(False)
    is_prescribed = is_standard(entry for entry in result.radio.standard_emissions if entry.is_prescribed)
    return (pl.col("formula").is_not_null() & is_prescribed & IS_ROUNDED).fill_null(False)


def _with_earlier_shrinking(baseline: Baseline, pairs: Sequence[Pair]) -> list[Pair]:
    """Recover the number of records that a table had shrunk from, which 1.1 kept only in a message."""
    counts = (
        pl.col("message")
        .str.replace_all(",", "")
        .str.extract_all("[0-9]+")
        .cast(pl.List(pl.Int64))
        .list.max()
    )
    found = baseline.findings.scan().filter(_IS_SHRINKING, pl.col("status") != "waived")
    before = {
        (file, sheet): count for file, sheet, count in found.select("file", "sheet", counts).collect().rows()
    }
    return [
        replace(pair, earlier=replace(pair.earlier, expected_records=count))
        if (count := before.get((pair.earlier.file, pair.earlier.sheet)))
        else pair
        for pair in pairs
    ]


def _without_json_groups(pair: Pair) -> Pair:
    """Forget the columns of JSON lines: before 1.2, the objects that a line lists were numbered groups."""
    if pair.now.format == "jsonl" and pair.now.sheet and not pair.earlier.sheet:
        return replace(pair, earlier=replace(pair.earlier, columns={}))
    return pair


def _without_doubtful_records(baseline: Baseline, pairs: Sequence[Pair]) -> list[Pair]:
    """Leave out the instructions, titles and totals that release 1.0 took for records."""
    doubtful = baseline.findings.scan().filter(pl.col("stated_hz").is_null())
    totals = doubtful.group_by("file", "sheet").agg(pl.col("row").n_unique()).collect()
    counts = {(file, sheet): count for file, sheet, count in totals.iter_rows()}
    return [
        replace(pair, earlier=replace(old, records=old.records - counts.get((old.file, old.sheet), 0)))
        for pair in pairs
        if (old := pair.earlier).columns.get("designator") not in pair.now.top_cells
    ]


def _reads_other_fields(pair: Pair) -> bool:
    """Whether a figure is now read that was not, or in another unit."""

    def figures(item: Input) -> set[tuple[str, str | None]]:
        names = (name for name in item.columns if name.partition("(")[0] in (*NUMERIC_FIELDS, "modulation"))
        return {(name, item.units.get(name)) for name in names}

    return bool(figures(pair.now) - figures(pair.earlier))


def _has_units_elsewhere(pair: Pair) -> bool:
    """Whether number formats or a column of units may change its figures. Release 1.0 read neither."""
    columns = pair.now.layout.columns() if pair.now.layout else []
    return pair.now.sheet is not None or any(column.unit_position is not None for column in columns)
