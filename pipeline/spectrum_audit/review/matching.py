"""Which of tonight's findings are the baseline's, occurrence for occurrence."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import polars as pl

from spectrum_audit.results.fingerprint import former_fingerprints
from spectrum_audit.results.result import Result
from spectrum_audit.results.spool import Spool
from spectrum_audit.review.assignments import ASSIGNMENT_COLUMNS, ROUNDS, plain_ids, with_assignments
from spectrum_audit.review.baseline import Baseline
from spectrum_audit.review.pairs import Pair, of_tables

FAULT = ("rule", "designator", "value")
_DETAILS = ("file", "sheet", "row", "rule", "licence_id", "designator", "value", "computed_hz", "formula")
_LICENCE = pl.col("licence_id")


class Fallback(NamedTuple):
    """A looser way to recognise a finding whose fingerprint has changed, as it does if 0042 becomes 42."""

    applies: pl.Expr  # to those of the baseline's findings that this may have happened to
    keys: Sequence[str]  # what must still agree


class Matches(NamedTuple):
    is_known: pl.Series  # for each of tonight's findings
    remains: pl.Series  # for each of the baseline's


_RETYPED_LICENCE = Fallback(_LICENCE.str.contains(r"^\s*[0-9.]+\s*$"), [*FAULT, "figure", "plain_licence"])


def match_findings(baseline: Baseline, result: Result, fallbacks: Sequence[Fallback]) -> Matches:
    """Pair findings by their fingerprints, and those that are left by each fallback in turn."""
    matches = Matches(
        *(pl.repeat(False, spool.height, eager=True) for spool in (result.findings, baseline.findings))
    )
    now = _unmatched(result.findings, matches.is_known, "fingerprint")
    earlier = _unmatched(baseline.findings, matches.remains, "fingerprint")
    _pair_off(now, earlier, ["fingerprint"], matches)
    if matches.is_known.all() or matches.remains.all():
        return matches
    if baseline.is_from_other_release:
        _pair_off_by_former_names(result.findings, earlier, matches)
    now = _with_looser_keys(_unmatched(result.findings, matches.is_known, *_DETAILS))
    earlier = _with_looser_keys(_unmatched(baseline.findings, matches.remains, *_DETAILS))
    for applies, keys in (_RETYPED_LICENCE, *fallbacks):
        _pair_off(now, earlier.filter(applies), keys, matches)
    return matches


def _pair_off_by_former_names(findings: Spool, earlier: pl.DataFrame, matches: Matches) -> None:
    """Pair the faults that another rule, or another figure, reports now."""
    now = _unmatched(findings, matches.is_known, "licence_id", "former")
    wanted = earlier.filter(~matches.remains.gather(earlier["index"]))["fingerprint"].implode()
    for part in now.iter_slices():
        formerly = (
            former_fingerprints(part)
            .filter(pl.col("fingerprint").is_in(wanted))
            .unique("index", keep="first")
        )
        _pair_off(part.join(formerly, on="index", maintain_order="left"), earlier, ["fingerprint"], matches)


def _pair_off(now: pl.DataFrame, earlier: pl.DataFrame, keys: Sequence[str], matches: Matches) -> None:
    """Mark the findings that agree in these keys and are on the same assignment, one for one."""
    for way in ROUNDS:
        new = now.filter(~matches.is_known.gather(now["index"]), way.now)
        old = earlier.filter(~matches.remains.gather(earlier["index"]), way.earlier)
        on = list(dict.fromkeys([*keys, *way.keys]))
        if new.height and old.height:
            matches.is_known.scatter(new["index"].filter(_is_in(new, old, on)), True)
            matches.remains.scatter(old["index"].filter(_is_in(old, new, on)), True)


def _is_in(own: pl.DataFrame, other: pl.DataFrame, keys: Sequence[str]) -> pl.Series:
    """For each finding, whether the other side has one like it that no finding before it has taken."""
    key = pl.struct(keys).hash().alias("key")
    counts = own.select(key).join(other.group_by(key).len(), on="key", how="left", maintain_order="left")
    return counts.select((pl.int_range(pl.len()).over("key") < pl.col("len")).fill_null(False)).to_series()


def _unmatched(findings: Spool, is_matched: pl.Series, *columns: str) -> pl.DataFrame:
    """These columns of the findings that have no match yet, each with its `index` and its assignment."""
    parts = [
        part.filter(~flags)
        for part, flags in beside(findings.parts(*columns, *ASSIGNMENT_COLUMNS), is_matched)
    ]
    unmatched = with_assignments(pl.concat(parts)).drop("assignment_key", "frequency_hz")
    return unmatched.with_columns(index=(~is_matched).arg_true())


def _with_looser_keys(findings: pl.DataFrame) -> pl.DataFrame:
    # Where a finding is about a designator, the text that it shows may have grown.
    shows_designator = pl.col("value").str.contains(pl.col("designator"), literal=True).fill_null(False)
    return findings.with_columns(
        figure=pl.col("computed_hz").round_sig_figs(6),
        digits=_LICENCE.str.replace_all("[^0-9]", "").str.strip_chars_start("0"),
        plain_licence=plain_ids(_LICENCE),
        value=pl.when(~shows_designator).then("value"),
    )


def beside(parts: Iterable[pl.DataFrame], flags: pl.Series) -> Iterator[tuple[pl.DataFrame, pl.Series]]:
    """Each part of a spool with its own share of the flags."""
    start = 0
    for part in parts:
        yield part, flags.slice(start, part.height)
        start += part.height


def with_other_licence_column(baseline: Baseline, pairs: Sequence[Pair], result: Result) -> list[Pair]:
    """The tables whose licence is now read from another column."""
    headers = {item.columns.get("licence_id") for item in result.inputs}
    in_pairs = {pair.earlier.label for pair in pairs}
    moved = [p for p in pairs if p.earlier.columns.get("licence_id") != p.now.columns.get("licence_id")]
    renamed = [
        Pair(item, item, True)
        for item in baseline.inputs
        if item.label not in in_pairs and item.columns.get("licence_id") not in headers
    ]
    return moved + renamed


def despite_licence(applies: pl.Expr) -> list[Fallback]:
    """The fallbacks for findings whose licence is now written otherwise: in the same row, or in any."""
    return [Fallback(applies, [*FAULT, "figure", "row"]), Fallback(applies, [*FAULT, "figure"])]


def despite_lost_partner(pairs: Sequence[Pair]) -> Fallback:
    """The fallback for a finding whose licence is in a joined table, which may have lost or regained it."""
    applies = of_tables(pair for pair in pairs if pair.now.borrows_licence) & pl.col("id").is_not_null()
    return Fallback(applies, [*FAULT, "figure", "id"])
