"""A section's records as its plan has them: joined, filtered, and with the columns that findings carry."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import polars as pl

from spectrum_audit.engine.job import Job
from spectrum_audit.ingest.table import without_typed_mark
from spectrum_audit.joins.join import Join, joined_to
from spectrum_audit.layout.columns import Column
from spectrum_audit.normalise.decimal_marks import has_decimal_comma, mixed_marks_note
from spectrum_audit.normalise.distinct import copied
from spectrum_audit.normalise.numbers import without_formula_quotes
from spectrum_audit.normalise.parameters import is_filled
from spectrum_audit.plan.describe import borrowed_cells, closing_notes
from spectrum_audit.plan.plan import Plan
from spectrum_audit.results.result import Input
from spectrum_audit.results.spool import PART, kept_column
from spectrum_audit.settings import Filter, Settings
from spectrum_schemas.fields import NUMERIC_FIELDS

_MOST_LICENCES = 20
_LICENCE_ROWS = 200


def records_of(plan: Plan, item: Input, number: int, job: Job) -> Iterator[pl.DataFrame]:
    """A section's records, the damaged ones last, with `number` as their `table`.

    What they come to is noted in `item`.
    """
    settings = job.settings
    tests = {test: plan.named[test.header] for test in settings.where if test.header in plan.named}
    # A row whose filter cannot be evaluated has not failed it.
    filters = [_holds(test, columns) | plan.has_no_partner(columns) for test, columns in tests.items()]
    carried = _carried_cells(plan, settings)
    cells = list(dict.fromkeys(column.name for column in plan.layout.columns()))
    names = ["row", *cells, *plan.origins]
    names += {offer.join.row_column for offer, _ in plan.origins.values()}
    without_partner = Counter[Join]()
    empty = plan.layout.fields
    with_points = [column.name for column in plan.layout.columns(*NUMERIC_FIELDS) if plan.is_decimal_assumed]
    for records, damaged in plan.rows.taken():
        rows = records.filter(~pl.col("row").is_in(plan.lent_rows)) if plan.lent_rows else records
        if plan.joins:
            rows = _with_borrowed_cells(rows, plan)
            without_partner.update({join: rows[join.row_column].null_count() for join in plan.joins})
        empty = _still_empty(empty, rows.head(100))  # the first rows settle most, and cost least
        empty = _still_empty(empty, rows)
        if any(has_decimal_comma(rows[name]) for name in with_points):
            item.notes.append(mixed_marks_note(plan.decimal))
            with_points = []
        if job.on_rows:
            job.on_rows(item, rows.select("row", *cells, borrowed=borrowed_cells(plan, rows)))
        chosen = rows.filter(filters) if filters else rows
        if plan.joins:
            _count_orphans(chosen, plan, item, tests.values())
        batch = chosen.with_columns(**carried)[[*names, *carried]]  # `select` would copy every column
        if damaged is not None:
            batch = pl.concat([batch, damaged], how="diagonal")
        item.left_out += rows.height - chosen.height
        item.records += batch.height
        if item.records - batch.height < _LICENCE_ROWS:
            first_rows = batch.bottom_k(_LICENCE_ROWS - item.records + batch.height, by="row").sort("row")
            item.licences = _with_licences(item.licences, first_rows["licence_id"])
        yield batch.with_columns(table=pl.lit(number, pl.UInt64))
        if job.progress:
            job.progress(plan.table.label, item.records, plan.table.fraction_read)
    item.empty_columns = list(empty)
    item.notes += closing_notes(plan, item, settings, without_partner)


def _count_orphans(rows: pl.DataFrame, plan: Plan, item: Input, filtered: Iterable[Sequence[Column]]) -> None:
    """Record the rows that lack their licence, or what --where asks about, for want of a partner."""
    item.unfiltered += rows.filter(pl.any_horizontal(False, *map(plan.has_no_partner, filtered))).height
    orphans = rows.filter(plan.has_no_partner(plan.layout.licence))
    item.orphans += orphans.height
    if orphans.height and (ids := plan.layout.labels.get("assignment_id")):
        item.orphan_ids.append(orphans.select(copied(_text(ids))).to_series())


def _carried_cells(plan: Plan, settings: Settings) -> dict[str, pl.Expr]:
    """The cells that go with a row into its findings."""
    labels = plan.layout.labels
    carried = {name: _text(labels.get(name, ())) for name in ("licence_id", "licensee", "assignment_id")}
    headers = {kept_column(number): header for number, header in enumerate(settings.keep)}
    if settings.split_by:
        headers[PART] = settings.split_by
        carried["address"] = _text(labels.get("address", ()))
    for name, header in headers.items():
        carried[name] = without_typed_mark(_text(plan.named.get(header, ())))
    return carried


def _with_borrowed_cells(rows: pl.DataFrame, plan: Plan) -> pl.DataFrame:
    """Fill in what the joined tables lend, and add which offer each row took."""
    cells = [loan.cell for loan in {loan.target: loan for loan in plan.loans}.values()]
    taken = {name: is_taken for name, (_, is_taken) in plan.origins.items()}
    joined = joined_to(rows, plan.joins, [column.position for column in plan.borrowed])
    return joined.with_columns(*cells, **taken)


def _with_licences(known: list[str], licences: pl.Series) -> list[str]:
    """A few of a table's first licences."""
    return list(dict.fromkeys([*known, *filter(None, licences)]))[:_MOST_LICENCES]


def _still_empty(fields: dict[str, tuple[str, Column]], rows: pl.DataFrame) -> dict[str, tuple[str, Column]]:
    """The fields to which none of these rows gives a value."""
    tests = {key: is_filled(name, c).any() for key, (name, c) in fields.items() if rows[c.name].count()}
    is_now_filled = rows.select(**tests).row(0, named=True) if tests else {}
    return {key: field for key, field in fields.items() if not is_now_filled.get(key)}


def _text(columns: Iterable[Column]) -> pl.Expr:
    return pl.coalesce([column.name for column in columns] or pl.lit(None, pl.String))


def _holds(condition: Filter, columns: Sequence[Column]) -> pl.Expr:
    values = [value.strip().lower() for value in (condition.values, *condition.values.split(","))]
    cell = without_formula_quotes(without_typed_mark(_text(columns))).str.strip_chars().str.to_lowercase()
    return cell.fill_null("").is_in(values) != condition.is_negated
