"""Joins and filters, as options, audit.toml and profiles write them."""

from pathlib import Path

from spectrum_audit.config.values import Section
from spectrum_audit.settings import Filter, JoinRequest
from spectrum_audit.wording.sentences import say
from spectrum_schemas.fields import FIELDS


def join_requests(section: Section, folder: Path) -> tuple[JoinRequest, ...]:
    """Read the `join` entries. Each is a file's path, or a table of its own."""
    value = section.values.get("join", [])
    entries = enumerate(value if isinstance(value, list | tuple) else [value], 1)
    return tuple(
        JoinRequest(file=str(folder / entry))
        if isinstance(entry, str)
        else _request(section.entry("join", number, entry), folder)
        for number, entry in entries
    )


def _request(entry: Section, folder: Path) -> JoinRequest:
    entry.allow(("table", "file", "on", "key", "columns", "only", "record_type", "optional"))
    table = entry.get("table", str)
    file = entry.get("file", str)
    if not table and not file:
        entry.refuse(say("needs a table, or a file."))
    on = _places(entry, "on")
    key = _places(entry, "key")
    if on and key and len(on) != len(key):
        entry.refuse(say("on and key must name as many columns as each other."))
    columns = entry.section("columns")
    only = entry.section("only")
    columns.allow(FIELDS, say("field"))
    return JoinRequest(
        table=table,
        file=str(folder / file) if file else None,
        on=on or key,
        key=key or on,
        columns=tuple((name, place) for name in columns.values for place in _places(columns, name)),
        only=tuple((place, only.get(place, str) or "") for place in only.values),
        record_type=entry.get("record_type", str),
        is_optional=bool(entry.get("optional", bool)),
    )


def _places(section: Section, key: str) -> tuple[str | int, ...]:
    value = section.values.get(key, [])
    places = tuple(value) if isinstance(value, list) else (value,)
    if not all(type(place) in (str, int) and place for place in places):
        section.fail(
            key,
            say(
                "must be a header in quotes or a position (the first column is 1), not {value!r}.",
                value=value,
            ),
        )
    return places


def filters(section: Section) -> tuple[Filter, ...]:
    found = []
    for text in section.texts("where"):
        header, sign, values = text.partition("=")
        if not sign or not header.strip(" !"):
            section.fail(
                "where",
                say("'{text}' must be HEADER=VALUE or HEADER!=VALUE, as in status=active.", text=text),
            )
        found.append(Filter(header.removesuffix("!").strip(), values, header.endswith("!")))
    return tuple(found)
