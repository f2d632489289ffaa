"""A table that is not audited itself, but may hold fields of the audited one."""

from collections.abc import Collection
from dataclasses import replace

import polars as pl

from spectrum_audit.errors import AuditError
from spectrum_audit.ingest.table import (
    DAMAGE,
    SURPLUS,
    ReadPlan,
    Table,
    cell_column,
    number_text,
    with_typed_mark,
)
from spectrum_audit.joins.header import header_by_record_type, widest_header
from spectrum_audit.layout.batches import DittoFiller, with_unit_cells
from spectrum_audit.layout.claims import chosen_position, position_of, with_choices
from spectrum_audit.layout.columns import Column, column_of
from spectrum_audit.layout.names import LOOSE, Claim, header_key
from spectrum_audit.normalise.decimal_marks import DecimalMarks
from spectrum_audit.normalise.distinct import copied
from spectrum_audit.normalise.numbers import parse_numbers
from spectrum_audit.settings import ColumnChoice, JoinRequest, Profile, Settings
from spectrum_audit.wording.sentences import say
from spectrum_schemas.fields import DESIGNATOR_FIELDS, FIELDS, NUMERIC_FIELDS, Field
from spectrum_schemas.units import FRACTION
from spectrum_schemas.vocabulary import NO_VALUE, any_word


class RelatedTable:
    def __init__(
        self, table: Table, settings: Settings, profile: Profile | None, request: JoinRequest | None
    ) -> None:
        self.request = request
        self._decimal = settings.decimal
        self.damaged_rows = 0
        self.table, header = (
            header_by_record_type(table, request, profile)
            if request and request.record_type
            else widest_header(table, settings, profile)
        )
        for name, place in request.columns if request else ():
            if (at := position_of(header.names, place)) is not None:
                own = with_choices(header.claims, header.names, [ColumnChoice(name, str(at + 1))])
                header = replace(header, claims=own)
            elif request and not request.is_optional:
                raise AuditError(
                    say(
                        "{table} has no column '{header}', which [[join]] names.",
                        table=table.label,
                        header=place,
                    )
                )
        self.header = header
        self._quoted = not (request and request.record_type and profile) or bool(profile and profile.quoted)
        below = header.rows_below(self.table.head)
        offered = [
            (claim.field, column_of(header, at, below))
            for at, claim in header.claims.items()
            if _can_be_joined(claim, header.names[at])
        ]
        self.fields = dict(
            sorted(
                offered, key=lambda item: (standing(item[1]), item[1].rank, item[1].position), reverse=True
            )
        )
        self.choices_met = frozenset(
            c
            for c in settings.columns
            if not c.header.isdecimal() and chosen_position(header.names, c) is not None
        )

    @property
    def is_asked_for(self) -> bool:
        return self.request is not None and not self.request.is_optional

    def read(self, positions: Collection[int]) -> pl.DataFrame:
        """`row` and these columns, with their units, and numbers that read the same in any table.

        A field's cell that holds no value is null.
        """
        header, request = self.header, self.request
        columns = [column for column in self.fields.values() if column.position in positions]
        numeric = frozenset(
            c.position for name, c in self.fields.items() if name in NUMERIC_FIELDS and c in columns
        )
        only = {
            at: text
            for place, text in (request.only if request else ())
            if (at := position_of(header.names, place)) is not None
        }
        wanted = sorted(
            {*positions, *only, *(c.unit_position for c in columns if c.unit_position is not None)}
        )
        plan = ReadPlan(
            first_row=header.rows[-1].number + header.rows[-1].lines if header.rows else 1,
            width=len(header.names),
            named_width=max(wanted) + 1,
            wanted=tuple(wanted),
            numeric=numeric,
            quoted=self._quoted,
            open_ended=not header.rows,
            record_type=request.record_type if request else None,
        )
        names = list(map(cell_column, wanted))
        parts, fill = (
            [pl.DataFrame(schema={"row": pl.Int64, **dict.fromkeys(names, pl.String)})],
            DittoFiller(names),
        )
        self.damaged_rows = 0
        for frame in self.table.batches(plan):
            sound = frame
            if DAMAGE in frame.columns:
                sound = frame.filter(pl.col(DAMAGE).is_null() | frame.get_column(SURPLUS, default=False))
                self.damaged_rows += frame.height - sound.height
            chosen = fill(sound).filter(
                True, *(pl.col(cell_column(at)).str.strip_chars() == text for at, text in only.items())
            )
            parts.append(chosen.select("row", copied(pl.col(names))))
        cells = with_unit_cells(
            _with_marks_settled(pl.concat(parts, rechunk=True), numeric, self._decimal), columns
        )
        cells = cells.with_columns(
            pl.when(is_filled(name, c)).then(c.name) for name, c in self.fields.items() if c in columns
        )
        return cells[["row", *map(cell_column, sorted(positions))]]


def _with_marks_settled(cells: pl.DataFrame, numeric: Collection[int], chosen: str | None) -> pl.DataFrame:
    """This table's decimal mark need not be the audited one's."""
    columns, marks = [cells[cell_column(at)] for at in numeric], DecimalMarks(chosen)
    for mark in ".,":
        marks.look_for(mark, columns)
    for texts in columns:
        values = parse_numbers(texts, Field("", "", quantity=FRACTION), 1.0, marks.mark)
        has_mark = texts.str.contains(r"^\s*[0-9]+[.,][0-9.,]+\s*$") & values.is_not_nan()
        cells = cells.with_columns(
            pl.when(has_mark)
            .then(with_typed_mark(number_text(pl.lit(values))))
            .otherwise(texts)
            .alias(texts.name)
        )
    return cells


def standing(column: Column) -> int:
    """The lower the better: a licence number, then an inner id, then a loose name."""
    return 2 if column.rank >= LOOSE else int(column.is_inner_id)


def _can_be_joined(claim: Claim, header: str) -> bool:
    if claim.field == "licence_id":
        return claim.rank < LOOSE or not header_key(header).endswith(("id", "ref", "reference"))
    return claim.field not in (*DESIGNATOR_FIELDS, "class_width")


def is_filled(name: str, column: Column) -> pl.Expr:
    declared = FIELDS[name]
    zero = r"|[0.,]+(?:e0)?" * bool(declared.quantity and declared.zero_is_empty)
    return ~pl.col(column.name).str.contains(rf"(?i)^\s*(?:{any_word(NO_VALUE)}{zero})\s*$").fill_null(True)
