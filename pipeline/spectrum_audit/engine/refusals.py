"""Why an input could not be audited, and what to do about it."""

from collections.abc import Sequence

from spectrum_audit.errors import AuditError
from spectrum_audit.ingest.table import Skipped, Table
from spectrum_audit.layout.content import designator_columns
from spectrum_audit.results.result import Input
from spectrum_audit.settings import ColumnChoice, Settings
from spectrum_audit.wording.counts import listed

_HEADERS_SHOWN = 12


def _quoted(headers: Sequence[str]) -> str:
    return listed([f"'{header.strip()[:30]}'" for header in headers if header.strip()], _HEADERS_SHOWN)


def no_designator(tables: Sequence[Table], skipped: Sequence[Skipped], settings: Settings) -> AuditError:
    if not tables:
        return AuditError(f"{skipped[0].label} {skipped[0].reason}.")
    table = max(tables, key=lambda candidate: len(candidate.head))
    widest = max(table.head[:20], key=lambda row: sum(bool(cell.strip()) for cell in row.cells))
    chosen = next((choice.header for choice in settings.columns if choice.field == "designator"), None)
    problem = f"has no column '{chosen}'" if chosen else "has no designator column"
    if not chosen and len(found := designator_columns(table.head)) > 1:
        problem = f"has designators in columns {listed([at + 1 for at in found], 5)}, under no known name"
    also = ""
    if len(widest.cells) == 1 and any(mark in widest.cells[0] for mark in ",;") and not settings.delimiter:
        also = (
            " Each line seems to be one cell: split it with the spreadsheet's Text to Columns, and save it."
        )
    elif table.delimiter and len(widest.cells) == 1:
        also = " If those are several columns, name the separator with --delimiter."
    elif table.encoding and not "".join(widest.cells).isascii():
        also = " If they look garbled, name the encoding with --encoding."
    return AuditError(
        f"{table.label} {problem}. Its headers are {_quoted(widest.cells)}. "
        f"Name the one that holds designators such as 16K0F3E: --column designator=HEADER.{also}"
    )


def no_records(path: str, skipped: Sequence[Skipped]) -> AuditError:
    empty = next((part for part in skipped if part.is_empty_register), None)
    problem = f"{empty.label} {empty.reason}" if empty else f"{path} has no records"
    return AuditError(f"{problem}. Check the export; if an empty register is expected, pass --allow-empty.")


def unmet_choice(choice: ColumnChoice, inputs: Sequence[Input]) -> AuditError:
    headers = next(item.layout.header.names for item in inputs if item.layout)
    known = f"The headers are {_quoted(headers)}" if any(headers) else "With no header, give its number"
    return AuditError(f"--column {choice.field}={choice.header}: there is no such column. {known}.")
