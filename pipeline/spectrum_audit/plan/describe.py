"""A plan as the reports show it."""

from collections import Counter
from collections.abc import Iterator

import polars as pl

from spectrum_audit.ingest.table import Table
from spectrum_audit.joins.join import Join
from spectrum_audit.layout.find import Layout
from spectrum_audit.normalise.conventions import Conventions
from spectrum_audit.plan.plan import Plan
from spectrum_audit.results.result import Input, Source
from spectrum_audit.results.spool import BORROWED_CELL
from spectrum_audit.rules.registry import rests_on
from spectrum_audit.settings import Settings
from spectrum_audit.wording.messages import Message, message
from spectrum_audit.wording.notes import AllWell, Overridable, Urgent
from spectrum_audit.wording.sentences import joined, say, say_count


def _source(table: Table, layout: Layout) -> Source:
    return Source(
        table.file, table.sheet, table.names[-1], table.format, table.delimiter, layout, table.primary_key
    )


def describe(plan: Plan) -> Input:
    """A plan's entry in the reports. The counts and `closing_notes` are added as it is carried out."""
    table = plan.table
    layout = plan.layout
    item = Input(
        plan.path,
        table.file,
        sheet=table.sheet,
        format=table.format,
        encoding=table.encoding,
        delimiter=table.delimiter if layout.scan.width > 1 else None,
        notes=list(dict.fromkeys(plan.notes)),
        layout=layout,
        doubts=list(plan.doubts),
        lent=len(plan.lent_rows),
        decimal=plan.decimal,
        source=_source(table, layout),
        lenders={join.offset: _source(join.lender.table, join.lender.layout) for join in plan.joins},
    )
    for key, (name, column) in layout.fields.items():
        item.columns[key] = column.header
        if (unit := Conventions().unit(name, column)) and unit.name:
            item.units[key] = unit.name
        if column in plan.lacking_unit:
            item.lacking_unit.add(key)
    return item


def not_audited(path: str, table: Table) -> Input:
    top = frozenset(cell.strip() for row in table.head[:20] for cell in row.cells)
    return Input(path, table.file, sheet=table.sheet, format=table.format, top_cells=top)


def closing_notes(plan: Plan, item: Input, settings: Settings, lonely: Counter[Join]) -> Iterator[str]:
    """The notes that can be written only once a section is read. `lonely` counts rows with no partner."""
    for join in plan.joins:
        facts = {"table": join.lender.table.short_label, "key": ", ".join(join.names)}
        some_lack = say_count(
            "Joined {table} by {key}; {count} row found no partner.",
            "Joined {table} by {key}; {count} rows found no partner.",
            lonely[join],
            **facts,
        )
        yield Urgent(some_lack) if lonely[join] else AllWell(say("Joined {table} by {key}.", **facts))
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
        yield AllWell(
            say_count(
                "{count} designator of {table} was audited in the rows that refer to it.",
                "{count} designators of {table} were audited in the rows that refer to them.",
                item.lent,
                table=plan.table.short_label,
            )
        )
    if options := " ".join(f"--where {c}" for c in settings.where if c.header in plan.named):
        note = say_count(
            "{options} left out {count} row.",
            "{options} left out {count} rows.",
            item.left_out,
            options=options,
        )
        yield Overridable(note) if item.left_out else AllWell(note)
    if item.unfiltered:
        yield Urgent(
            say_count(
                "--where could not judge {count} row that found no partner, so it was audited.",
                "--where could not judge {count} rows that found no partner, so they were audited.",
                item.unfiltered,
            )
        )
    for header in (c.header for c in settings.where if c.header not in plan.named):
        yield Urgent(say("This table has no column '{header}', so --where left out nothing.", header=header))


def borrowed_cells(plan: Plan, findings: pl.DataFrame) -> pl.Expr:
    """Where each finding's row took its borrowed cells from: a list of `BORROWED_CELL`."""
    cells = [
        pl.when(flag).then(
            pl.struct(
                position=pl.lit(plan.targets[flag], pl.UInt32),
                lender=pl.lit(offer.join.offset, pl.UInt32),
                lender_position=pl.lit(offer.column.position - offer.join.offset, pl.UInt32),
                lender_row=pl.col(offer.join.row_column).cast(pl.Int64),
            )
        )
        for flag, (offer, _) in plan.origins.items()
        if flag in findings.columns
    ]
    return pl.concat_list(cells).list.drop_nulls() if cells else pl.lit(None, pl.List(BORROWED_CELL))


def lenders_in_words(plan: Plan, findings: pl.DataFrame) -> Iterator[Message]:
    """What a reader needs in order to find the borrowed cells that a finding rests on."""
    for join in plan.joins:
        used = [
            pl.when(pl.col(flag) & rests_on(offer.name)).then(pl.lit(join.own_header(offer.column)))
            for flag, (offer, _) in plan.origins.items()
            if offer.join is join and flag in findings.columns
        ]
        if used:
            headers = pl.concat_str(used, separator=joined(["", ""]), ignore_nulls=True)
            facts = {"table": pl.lit(join.lender.table.short_label), "row": pl.col(join.row_column)}
            yield message("From {table}, row {row}: {headers}.", headers=headers, **facts).when(headers != "")
