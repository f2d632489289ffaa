"""A plan as the reports show it."""

from spectrum_audit.ingest.table import Table
from spectrum_audit.normalise.parameters import Conventions
from spectrum_audit.plan.plan import Plan
from spectrum_audit.results.result import Input


def described(plan: Plan) -> Input:
    """The counts, and the notes that give them, are added as the plan is carried out."""
    table, layout = plan.table, plan.layout
    item = Input(
        plan.path,
        table.file,
        sheet=table.sheet,
        format=table.format,
        encoding=table.encoding,
        delimiter=table.delimiter if layout.plan.width > 1 else None,
        notes=list(dict.fromkeys(plan.notes)),
        layout=layout,
        doubts=list(plan.doubts),
        lent=len(plan.lent_rows),
        decimal=plan.decimal,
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
