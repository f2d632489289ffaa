"""Settings from audit.toml and from options, which share their names and their checks."""

import codecs
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import fields, replace
from datetime import date
from pathlib import Path
from typing import Any

from spectrum_audit.config.joins import filters, join_requests
from spectrum_audit.config.knowledge import KNOWLEDGE_KEYS, country_of, knowledge, worldwide
from spectrum_audit.config.profiles import built_in_profiles, find_profile
from spectrum_audit.config.values import Section
from spectrum_audit.errors import AuditError, unknown
from spectrum_audit.layout.names import CHOSEN, Claim, common_names, read_header
from spectrum_audit.rules.registry import RULES
from spectrum_audit.settings import FAIL_LEVELS, STDOUT_FORMATS, ColumnChoice, Notice, Settings
from spectrum_audit.wording.language import ENGLISH, languages, speak
from spectrum_audit.wording.sentences import say
from spectrum_schemas.fields import FIELDS

CONFIG_FILE = "audit.toml"
KEYS = (
    *(setting.name for setting in fields(Settings) if not setting.name.startswith("know")),
    *KNOWLEDGE_KEYS,
)
_MOST_TOLERANCE = 100
_MARKS = {".": ".", ",": ",", "point": ".", "dot": ".", "comma": ","}


def load_settings(options: Mapping[str, Any], config: Path | None) -> Settings:
    """The file's settings, overridden by the options that are not None.

    Their language is spoken from then on, so that even a fault in the file is told in it.
    """
    speak(language_of(Section(options)) or ENGLISH)
    settings = Settings(known_profiles=built_in_profiles(), known_worldwide=worldwide())
    if config:
        file = Section.of_file(config)
        speak(language_of(Section(options)) or language_of(file) or ENGLISH)
        # The keys may be spelt as the options are.
        values = {
            re.sub("^column$", "columns", key.replace("-", "_")): value for key, value in file.values.items()
        }
        settings = _apply(settings, Section(values, file.where), config.parent)
    return _apply(settings, Section({k: v for k, v in options.items() if v is not None}), Path())


def language_of(section: Section) -> str | None:
    if (name := section.get("language", str)) is None:
        return None
    known = {language.lower(): language for language in languages()}
    return known.get(name.lower().replace("_", "-")) or section.fail(
        "language", unknown(say("language"), name, languages())
    )


def settings_if_sound(options: Mapping[str, Any]) -> Settings:
    """Load the settings for a command that audits nothing, which a fault in audit.toml must not stop."""
    with suppress(AuditError):
        return load_settings(options, default_config())
    return load_settings(options, None)


def default_config() -> Path | None:
    return Path(CONFIG_FILE) if Path(CONFIG_FILE).exists() else None


def _apply(settings: Settings, section: Section, folder: Path) -> Settings:
    section.allow(KEYS)

    def path(key: str) -> str | None:
        return str(folder / value) if (value := section.get(key, str)) else None

    profile = section.get("profile", str)
    columns = _columns(section)
    decimal = section.choice("decimal", _MARKS, say("decimal mark"))
    given: dict[str, Any] = {
        # A separator at the end says that a folder is meant.
        "output": tuple(_output_in(folder, output) for output in section.texts("output")),
        "emissions": path("emissions"),
        "format": section.choice("format", STDOUT_FORMATS, say("format")),
        "fail_on": section.choice("fail_on", FAIL_LEVELS, say("level")),
        "baseline": path("baseline"),
        "profile": find_profile(profile, folder) if profile else None,
        "columns": (*(c for c in settings.columns if all(c.field != new.field for new in columns)), *columns),
        "sheet": tuple(filter(None, section.texts("sheet"))),
        "join": join_requests(section, folder),
        "no_join": section.get("no_join", bool),
        "where": filters(section),
        "keep": tuple(dict.fromkeys(section.texts("keep"))),
        "split_by": section.get("split_by", str),
        "notice": _notice(section.section("notice")),
        "waivers": path("waivers"),
        "history": path("history"),
        "encoding": _encoding(section),
        "delimiter": section.delimiter(),
        "decimal": _MARKS[decimal] if decimal else None,
        "tolerance": section.number("tolerance"),
        "select": _rules(section, "select"),
        "ignore": _rules(section, "ignore"),
        "allow_empty": section.get("allow_empty", bool),
        "language": language_of(section),
        "quiet": section.get("quiet", bool),
        "severity": {**settings.severity, **section.severities()},
        "country": country_of(section),
        "min_checked": section.number("min_checked"),
    }
    if (given["tolerance"] or 0) >= _MOST_TOLERANCE:
        section.fail("tolerance", say("is a percentage, and must be below {limit}.", limit=_MOST_TOLERANCE))
    if (given["min_checked"] or 0) > 100:
        section.fail("min_checked", say("is a percentage, and must be at most 100."))
    # A file that an option adds does not undo the keys that audit.toml has named.
    given["join"] = (*(request for request in settings.join if request.on), *given["join"])
    if given["select"] and "ignore" not in section.values:  # a rule selected now outweighs the file's ignore
        settings = replace(settings, ignore=tuple(r for r in settings.ignore if r not in given["select"]))
    if not section.values.keys().isdisjoint(KNOWLEDGE_KEYS):
        settings = replace(settings, knowledge=knowledge(section))
    return replace(settings, **{key: value for key, value in given.items() if key in section.values})


