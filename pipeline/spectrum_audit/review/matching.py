"""Which of tonight's findings are the baseline's, occurrence for occurrence."""

from collections.abc import Iterable, Iterator, Sequence

import polars as pl

from spectrum_audit.results.result import Result
from spectrum_audit.results.spool import Spool
from spectrum_audit.review.baseline import Baseline
from spectrum_audit.review.pairs import Pair

_COLUMNS = ("file", "sheet", "row", "rule", "licence_id", "designator", "value", "computed_hz", "formula")
_LICENCE = pl.col("licence_id")
FAULT = ("rule", "designator", "value")
# A fingerprint changes when the licence or a figure is read differently, though the fault is the same.
# A second chance says which of the baseline's findings that may have happened to, and what must still agree.
Chance = tuple[pl.Expr, Sequence[str]]


def _in_other(own: pl.DataFrame, other: pl.DataFrame, keys: Sequence[str]) -> pl.Series:
    key = pl.struct(keys).hash().alias("key") if len(keys) > 1 else pl.col(keys[0]).alias("key")
    counts = own.select(key).join(other.group_by(key).len(), on="key", how="left", maintain_order="left")
    return counts.select((pl.int_range(pl.len()).over("key") < pl.col("len")).fill_null(False)).to_series()


def _unmatched(findings: Spool, is_matched: pl.Series) -> pl.DataFrame:
    parts = [part.filter(~flags) for part, flags in beside(findings.parts(*_COLUMNS), is_matched)]
    return pl.concat(parts).with_columns(
        at=(~is_matched).arg_true(),
        figure=pl.col("computed_hz").round_sig_figs(6),
        digits=_LICENCE.str.replace_all("[^0-9]", "").str.strip_chars_start("0"),
        # Where a finding is about a designator, the text that it shows may have grown.
        value=pl.when(
            ~pl.col("value").str.contains(pl.col("designator"), literal=True).fill_null(False)
        ).then("value"),
    )


def beside(parts: Iterable[pl.DataFrame], flags: pl.Series) -> Iterator[tuple[pl.DataFrame, pl.Series]]:
    start = 0
    for part in parts:
        yield part, flags.slice(start, part.height)
        start += part.height


def has_other_licence_column(baseline: Baseline, pairs: Sequence[Pair], result: Result) -> list[Pair]:
    headers, in_pairs = (
        {item.columns.get("licence_id") for item in result.inputs},
        {pair.earlier.label for pair in pairs},
    )
    renamed = [
        Pair(item, item, True)
        for item in baseline.inputs
        if item.label not in in_pairs and item.columns.get("licence_id") not in headers
    ]
    return [
        pair for pair in pairs if pair.earlier.columns.get("licence_id") != pair.now.columns.get("licence_id")
    ] + renamed


def despite_licence(applies: pl.Expr) -> list[Chance]:
    return [(applies, [*FAULT, "figure", "row"]), (applies, [*FAULT, "figure"])]


def matched(baseline: Baseline, result: Result, chances: Sequence[Chance]) -> tuple[pl.Series, pl.Series]:
    """Which of tonight's findings are known, and which of the baseline's remain."""
    now, earlier = (pl.concat(spool.parts("fingerprint")) for spool in (result.findings, baseline.findings))
    is_known, remains = _in_other(now, earlier, ["fingerprint"]), _in_other(earlier, now, ["fingerprint"])
    if not chances or is_known.all() or remains.all():
        return is_known, remains
    now, earlier = _unmatched(result.findings, is_known), _unmatched(baseline.findings, remains)
    for applies, keys in chances:
        new, old = (
            now.filter(~is_known.gather(now["at"])),
            earlier.filter(~remains.gather(earlier["at"]), applies),
        )
        is_known.scatter(new["at"].filter(_in_other(new, old, keys)), True)
        remains.scatter(old["at"].filter(_in_other(old, new, keys)), True)
    return is_known, remains
