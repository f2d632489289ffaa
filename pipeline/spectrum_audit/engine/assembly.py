"""A table's rows as the audit sees them: joined, filtered, and with the columns that findings carry."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import reduce

import polars as pl

from spectrum_audit.ingest.table import cell_column, without_typed_mark
from spectrum_audit.joins.join import Join
from spectrum_audit.joins.merge import merged
from spectrum_audit.joins.planner import position_in
from spectrum_audit.layout.batches import Batch, DittoFiller, apart_from_damage, with_unit_cells
from spectrum_audit.layout.claims import position_of
from spectrum_audit.layout.columns import Column
from spectrum_audit.layout.find import Layout
from spectrum_audit.layout.names import LOOSE, common_names, read_header
from spectrum_audit.normalise.numbers import without_formula_quotes
from spectrum_audit.results.spool import PART, kept_column
from spectrum_audit.rules.declaration import EmissionRule
from spectrum_audit.rules.registry import RULES, rules_of
from spectrum_audit.settings import Filter, Settings
from spectrum_audit.wording.messages import Message, message
from spectrum_audit.wording.sentences import joined, say, say_count
from spectrum_schemas.fields import LABEL_FIELDS


def named_headers(settings: Settings) -> list[str]:
    """The columns that options name, other than as fields."""
    split = [settings.split_by] if settings.split_by else []
    return [*(condition.header for condition in settings.where), *settings.keep, *split]


def _of_field(header: str, layout: Layout) -> list[Column]:
    claim = read_header(header, common_names())
    if claim is None or claim.rank >= LOOSE:
        return []
    return list(layout.labels.get(claim.field) or layout.columns(claim.field))


def own_columns(header: str, layout: Layout) -> list[Column]:
    """What a header or a field's name stands for. Of several columns, the first that is filled counts."""
    at = position_of(layout.header.names, header)
    return _of_field(header, layout) if at is None else [Column(at, header)]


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


class Assembly:
    def __init__(self, own: Layout, joins: Sequence[Join], settings: Settings) -> None:
        self.joins = joins
        self._merged = merged(own, joins)
        self.origins = [origin for origin in self._merged.origins if origin.field not in LABEL_FIELDS]
        self.named = {h: found for h in named_headers(settings) if (found := self._columns(h))}
        self._filters = [condition for condition in settings.where if condition.header in self.named]
        self._settings = settings
        self.left_out = 0

        keys = {at for join in joins for at in join.key.left}
        extra = keys | {column.position for columns in self.named.values() for column in columns}
        for join in joins:
            join.keep_only(sorted(extra | self._merged.positions))
        self._steering = sorted(at for at in extra if at < own.plan.width)
        plan = replace(own.plan, wanted=tuple(sorted({*own.plan.wanted, *self._steering})))
        self.own = replace(own, plan=plan)
        self.layout = replace(self._merged.layout, plan=plan)

    def _columns(self, header: str) -> list[Column]:
        places = ((join, position_in(join.related, header)) for join in self.joins)
        found = [Column(at + join.side.offset, header) for join, at in places if at is not None]
        return own_columns(header, self._merged.layout) or found[:1]

    def _carried(self) -> dict[str, pl.Expr]:
        kept = {kept_column(at): header for at, header in enumerate(self._settings.keep)}
        kept |= {PART: self._settings.split_by} if self._settings.split_by else {}
        return {
            **{name: _text(self.layout.labels.get(name, ())) for name in ("licence_id", "licensee")},
            **{name: without_typed_mark(_text(self.named.get(header, ()))) for name, header in kept.items()},
            **{
                name: pl.col(name)
                for origin in self.origins
                for name in (origin.flag, origin.join.row_column)
            },
        }

    def batches(self, frames: Iterable[pl.DataFrame], *, has_dittos: bool) -> Iterator[Batch]:
        self.left_out = 0
        for join in self.joins:
            join.restart()
        fill = DittoFiller(map(cell_column, self.own.plan.wanted if has_dittos else self._steering))
        cells, carried = [column.name for column in self.layout.columns()], self._carried()
        for frame in frames:
            rows, damaged = apart_from_damage(frame, self.own)
            rows = with_unit_cells(fill(rows), self.own.columns())
            if self.joins:
                rows = reduce(lambda rows, join: join(rows), self.joins, rows).with_columns(
                    **self._merged.cells
                )
            if self._filters:
                chosen = rows.filter(
                    _holds(condition, self.named[condition.header]) for condition in self._filters
                )
                self.left_out += rows.height - chosen.height
                rows = chosen
            # One `select` would copy every column into one piece.
            beside = (_column(rows, cell).alias(name) for name, cell in carried.items())
            yield Batch(rows["row", *cells].hstack(list(beside)), damaged)

    def notes(self) -> Iterator[str]:
        for join in self.joins:
            yield from join.notes()
        if self._filters:
            options = " ".join(f"--where {condition}" for condition in self._filters)
            yield say_count(
                "{options} left out {count} row.",
                "{options} left out {count} rows.",
                self.left_out,
                options=options,
            )
        for condition in self._settings.where:
            if condition not in self._filters:
                yield say(
                    "This table has no column '{header}', so --where left out nothing.",
                    header=condition.header,
                )

    def remarks(self) -> Iterator[Message]:
        """For each join, where the cells that a finding rests on came from."""
        for join in self.joins:
            used = [
                pl.when(pl.col(o.flag) & _rests_on(o.field)).then(pl.lit(o.header))
                for o in self.origins
                if o.join is join
            ]
            if used:
                headers = pl.concat_str(used, separator=joined(["", ""]), ignore_nulls=True)
                yield message(
                    "From {table}, row {row}: {headers}.",
                    table=join.related.table.short_label,
                    row=pl.col(join.row_column),
                    headers=headers,
                ).when(headers != "")


def _rests_on(name: str) -> pl.Expr:
    about_cell = [rule.name for rule in rules_of(EmissionRule) if rule.is_about_cell]
    reading = [rule.name for rule in RULES.values() if name in rule.reads]
    return pl.col("rule").is_in(reading) & (~pl.col("rule").is_in(about_cell) | (pl.col("field") == name))
