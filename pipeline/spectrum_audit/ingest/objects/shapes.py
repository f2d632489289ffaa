"""The shapes in which programs write a table as JSON, each as a list of objects."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from spectrum_audit.ingest.objects.cells import is_records, leaves
from spectrum_schemas.designator import RESEMBLANCE

_NAME_KEYS = ("fieldName", "name", "id", "field", "title", "label")
_NO_LICENCE = re.compile("(?i)(?:sheet|table|page|layer)[ _-]?[0-9]+|(?:19|20)[0-9]{2}")


def arrays_in(value: Any, name: str = "") -> Iterator[tuple[str, list[Any]]]:
    """Each table of a document, by the path to it."""
    if isinstance(value, list):
        if is_records(value):
            yield name, value
    elif isinstance(value, dict) and (records := _keyed_records(value)):
        yield name, records
    elif isinstance(value, dict):
        for key, inner in value.items():
            yield from arrays_in(inner, f"{name}.{key}".removeprefix("."))


def lists_fields(path: str, items: list[Any]) -> bool:
    """Whether an array only describes a reply's columns, as `fields` does in CKAN and ArcGIS."""
    if path.rpartition(".")[2].lower() not in ("fields", "columns"):
        return False
    values = (value for item in items if isinstance(item, dict) for value in item.values())
    has_designator = any(isinstance(value, str) and re.match(RESEMBLANCE, value) for value in values)
    return _names(items) is not None and not has_designator


def _keyed_records(table: Mapping[str, Any]) -> list[Any] | None:
    """The records of an object that holds them by licence or number, or that holds columns by row."""
    if not table or any(map(_NO_LICENCE.fullmatch, table)):
        return None
    values = list(table.values())
    if all(
        isinstance(column, dict) and column and all(map(str.isdecimal, column)) for column in values
    ) and not any(isinstance(cell, dict) for cell in values[0].values()):
        return [{name: column.get(row) for name, column in table.items()} for row in values[0]]
    has_ids = all(re.search("[0-9]|^[A-Z]{3,}$", key) for key in table)
    if not has_ids or not all(isinstance(value, dict) or is_records(value) for value in values):
        return None
    items = [
        (key, item)
        for key, value in table.items()
        for item in (value if isinstance(value, list) else [value])
    ]
    name = "id" if all(isinstance(item, dict) and "id" not in item for _, item in items) else "key"
    return [{name: key, **item} if isinstance(item, dict) else item for key, item in items]


def with_rows_named(document: Any) -> Any:
    """Turn rows that are arrays into objects, named by a list in the document or by the first row."""
    pairs = dict(leaves(document)) if isinstance(document, dict) else {"": document}
    tables: dict[str, Any] = {}
    for path, rows in pairs.items():
        if isinstance(rows, list) and rows and isinstance(rows[0], list) and not path.endswith("coordinates"):
            lists = ((other, _names(value)) for other, value in pairs.items() if not other.endswith("index"))
            source, names = next(((p, n) for p, n in lists if n and len(n) == len(rows[0])), (None, None))
            if names := names or _names(rows[0]):
                named = [_name_cells(names, row) for row in (rows[1:] if source is None else rows)]
                tables |= {path: named, **({source: None} if source else {})}
    return (pairs | tables if isinstance(document, dict) else tables[""]) if tables else document


def _name_cells(names: list[str], row: Any) -> Any:
    """A row that is too long stays as it is, and is reported as damaged."""
    return dict(zip(names, row, strict=False)) if isinstance(row, list) and len(row) <= len(names) else row


def _names(value: Any) -> list[str] | None:
    if not isinstance(value, list):
        return None
    names = [next(filter(None, map(v.get, _NAME_KEYS)), None) if isinstance(v, dict) else v for v in value]
    return [str(name) for name in names] if all(isinstance(name, str) for name in names) else None
