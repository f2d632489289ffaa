"""Which of tonight's findings are the baseline's, occurrence for occurrence."""

from collections.abc import Iterable, Iterator, Sequence

import polars as pl

from spectrum_audit.layout.batches import is_ditto
from spectrum_audit.results.result import Input, Result
from spectrum_audit.results.spool import Spool
from spectrum_audit.review.baseline import Baseline
from spectrum_audit.review.pairs import Pair
from spectrum_schemas.fields import NUMERIC_FIELDS

_COLUMNS = ("file", "sheet", "row", "rule", "licence_id", "designator", "value", "computed_hz", "formula")
_LICENCE = pl.col("licence_id")
_RECOMPUTED_SINCE_1_0 = ("msk", "psk-qam")


def of_tables(pairs: Iterable[Pair]) -> pl.Expr:
    """Whether a finding of the baseline is in one of these tables."""
    names = [f"{pair.earlier.file}\0{pair.earlier.sheet or ''}" for pair in pairs]
    return pl.concat_str("file", pl.col("sheet").fill_null(""), separator="\0").is_in(names)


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


def is_same_file(pair: Pair) -> bool:
    return pair.earlier.sha256 is not None and pair.earlier.sha256 == pair.now.sha256


def _has_other_figures(pair: Pair) -> bool:
    def read(item: Input) -> set[tuple[str, str | None]]:
        return {(name, item.units.get(name)) for name in item.columns if name in NUMERIC_FIELDS}

    # A workbook's number formats and a column of units change figures too.
    columns = pair.now.layout.columns() if pair.now.layout else []
    has_units_elsewhere = pair.now.sheet is not None or any(
        column.unit_position is not None for column in columns
    )
    return is_same_file(pair) or has_units_elsewhere or bool(read(pair.now) - read(pair.earlier))


def _second_chances(
    baseline: Baseline, pairs: Sequence[Pair], result: Result
) -> Iterator[tuple[pl.Expr, list[str]]]:
    """A fingerprint changes when the licence or a figure is read differently, though the fault is the same.

    Gives which of the baseline's findings that may have happened to, and what must still agree.
    """
    fault = ["rule", "designator", "value"]
    headers, in_pairs = (
        {item.columns.get("licence_id") for item in result.inputs},
        {pair.earlier.label for pair in pairs},
    )
    renamed = [
        Pair(item, item, True)
        for item in baseline.inputs
        if item.label not in in_pairs and item.columns.get("licence_id") not in headers
    ]
    moved = [
        pair for pair in pairs if pair.earlier.columns.get("licence_id") != pair.now.columns.get("licence_id")
    ] + renamed
    other_licence = of_tables(moved)
    if baseline.is_from_1_0:
        unread = _LICENCE.is_null() | is_ditto(_LICENCE)
        other_licence |= of_tables(filter(is_same_file, pairs)) | (
            unread & of_tables(pair for pair in pairs if "licence_id" in pair.now.columns)
        )
    if moved or baseline.is_from_1_0:
        yield other_licence, [*fault, "figure", "row"]
        yield other_licence, [*fault, "figure"]
    if baseline.is_from_1_0:
        # A number that its format pads, or an id written as ="007".
        may_be_padded = of_tables(pair for pair in pairs if pair.now.sheet) & _LICENCE.str.contains(
            "^[0-9]+$"
        )
        yield may_be_padded | _LICENCE.str.starts_with('="'), [*fault, "figure", "digits"]
        other_figures = of_tables(filter(_has_other_figures, pairs)) | pl.col("formula").is_in(
            _RECOMPUTED_SINCE_1_0
        )
        yield other_figures, ["rule", "designator", "licence_id"]
        yield other_figures & other_licence, ["rule", "designator", "row"]


def matched(baseline: Baseline, pairs: Sequence[Pair], result: Result) -> tuple[pl.Series, pl.Series]:
    """Which of tonight's findings are known, and which of the baseline's remain."""
    now, earlier = (pl.concat(spool.parts("fingerprint")) for spool in (result.findings, baseline.findings))
    is_known, remains = _in_other(now, earlier, ["fingerprint"]), _in_other(earlier, now, ["fingerprint"])
    chances = list(_second_chances(baseline, pairs, result))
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
