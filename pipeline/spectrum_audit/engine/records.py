"""A section's records as its plan has them: joined, filtered, and with the columns that findings carry."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import polars as pl

from spectrum_audit.engine.job import Job
from spectrum_audit.ingest.table import without_typed_mark
from spectrum_audit.joins.join import Join, joined_to
from spectrum_audit.layout.columns import Column
from spectrum_audit.normalise.numbers import without_formula_quotes
from spectrum_audit.normalise.parameters import is_filled
from spectrum_audit.plan.describe import closing_notes
from spectrum_audit.plan.plan import Plan
from spectrum_audit.results.result import Input
from spectrum_audit.results.spool import PART, kept_column
from spectrum_audit.settings import Filter


def records_of(plan: Plan, item: Input, number: int, job: Job) -> Iterator[pl.DataFrame]:
    """With `number` as their `table`, the damaged ones last. What they come to is noted in `item`."""
    settings, lent = job.settings, [column.position for column in plan.borrowed]
    flags = {name: is_taken for name, (_, is_taken) in plan.origins.items()}
    filled = [loan.cell for loan in {loan.target: loan for loan in plan.loans}.values()]
    filters = [_holds(c, plan.named[c.header]) for c in settings.where if c.header in plan.named]
    kept = {kept_column(at): header for at, header in enumerate(settings.keep)}
    kept |= {PART: settings.split_by} if settings.split_by else {}
    carried = {name: _text(plan.layout.labels.get(name, ())) for name in ("licence_id", "licensee")}
    carried |= {name: without_typed_mark(_text(plan.named.get(h, ()))) for name, h in kept.items()}
    names = ["row", *dict.fromkeys(column.name for column in plan.layout.columns()), *flags]
    names += {offer.join.row_column for offer, _ in plan.origins.values()}
    lonely, empty = Counter[Join](), plan.layout.fields
    for records, damaged in plan.rows.taken():
        rows = records.filter(~pl.col("row").is_in(plan.lent_rows)) if plan.lent_rows else records
        if plan.joins:
            rows = joined_to(rows, plan.joins, lent).with_columns(*filled, **flags)
            lonely.update({join: rows[join.row_column].null_count() for join in plan.joins})
        empty = _still_empty(_still_empty(empty, rows.head(100)), rows)  # the first rows settle most
        chosen = rows.filter(filters) if filters else rows
        batch = chosen.with_columns(**carried)[[*names, *carried]]  # `select` would copy every column
        batch = batch if damaged is None else pl.concat([batch, damaged], how="diagonal")
        item.left_out += rows.height - chosen.height
        item.records += batch.height
        yield batch.with_columns(table=pl.lit(number, pl.UInt64))
        if job.progress:
            job.progress(plan.table.label, item.records, plan.table.fraction_read)
    item.empty_columns = list(empty)
    item.notes += closing_notes(plan, item, settings, lonely)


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