def _output_in(folder: Path, output: str) -> str:
    """An output's path from this folder. The slash that makes it a folder stays."""
    is_folder = output.endswith(("/", "\\"))
    return f"{folder / output}/" if is_folder else str(folder / output)


def _notice(section: Section) -> Notice:
    section.allow([key.name for key in fields(Notice)])
    day = section.values.get("reply_by")
    reply_by = f"{day:%Y-%m-%d}" if isinstance(day, date) else section.get("reply_by", str)
    return Notice(section.get("office", str), section.get("contact", str), reply_by)


def _rules(section: Section, key: str) -> tuple[str, ...]:
    names = [name.strip() for text in section.texts(key) for name in text.split(",") if name.strip()]
    for name in names:
        if name not in RULES:
            section.fail(key, unknown(say("rule"), name, RULES))
    return tuple(names)


def _encoding(section: Section) -> str | None:
    name = section.get("encoding", str)
    if name is not None:
        try:
            "a".encode(codecs.lookup(name).name)
        except (LookupError, ValueError):
            section.fail(
                "encoding",
                say(
                    "unknown encoding '{name}'. Try utf-8, utf-16, cp1252, big5, gbk or shift_jis.", name=name
                ),
            )
    return name


def _columns(section: Section) -> list[ColumnChoice]:
    key = "columns" if section.where else "column"
    if isinstance(table := section.values.get("columns"), Mapping):
        choices = _column_choices(section, _named_columns(table), None)
        for sheet, own in table.items():
            if isinstance(own, Mapping):
                choices += _column_choices(section, _named_columns(own), sheet)
        return choices
    for text in section.texts("columns"):
        if "=" not in text:
            section.fail(key, say("'{text}' must be FIELD=HEADER, as in designator=\"{text}\".", text=text))
    return _column_choices(section, [text.partition("=")[::2] for text in section.texts("columns")], None)


def _named_columns(table: Mapping[str, Any]) -> list[tuple[str, Any]]:
    """Each field of a table of columns with each of its headers. A table within it is for one sheet."""
    lists = ((name, value if isinstance(value, list) else [value]) for name, value in table.items())
    return [
        (name, header)
        for name, headers in lists
        for header in headers
        if not isinstance(table[name], Mapping)
    ]


def _column_choices(section: Section, pairs: list[tuple[str, Any]], sheet: str | None) -> list[ColumnChoice]:
    key = "columns" if section.where else "column"
    choices = []
    for name, header in pairs:
        claim = Claim(name, CHOSEN) if name in FIELDS else read_header(name, common_names())
        if claim is None:
            section.fail(key, unknown(say("field"), name, FIELDS))
        if type(header) not in (str, int):
            section.fail(
                key,
                say(
                    "{name} must be a header in quotes or a position, not {header!r}.",
                    name=name,
                    header=header,
                ),
            )
        choices.append(ColumnChoice(claim.field, str(header).strip(), claim.unit, sheet))
    return choices
