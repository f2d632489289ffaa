"""What `audit init` shows and writes: how each column was read, and an audit.toml that says the same."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

import polars as pl

from spectrum_audit.config.values import toml_text
from spectrum_audit.errors import AuditError, reason
from spectrum_audit.ingest.table import without_typed_mark
from spectrum_audit.layout.columns import Column, field_with_unit
from spectrum_audit.layout.content import filled_cells
from spectrum_audit.layout.find import Layout
from spectrum_audit.layout.spelling import header_key
from spectrum_audit.normalise.conventions import Conventions
from spectrum_audit.results.result import Input
from spectrum_audit.settings import Settings
from spectrum_audit.wording.counts import figure_text
from spectrum_audit.wording.printable import in_columns, visible
from spectrum_audit.wording.sentences import clauses, say
from spectrum_schemas.fields import FIELDS

_EXAMPLES = 2


def column_lines(inputs: Sequence[Input]) -> Iterator[str]:
    """A table of each input's columns, with their fields and a value or two. Tables alike are shown once."""
    for item, layout in _distinct_tables(inputs):
        yield item.label
        rows = [(say("Column"), say("Read as"), say("For example")), *_column_rows(item, layout)]
        yield from (f"  {line}".rstrip() for line in in_columns(rows))
        yield from (f"  {visible(line)}" for line in _guess_lines(layout))
        yield ""


def write_settings(path: Path, inputs: Sequence[Input], settings: Settings) -> str:
    """Write the settings file, unless there is one. Gives the line to show."""
    text = "\n".join([*_reading_lines(inputs, settings), "", "[columns]", *_column_settings(inputs), ""])
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError as error:
        raise AuditError(
            say("{path} is there already, and was left as it is. Edit it, or move it away first.", path=path)
        ) from error
    except OSError as error:
        raise AuditError(say("cannot write {path}: {cause}.", path=path, cause=reason(error))) from error
    return say("Wrote {path}. Correct it if need be; audit run reads it from this folder.", path=path)


def _distinct_tables(inputs: Sequence[Input]) -> list[tuple[Input, Layout]]:
    tables: dict[object, tuple[Input, Layout]] = {}
    for item in inputs:
        if item.layout:
            tables.setdefault((*item.layout.header.names, *item.units.values()), (item, item.layout))
    return list(tables.values())


def _column_rows(item: Input, layout: Layout) -> Iterator[tuple[str, str, str]]:
    used = {column.position: (key, name, column) for key, (name, column) in layout.fields.items()}
    hints = {hint.column.position: hint for hint in layout.hints}
    for position, header in enumerate(layout.header.names):
        cells = list(dict.fromkeys(filled_cells(layout.first_rows, position)))[:_EXAMPLES]
        texts = pl.select(without_typed_mark(pl.lit(pl.Series(cells, dtype=pl.String)))).to_series()
        examples = [visible(text, 30) for text in texts]
        if position in used:
            meaning, name, column = used[position]
            if FIELDS[name].quantity and cells:
                examples = _in_base_units(cells, examples, name, column, item.decimal)
        elif position in layout.scan.wanted:
            meaning = say("a unit or a key")
        elif position in hints:
            meaning = say("not used; perhaps {field}", field=hints[position].name)
        else:
            meaning = say("not used")
        yield visible(header.strip(), 40) or str(position + 1), meaning, clauses(examples)


def _guess_lines(layout: Layout) -> Iterator[str]:
    """Why each guess was made, and why each hint was not taken."""
    for name, column in layout.fields.values():
        if column.reason:
            facts = {"header": column.header, "field": _key(name, column), "reason": column.reason}
            yield say("'{header}' was guessed to be {field} ({reason}).", **facts)
    for name, column in layout.hints:
        facts = {"header": column.header, "field": _key(name, column), "reason": column.reason}
        yield say("'{header}' may be {field}, but is not used unasked ({reason}).", **facts)


def _in_base_units(cells: list[str], shown: list[str], name: str, column: Column, decimal: str) -> list[str]:
    """Each cell beside the value that it is read as."""
    quantity = FIELDS[name].quantity
    assert quantity
    if column.unit_position is not None:
        return shown
    values = Conventions(decimal).read(pl.Series(cells), name, column)
    return [
        text
        if value is None or math.isnan(value)
        else f"{text} = {figure_text(value)} {quantity.base.name}".strip()
        for text, value in zip(shown, values, strict=True)
    ]


def _reading_lines(inputs: Sequence[Input], settings: Settings) -> Iterator[str]:
    yield "# " + say("Settings for audit run. Each line under [columns] is FIELD = HEADER.")
    profiles = {profile.name for profile in settings.known_profiles}
    chosen = settings.profile.name if settings.profile else None
    options = {
        "profile": chosen and (chosen if chosen in profiles else settings.profile and settings.profile.path),
        "encoding": settings.encoding,
        "delimiter": settings.delimiter,
        "decimal": settings.decimal,
    }
    yield from (f"{key} = {toml_text(value)}" for key, value in options.items() if value)
    if settings.sheet:
        yield f"sheet = {_toml_list(settings.sheet)}"
    yield from (f"# {note}" for note in dict.fromkeys(visible(n) for item in inputs for n in item.notes))


def _column_settings(inputs: Sequence[Input]) -> Iterator[str]:
    """The columns that were read, and as comments the likely ones and those that a setting would change."""
    read: dict[str, list[str | int]] = defaultdict(list)
    suggested: dict[str, list[str | int]] = defaultdict(list)
    tables = _distinct_tables(inputs)
    keys: dict[str | int, set[str]] = defaultdict(set)  # what each header stands for
    for _, layout in tables:
        for name, column in layout.fields.values():
            if column.position < layout.scan.width:
                keys[_place(column, layout)].add(_key(name, column))
    for _, layout in tables:
        # A profile has its own columns, and a list cannot say which of several designators each goes with.
        is_plain = not layout.profile and len(layout.groups) == 1
        for name, column in layout.fields.values():
            place = _place(column, layout)
            if column.position < layout.scan.width:
                is_settable = is_plain and len(keys[place]) == 1 and not column.may_be_offset
                (read if is_settable else suggested)[_key(name, column)].append(place)
        for name, column in layout.hints:
            suggested[_key(name, column)].append(column.header)
    yield from (f"{key} = {_toml_list(places)}" for key, places in read.items())
    yield from (f"# {key} = {_toml_list(places)}" for key, places in suggested.items())


def _place(column: Column, layout: Layout) -> str | int:
    """A column's header, or its number where the header does not tell it from the others."""
    keys = [header_key(name) for name in layout.header.names]
    is_told = column.position < len(keys) and keys.count(keys[column.position]) == 1 and keys[column.position]
    return column.header if is_told else column.position + 1


def _key(name: str, column: Column) -> str:
    return field_with_unit(name, column.unit, column.header)


def _toml_list(places: Sequence[str | int]) -> str:
    texts = [toml_text(place) if isinstance(place, str) else str(place) for place in dict.fromkeys(places)]
    return texts[0] if len(texts) == 1 else f"[{', '.join(texts)}]"
