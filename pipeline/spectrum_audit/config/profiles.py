"""Profiles: a register's layout as TOML."""

import re
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path

from spectrum_audit.config.joins import join_requests
from spectrum_audit.config.knowledge import KNOWLEDGE_KEYS, country_of, knowledge
from spectrum_audit.config.values import Section
from spectrum_audit.errors import AuditError, unknown
from spectrum_audit.ingest.limits import COLUMNS
from spectrum_audit.settings import Narrowband, Profile
from spectrum_audit.wording.sentences import say, sentences
from spectrum_schemas.fields import FIELDS, NUMERIC_FIELDS
from spectrum_schemas.units import Unit

_KEYS = (
    "title",
    "basis",
    "match",
    "text",
    "columns",
    "units",
    "narrowband",
    "severity",
    "country",
    "assumed_services",
    *KNOWLEDGE_KEYS,
    "join",
)
_HIGHEST_NARROWBAND_MHZ = 1500  # telemetry at 1.4 GHz is the last narrowband service below microwave links


@cache
def built_in_profiles() -> tuple[Profile, ...]:
    paths = sorted(files("spectrum_schemas").joinpath("profiles").iterdir(), key=lambda path: path.name)
    return tuple(_load(path) for path in paths if path.name.endswith(".toml"))


def find_profile(name: str, folder: Path) -> Profile:
    """A built-in profile, or a file, whose path may be relative to `folder`."""
    known = {profile.name: profile for profile in built_in_profiles()}
    if name.lower() in known:
        return known[name.lower()]
    if name.lower().endswith(".toml") or (folder / name).is_file():
        return _load(folder / name)
    raise AuditError(
        sentences(unknown(say("profile"), name, known), say("Or give the path of your own .toml file."))
    )


def _load(path: Traversable) -> Profile:
    top = Section.of_file(path)
    top.allow(_KEYS)
    match = top.section("match")
    text = top.section("text")
    units = top.section("units")
    match.allow(("fields", "any_header", "min_columns", "cells", "members", "archive_marker"))
    text.allow(("header", "delimiter", "quoted", "record_type", "width"))
    units.allow(NUMERIC_FIELDS, say("numeric field"))
    for name in match.texts("fields"):
        if name not in FIELDS:
            match.fail("fields", unknown(say("field"), name, FIELDS))
    has_header = text.get("header", bool) is not False
    return Profile(
        name=path.name.removesuffix(".toml"),
        path=str(path),
        title=top.get("title", str) or "",
        basis=top.get("basis", str) or "",
        required_fields=match.texts("fields"),
        any_header=match.texts("any_header"),
        min_columns=match.get("min_columns", int) or 1,
        cell_patterns=_cell_patterns(match.section("cells")),
        members=match.texts("members"),
        archive_marker=match.get("archive_marker", str),
        has_header=has_header,
        delimiter=text.delimiter(),
        quoted=text.get("quoted", bool) is not False,
        record_type=text.get("record_type", str),
        width=text.get("width", int) or 0,
        columns=_columns(top, has_header),
        units={name: _unit(units, name, name) for name in units.values},
        narrowband=_narrowband(top.section("narrowband")),
        severity=top.severities(),
        knowledge=knowledge(top),
        country=country_of(top),
        assumed_services=top.texts("assumed_services"),
        joins=join_requests(top, Path(str(path)).parent),
    )


def _columns(top: Section, has_header: bool) -> dict[str, tuple[str | int, ...]]:
    section = top.section("columns")
    section.allow(FIELDS, say("field"))
    columns = {}
    for name, value in section.values.items():
        places = tuple(value) if isinstance(value, list) else (value,)
        is_valid = [
            (type(p) is int and 0 < p <= COLUMNS) or (has_header and type(p) is str and p) for p in places
        ]
        if not places or not all(is_valid):
            expected = (
                say("a header in quotes or a position")
                if has_header
                else say("a position, as there is no header")
            )
            section.fail(
                name,
                say(
                    "must be {expected} (the first column is 1), not {value!r}.",
                    expected=expected,
                    value=value,
                ),
            )
        columns[name] = places
    if (
        not has_header
        and "designator" not in columns
        and not {"bandwidth_code", "emission_class"} <= set(columns)
    ):
        top.fail(
            "columns", say("with no header, it must give the designator's position, as in designator = 3.")
        )
    return columns


def _unit(section: Section, key: str, field: str) -> Unit:
    text = section.get(key, str) or ""
    quantity = FIELDS[field].quantity
    unit = quantity.find(text) if quantity else None
    if unit is None:
        section.fail(
            key,
            say(
                "'{text}' is not a unit of {field}. Choose from: {units}.",
                text=text,
                field=field,
                units=str(quantity) or "-",
            ),
        )
    return unit


def _narrowband(section: Section) -> Narrowband | None:
    section.allow(("below_khz", "bit_rate_unit", "up_to_mhz"))
    if not section.values:
        return None
    below = section.number("below_khz") or section.fail("below_khz", say("must be given, and above zero."))
    highest = section.number("up_to_mhz") or _HIGHEST_NARROWBAND_MHZ
    return Narrowband(below * 1e3, _unit(section, "bit_rate_unit", "bit_rate"), highest * 1e6)


def _cell_patterns(section: Section) -> dict[int, str]:
    patterns = {}
    for key in section.values:
        if not key.isdecimal() or int(key) < 1:
            section.fail(key, say("must be a position; the first column is 1."))
        try:
            patterns[int(key) - 1] = re.compile(section.get(key, str) or "").pattern
        except re.error as error:
            section.fail(key, say("is not a regular expression: {cause}.", cause=error))
    return patterns
