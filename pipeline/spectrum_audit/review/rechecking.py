"""Whether a finding that is gone was checked again and found right, or only could not be seen tonight."""

from collections.abc import Iterator, Sequence

import polars as pl

from spectrum_audit.results.result import Result
from spectrum_audit.review.assignments import ASSIGNMENT_COLUMNS, plain_ids, surest_matches, with_assignments
from spectrum_audit.review.pairs import Pair, is_in_tables, of_tables, table_key
from spectrum_audit.rules.declaration import EmissionRule
from spectrum_audit.rules.judge import any_of
from spectrum_audit.rules.registry import RULES, rules_of
from spectrum_schemas.verdicts import CHECKED

_RULE = pl.col("rule")
_VERDICT = pl.col("verdict")
_HAS_FORMULA = pl.col("formula").is_not_null()
_IS_THERE = pl.col("is_licence_there")
_RULES_OF_BLANK_ROWS = [rule.name for rule in RULES.values() if rule.is_about_blank_row]
RULES_THAT_COMPARE = [rule.name for rule in rules_of(EmissionRule) if "plausible" in rule.verdicts]
# A formula that can only contradict leaves an emission that passes it unchecked.
IS_CHECKED = _VERDICT.is_in(CHECKED) | ((_VERDICT == "unchecked") & _HAS_FORMULA)


class Rechecker:
    """Knows how far tonight's run saw the licences of the baseline's findings."""

    def __init__(self, result: Result, pairs: Sequence[Pair]) -> None:
        self._result = result
        self._is_unseen = any_of([*_causes_in_tables(pairs, result), *_CAUSES_IN_ROWS])

    def with_verdicts(self, gone: pl.DataFrame) -> pl.DataFrame:
        """Add to findings that are gone `is_licence_there`, and whether each `is_unseen`."""
        is_wanted = pl.col("licence_id").is_in(gone["licence_id"].implode())
        emissions = with_assignments(self._result.emissions.scan().filter(is_wanted).collect())
        is_there = pl.col("licence_id").is_in(emissions["licence_id"].implode()).fill_null(False)
        gone = with_assignments(gone).with_columns(is_licence_there=is_there)
        checks = {"is_checked": IS_CHECKED.any(), "is_computed": _HAS_FORMULA.any()}
        gone = surest_matches(gone, emissions, ["licence_id", "designator"], **checks)
        gone = gone.with_columns(blank_row_is_new=self._blank_row_is_new(gone, emissions))
        return gone.with_columns(is_unseen=self._is_unseen)

    def _blank_row_is_new(self, gone: pl.DataFrame, emissions: pl.DataFrame) -> pl.Series:
        """For each finding, whether the row without a designator that may be its own is new; null if none."""
        names = "licence_id", *ASSIGNMENT_COLUMNS
        if all(map(self._result.settings.reports, _RULES_OF_BLANK_ROWS)):
            found = self._result.findings.scan().filter(_RULE.is_in(_RULES_OF_BLANK_ROWS))
            blanks = found.select(*names, is_new=pl.col("status") == "new").collect()
        else:  # no finding says whether it was blank before
            blanks = emissions.filter(_VERDICT == "invalid", pl.col("designator").is_null())
            blanks = blanks.select(*names).with_columns(is_new=True)
        # A damaged row may not even show its licence.
        wanted = gone.select(pl.when(_IS_THERE).then("licence_id"), "id", "hertz")
        facts = surest_matches(
            wanted, with_assignments(blanks), ["licence_id"], is_new=pl.col("is_new").any()
        )
        return facts["is_new"]


# A row that was blank while the finding still stood is another row.
_IS_IN_BLANK_ROW = pl.col("blank_row_is_new") | (
    pl.col("blank_row_is_new").is_not_null() & pl.col("was_carried")
)
_CAUSES_IN_ROWS = (
    _RULE.is_in(RULES_THAT_COMPARE) & ~pl.col("is_checked"),
    _HAS_FORMULA & ~pl.col("is_computed"),
    pl.col("designator").is_not_null() & pl.col("is_checked").is_null() & _IS_IN_BLANK_ROW,
)


def _causes_in_tables(pairs: Sequence[Pair], result: Result) -> Iterator[pl.Expr]:
    """Each way in which a table may have lost sight of a finding."""
    yield _is_of_table_left_out(pairs, result)
    yield of_tables(pair for pair in pairs if not pair.now.columns)
    yield of_tables(filter(_may_lack_rows, pairs)) & ~_IS_THERE
    for pair in pairs:
        lost = {name.partition("(")[0] for name in pair.change.lost_columns}
        if blind := [rule.name for rule in RULES.values() if lost.intersection(rule.reads)]:
            yield of_tables([pair]) & _RULE.is_in(blind)
        if pair.now.orphans:
            yield of_tables([pair]) & ~_IS_THERE & _may_be_orphan(pair)


def _may_lack_rows(pair: Pair) -> bool:
    is_partial = any(doubt.kind == "missing" for doubt in pair.now.doubts)
    return is_partial or pair.change.has_shrunk or not pair.is_filtered_alike


def _may_be_orphan(pair: Pair) -> pl.Expr:
    """Whether a finding's row may be one that has lost its licence with its partner in a joined table."""
    if not pair.now.orphan_ids:
        return pl.lit(True)
    ids = pl.select(plain_ids(pl.lit(pl.concat(pair.now.orphan_ids)))).to_series()
    return pl.col("id").is_in(ids.implode()).fill_null(True)


def _is_of_table_left_out(pairs: Sequence[Pair], result: Result) -> pl.Expr:
    """Whether a finding's table was not audited tonight."""
    is_audited = of_tables(pairs) | is_in_tables(item for item in result.inputs if item.layout)
    paired = {table_key(pair.now) for pair in pairs}
    new_tables = [item for item in result.inputs if table_key(item) not in paired]
    if not new_tables:
        return ~is_audited
    # Its rows may have gone into a new table: of the same input, or one that has its licence.
    file = pl.col("file")
    paths = {item.path.rstrip("/") for item in new_tables}
    is_of_same_input = any_of([(file == path) | file.str.starts_with(f"{path}/") for path in paths])
    return ~is_audited & ~is_of_same_input & ~_IS_THERE
