"""A section's records as its plan has them: joined, filtered, and with the columns that findings carry."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import polars as pl

from spectrum_audit.engine.job import Job
from spectrum_audit.ingest.table import without_typed_mark
from spectrum_audit.joins.join import Join, joined_to
from spectrum_audit.joins.lender import is_filled
from spectrum_audit.joins.loans import Offer
from spectrum_audit.layout.columns import Column
from spectrum_audit.normalise.numbers import without_formula_quotes
from spectrum_audit.plan.plan import Plan
from spectrum_audit.results.result import Input
from spectrum_audit.results.spool import PART, kept_column
from spectrum_audit.settings import Filter, Settings
from spectrum_audit.wording.sentences import Urgent, say, say_count
from spectrum_schemas.fields import FIELDS, LABEL_FIELDS


def origins(plan: Plan) -> dict[str, tuple[Offer, pl.Expr]]:
    """Columns that say, for each row, whether a parameter came from this offer."""
    return {
        f"{loan.target.name} from {offer.column.name}": (offer, is_taken)
        for loan in plan.loans
        if loan.name in FIELDS and loan.name not in LABEL_FIELDS
        for offer, is_taken in loan.lent()
    }


def records_of(plan: Plan, item: Input, number: int, job: Job) -> Iterator[pl.DataFrame]:
    """With `number` as their `table`, the damaged ones last. What they come to is noted in `item`."""
    settings = job.settings
    flags = {name: is_taken for name, (_, is_taken) in origins(plan).items()}
    lent = {offer.column.position for loan in plan.loans for rivals in loan.offers for offer in rivals}
    filled = [loan.cell for loan in {loan.target: loan for loan in plan.loans}.values()]
    filters = [_holds(c, plan.named[c.header]) for c in settings.where if c.header in plan.named]
    kept = {kept_column(at): header for at, header in enumerate(settings.keep)}
    kept |= {PART: settings.split_by} if settings.split_by else {}
    carried = {name: _text(plan.layout.labels.get(name, ())) for name in ("licence_id", "licensee")}
    carried |= {name: without_typed_mark(_text(plan.named.get(h, ()))) for name, h in kept.items()}
    names = ["row", *dict.fromkeys(column.name for column in plan.layout.columns()), *flags]
    names += {offer.join.row_column for offer, _ in origins(plan).values()}
    lonely: Counter[Join] = Counter()
    empty = plan.layout.fields
    for records, damaged in plan.rows.taken():
        rows = records.filter(~pl.col("row").is_in(plan.lent_rows)) if plan.lent_rows else records
        if plan.joins:
            rows = joined_to(rows, plan.joins, lent).with_columns(*filled, **flags)
            lonely.update({join: rows[join.row_column].null_count() for join in plan.joins})
        empty = _still_empty(_still_empty(empty, rows.head(100)), rows)  # the first rows settle most
        chosen = rows.filter(filters) if filters else rows
        # One `select` would copy every column into one piece.
        batch = chosen[names].hstack([_column(chosen, cell).alias(name) for name, cell in carried.items()])
        batch = batch if damaged is None else pl.concat([batch, damaged], how="diagonal")
        item.left_out += rows.height - chosen.height
        item.records += batch.height
        yield batch.hstack([pl.repeat(number, batch.height, dtype=pl.UInt64, eager=True).alias("table")])
        if job.progress:
            job.progress(plan.table.label, item.records, plan.table.fraction_read)
    item.empty_columns = list(empty)
    item.notes += _notes(plan, item, settings, lonely)


def _still_empty(fields: dict[str, tuple[str, Column]], rows: pl.DataFrame) -> dict[str, tuple[str, Column]]:
    tests = {key: is_filled(name, c).any() for key, (name, c) in fields.items() if rows[c.name].count()}
    is_now_filled = rows.select(**tests).row(0, named=True) if tests else {}
    return {key: field for key, field in fields.items() if not is_now_filled.get(key)}


def _text(columns: Iterable[Column]) -> pl.Expr:
    cells = [pl.col(column.name) for column in columns]
    return cells[0] if len(cells) == 1 else pl.coalesce(*cells, pl.repeat(None, pl.len(), dtype=pl.String))


def _column(rows: pl.DataFrame, cell: pl.Expr) -> pl.Series:
    if cell.meta.is_column():
        return rows[cell.meta.output_name()]
    return rows[cell.meta.root_names() or ["row"]].select(cell).to_series()


def _holds(condition: Filter, columns: Sequence[Column]) -> pl.Expr:
    values = [value.strip().lower() for value in (condition.values, *condition.values.split(","))]
    cell = without_formula_quotes(without_typed_mark(_text(columns))).str.strip_chars().str.to_lowercase()
    return cell.fill_null("").is_in(values) != condition.is_negated


def _notes(plan: Plan, item: Input, settings: Settings, lonely: Counter[Join]) -> Iterator[str]:
    for join in plan.joins:
        facts = {"table": join.lender.table.short_label, "key": ", ".join(join.names)}
        if lonely[join]:
            yield Urgent(
                say_count(
                    "Joined {table} by {key}; {count} row found no partner.",
                    "Joined {table} by {key}; {count} rows found no partner.",
                    lonely[join],
                    **facts,
                )
            )
        else:
            yield say("Joined {table} by {key}.", **facts)
        if damaged := join.lender.damaged_rows:
            yield Urgent(
                say_count(
                    "{table} has {count} damaged row, which was left out.",
                    "{table} has {count} damaged rows, which were left out.",
                    damaged,
                    **facts,
                )
            )
    if item.lent:
        yield say_count(
            "{count} designator of {table} was audited in the rows that refer to it.",
            "{count} designators of {table} were audited in the rows that refer to them.",
            item.lent,
            table=plan.table.short_label,
        )
    if options := " ".join(f"--where {c}" for c in settings.where if c.header in plan.named):
        yield say_count(
            "{options} left out {count} row.",
            "{options} left out {count} rows.",
            item.left_out,
            options=options,
        )
    for header in (c.header for c in settings.where if c.header not in plan.named):
        yield Urgent(say("This table has no column '{header}', so --where left out nothing.", header=header))
