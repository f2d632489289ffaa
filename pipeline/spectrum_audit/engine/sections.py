"""Auditing a table section by section, each with the tables that join it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from spectrum_audit.engine.assembly import Assembly, named_headers, own_columns
from spectrum_audit.engine.job import Job
from spectrum_audit.engine.table_audit import Audited, TableAudit
from spectrum_audit.errors import AuditError
from spectrum_audit.ingest import limits
from spectrum_audit.ingest.table import Table
from spectrum_audit.joins.planner import Planner
from spectrum_audit.joins.related import RelatedTable
from spectrum_audit.layout.find import Layout, next_section
from spectrum_audit.results.result import Input, Output
from spectrum_audit.wording.sentences import say


@dataclass
class Sections:
    """What the audit of one table gave."""

    output: Output
    inputs: list[Input] = field(default_factory=list)
    joined: list[RelatedTable] = field(default_factory=list)
    not_joined: dict[RelatedTable, str] = field(default_factory=dict)  # those worth joining, and why not
    headers_found: set[str] = field(default_factory=set)  # of those that options name


def audit_sections(
    path: str, table: Table, layout: Layout, related: Sequence[RelatedTable], job: Job
) -> Sections:
    found = Sections(job.new_output())
    while True:
        planner = Planner(
            table, layout, related, [h for h in named_headers(job.settings) if not own_columns(h, layout)]
        )
        assembly, audited = _with_joins_borne_out(table, layout, planner, job)
        joined = [join.related for join in assembly.joins]
        found.output.extend(audited.output)
        found.inputs.append(_describe(path, table, assembly, audited))
        found.inputs[-1].notes += dict.fromkeys(planner.conflicts)
        found.joined += joined
        found.not_joined |= {
            r: planner.why_not(r) for r in related if r not in joined and (r.request or planner.wanted(r))
        }
        found.headers_found.update(assembly.named)
        if audited.next_section is None:
            found.inputs[-1].notes += table.notes()
            return found
        if len(found.inputs) == limits.SECTIONS:
            raise AuditError(
                say(
                    "{table} changes its header more than {limit:,} times. Give it one header.",
                    table=table.label,
                    limit=limits.SECTIONS,
                )
            )
        layout = next_section(table, layout, audited.next_section, job.settings)
        note = say(
            "From row {row} on, the rows have another header or other units.", row=audited.next_section
        )
        layout = replace(layout, notes=(note, *layout.notes))


def _with_joins_borne_out(
    table: Table, layout: Layout, planner: Planner, job: Job
) -> tuple[Assembly, Audited]:
    """Whether a key is mostly found shows only at the end. If it is not, the audit is done again."""
    while True:
        assembly = Assembly(layout, planner.plan(), job.settings)
        audited = TableAudit(table, assembly, job).run()
        failed = next((join for join in assembly.joins if not join.is_borne_out), None)
        if failed is None:
            return assembly, audited
        planner.refuse(failed)


def _describe(path: str, table: Table, assembly: Assembly, audited: Audited) -> Input:
    conventions = audited.conventions
    layout = replace(assembly.layout, groups=conventions.applied(assembly.layout.groups))
    item = Input(
        path,
        table.file,
        sheet=table.sheet,
        format=table.format,
        encoding=table.encoding,
        delimiter=table.delimiter if layout.plan.width > 1 else None,
        records=audited.output.tally.records,
        columns={name: found[0].header for name, found in layout.labels.items() if found},
        notes=audited.notes,
        layout=layout,
        left_out=assembly.left_out,
    )
    for number, group in enumerate(layout.groups, 1):
        for name, column in group.items():
            key = name if layout.columns(name).index(column) == 0 else f"{name}({number})"
            item.columns[key] = column.header
            if (unit := conventions.unit(name, column)) and unit.name:
                item.units[key] = unit.name
            if column in audited.lacking_unit:
                item.lacking_unit.add(key)
    return item
