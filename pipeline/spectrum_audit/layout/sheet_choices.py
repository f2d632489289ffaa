"""Which of the columns that the user names apply to one sheet."""

from dataclasses import replace

from spectrum_audit.ingest.table import Table
from spectrum_audit.layout.content import designator_columns, filled_cells, is_attempt
from spectrum_audit.settings import ColumnChoice, Settings


def for_table(settings: Settings, table: Table) -> Settings:
    """The settings with only this table's choices of columns. Those for its sheet outrank those for all."""
    own = [choice for choice in settings.columns if choice.sheet and table.is_called(choice.sheet)]
    fields = {choice.field for choice in own}
    general = [
        choice
        for choice in settings.columns
        if not choice.sheet and choice.field not in fields and not _is_for_another_sheet(choice, table)
    ]
    return replace(settings, columns=(*general, *own))


def _is_for_another_sheet(choice: ColumnChoice, table: Table) -> bool:
    """Whether a designator that is named by its number lies elsewhere in this sheet."""
    if choice.field != "designator" or not choice.header.isdecimal() or table.sheet is None:
        return False
    cells = filled_cells(table.head, int(choice.header) - 1)
    return not any(map(is_attempt, cells)) and bool(designator_columns(table.head))
