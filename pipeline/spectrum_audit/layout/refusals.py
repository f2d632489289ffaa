"""Why an input could not be audited, and what to do about it."""

from collections.abc import Sequence

from spectrum_audit.errors import AuditError
from spectrum_audit.ingest.table import Skipped, Table
from spectrum_audit.layout.content import BARE_CLASS, designator_columns, is_designator, mostly
from spectrum_audit.layout.names import claim_of
from spectrum_audit.settings import Settings
from spectrum_audit.wording.counts import listed
from spectrum_audit.wording.sentences import quoted, say, sentences

_HEADERS_SHOWN = 12


def _quoted(headers: Sequence[str]) -> str:
    return listed([quoted(header.strip()[:30]) for header in headers if header.strip()], _HEADERS_SHOWN)


def _lies_sideways(table: Table) -> bool:
    """Whether some row names the designator, and then gives several."""
    for row in table.head:
        name, *values = [cell for cell in row.cells if cell.strip()] or [""]
        if sum(map(is_designator, values)) > 1 and (claim := claim_of(name)) and claim.field == "designator":
            return True
    return False


def no_designator(tables: Sequence[Table], skipped: Sequence[Skipped], settings: Settings) -> AuditError:
    if not tables:
        part = next((part for part in skipped if part.remedy), skipped[0])
        facts = {"table": part.label, "cause": part.reason, "remedy": part.remedy}
        return AuditError(
            say("{table} {cause}. {remedy}.", **facts) if part.remedy else say("{table} {cause}.", **facts)
        )
    table = max(tables, key=lambda candidate: len(candidate.head))
    widest = max(table.head[:20], key=lambda row: sum(bool(cell.strip()) for cell in row.cells))
    if _lies_sideways(table):
        return AuditError(
            say(
                "{table} has its emissions in columns, and its fields in rows. Transpose it, so that each "
                "emission is a row: in Excel, copy it and use Paste Special, Transpose.",
                table=table.label,
            )
        )
    chosen = next((choice.header for choice in settings.columns if choice.field == "designator"), None)
    problem = say("has no column '{header}'", header=chosen) if chosen else say("has no designator column")
    if not chosen and len(found := designator_columns(table.head)) > 1:
        problem = say(
            "has designators in columns {numbers}, under no known name",
            numbers=listed([at + 1 for at in found], 5),
        )
    classes = [
        name for at, name in enumerate(widest.cells) if mostly(table.head[1:], at, BARE_CLASS.fullmatch)
    ]
    if classes and not chosen and not designator_columns(table.head):
        return AuditError(
            say(
                "{table} has classes such as F3E under {header}, but no bandwidth in a known unit. "
                "Name both: --column emission_class=HEADER --column class_width_khz=HEADER.",
                table=table.label,
                header=_quoted(classes[:1]),
            )
        )
    also = ""
    if len(widest.cells) == 1 and any(mark in widest.cells[0] for mark in ",;") and not settings.delimiter:
        also = say(
            "Each line seems to be one cell: split it with the spreadsheet's Text to Columns, and save it."
        )
    elif table.delimiter and len(widest.cells) == 1:
        also = say("If those are several columns, name the separator with --delimiter.")
    elif table.encoding and not "".join(widest.cells).isascii():
        also = say("If they look garbled, name the encoding with --encoding.")
    refusal = say(
        "{table} {cause}. Its headers are {headers}. "
        "Name the one that holds designators such as 16K0F3E: --column designator=HEADER.",
        table=table.label,
        cause=problem,
        headers=_quoted(widest.cells),
    )
    return AuditError(sentences(refusal, also))


def no_records(path: str, skipped: Sequence[Skipped]) -> AuditError:
    empty = next((part for part in skipped if part.is_empty_register), Skipped(path, say("has no records")))
    return AuditError(
        say(
            "{table} {cause}. Check the export; if an empty register is expected, pass --allow-empty.",
            table=empty.label,
            cause=empty.reason,
        )
    )


def no_such_column(option: str, headers: Sequence[str]) -> AuditError:
    if any(headers):
        return AuditError(
            say(
                "{option}: there is no such column. The headers are {headers}.",
                option=option,
                headers=_quoted(list(dict.fromkeys(headers))),
            )
        )
    return AuditError(
        say("{option}: there is no such column. With no header, give its number.", option=option)
    )
