"""The list of changes, for a register that is corrected where it lives."""

import json
from collections.abc import Sequence
from typing import Any, BinaryIO

import polars as pl

from spectrum_audit.fix.cells import Change
from spectrum_audit.report.csv import write_frames
from spectrum_audit.report.json import made_inert

FORMAT_VERSION = 1
_COLUMNS = pl.Schema(
    {
        "file": pl.String,
        "table": pl.String,
        "row": pl.Int64,
        "licence_id": pl.String,
        "assignment_id": pl.String,
        "key": pl.String,
        "column": pl.String,
        "old_value": pl.String,
        "new_value": pl.String,
        "kind": pl.String,
        "comment": pl.String,
    }
)


def _record(change: Change) -> dict[str, Any]:
    decisions = [correction.decision for correction in change.corrections]
    finding = decisions[0].finding
    place = change.place
    header = change.source.layout.header.names[place.position].strip()
    comments = dict.fromkeys(decision.comment for decision in decisions if decision.comment)
    return {
        "file": place.file,
        "table": change.source.name,
        "row": place.row,
        "licence_id": finding["licence_id"],
        "assignment_id": finding["assignment_id"],
        "key": change.key,
        "column": header or str(place.position + 1),
        "old_value": change.old,
        "new_value": change.new,
        "kind": "safe" if all(decision.is_safe for decision in decisions) else "decided",
        "comment": "; ".join(comments) or None,
    }


def write_json(changes: Sequence[Change], file: BinaryIO) -> None:
    """Write the changes with their exact texts."""
    document = {"format_version": FORMAT_VERSION, "changes": list(map(_record, changes))}
    file.write(made_inert(json.dumps(document, indent=1, ensure_ascii=False).encode()) + b"\n")


def write_csv(changes: Sequence[Change], file: BinaryIO) -> None:
    """Write the changes for a spreadsheet, with each key as `column=value`."""
    records = list(map(_record, changes))
    for record in records:
        record["key"] = "; ".join(f"{column}={value}" for column, value in record["key"].items()) or None
    write_frames([pl.DataFrame(records, _COLUMNS)], file)


WRITERS = {".csv": write_csv, ".json": write_json}
