"""Bands, standard emissions, usual widths and radio systems, which every file writes alike."""

import math
import re
from dataclasses import fields, replace
from functools import cache
from importlib.resources import files

from spectrum_audit.config.values import Section
from spectrum_audit.radio.entries import (
    Band,
    Classes,
    Knowledge,
    Sources,
    Spans,
    StandardEmission,
    System,
    UsualWidth,
)
from spectrum_audit.wording.sentences import joined, say
from spectrum_schemas.designator import CODE

KNOWLEDGE_KEYS = (
    "exceptions",
    "band_limits",
    "bands",
    "standard_emissions",
    "usual_widths",
    "systems",
    "services",
)
_BAND_KEYS = (
    "classes",
    "ruled_out",
    "permitted",
    "channel_khz",
    "services",
    "except_services",
    "use",
    "source",
    "compiled",
)
_FOLDER = files("spectrum_schemas").joinpath("radio")
_UNITS = {"khz": 1e3, "mhz": 1e6}


@cache
def _world() -> Section:
    parts = (Section.of_file(path).values for path in _FOLDER.iterdir() if path.name.endswith(".toml"))
    return Section({key: value for part in parts for key, value in part.items()}, f"{_FOLDER}: ")


@cache
def worldwide() -> Knowledge:
    return knowledge(_world())


def countries() -> list[str]:
    return sorted(path.name.removesuffix(".toml") for path in _FOLDER.joinpath("countries").iterdir())


def country_of(section: Section) -> Knowledge | None:
    if not (name := section.get("country", str)):
        return None
    if name.strip().upper() not in countries():
        problem = say("unknown country '{name}'. Choose from: {names}.", name=name, names=joined(countries()))
        section.fail("country", problem)
    return country(name.strip().upper())


@cache
def country(code: str) -> Knowledge:
    file = Section.of_file(_FOLDER.joinpath("countries").joinpath(f"{code}.toml"))
    file.allow((*KNOWLEDGE_KEYS, "title", "sources", "foreign_sources", "unclear_services"))
    sources = {
        name: _text(entry, "source")
        for entry in file.sections("sources")
        for name in (*entry.texts("rules"), *entry.texts("formulas"))
    }
    return replace(
        knowledge(file),
        name=code,
        title=_text(file, "title"),
        sources=sources,
        foreign_sources=file.texts("foreign_sources"),
        unclear_services=file.texts("unclear_services"),
    )


def knowledge(section: Section) -> Knowledge:
    services = section.section("services")
    return Knowledge(
        bands=(
            *map(_exception, section.sections("exceptions")),
            *map(_band_limit, section.sections("band_limits")),
            *map(_band, section.sections("bands")),
        ),
        standard_emissions=tuple(map(_standard_emission, section.sections("standard_emissions"))),
        usual_widths=tuple(map(_usual_width, section.sections("usual_widths"))),
        systems=tuple(map(_system, section.sections("systems"))),
        services={name: services.texts(name) for name in services.values},
    )


def _text(entry: Section, key: str) -> str:
    return entry.get(key, str) or ""


def _in_units(*names: str) -> list[str]:
    return [f"{name}_{unit}" for name in names for unit in _UNITS]


def _spans(entry: Section, name: str) -> Spans:
    spans = []
    for unit, factor in _UNITS.items():
        for pair in entry.get(f"{name}_{unit}", list) or []:
            is_pair = isinstance(pair, list) and len(pair) == 2 and all(type(n) in (int, float) for n in pair)
            if not is_pair or not 0 <= pair[0] <= pair[1] < math.inf or not pair[1]:
                entry.fail(
                    f"{name}_{unit}", say("must list pairs of numbers, the lower first: [[7.6, 12.5]].")
                )
            spans.append((pair[0] * factor, pair[1] * factor))
    return tuple(spans)


def _classes(entry: Section, key: str) -> Classes:
    groups = _world().section("class_groups")
    found = tuple(symbols for name in entry.texts(key) for symbols in groups.texts(name) or [name])
    for symbols in found:
        if not re.fullmatch("[A-Za-z](?:[0-9Xx][A-Za-z]?)?", symbols):
            entry.fail(
                key, say("'{text}' is not a class such as F3E, or F1x for any third symbol.", text=symbols)
            )
    return found


def _band_limit(band: Section) -> Band:
    band.allow(("from_mhz", "to_mhz", "limit_mhz", "services", "classes", "source"))
    low, high, limit = map(band.number, ("from_mhz", "to_mhz", "limit_mhz"))
    if low is None or high is None or not limit:
        band.refuse(say("needs from_mhz, to_mhz and a limit_mhz above zero."))
    if low >= high:
        band.refuse(say("from_mhz must be below to_mhz."))
    others = {key: value for key, value in band.values.items() if key not in ("from_mhz", "to_mhz")}
    return replace(_band(Section({**others, "ranges_mhz": [[low, high]]}, band.where)), is_plain_limit=True)


def _exception(entry: Section) -> Band:
    """A band that comes before its file's others. With no figure of its own, it lifts their limits."""
    band = _band_as_written(entry)
    if not band.ranges:
        entry.refuse(say("needs ranges_mhz or spots_mhz."))
    return band if band.limit or band.permitted else replace(band, limit=math.inf)


def _band(entry: Section) -> Band:
    band = _band_as_written(entry)
    if not band.ranges or not (band.limit or band.ruled_out or band.permitted):
        entry.refuse(say("needs ranges_mhz or spots_mhz, and limit_khz, ruled_out or permitted."))
    return band


def _band_as_written(entry: Section) -> Band:
    entry.allow((*_in_units("ranges", "spots", "limit"), *_BAND_KEYS))
    limits = (limit * factor for unit, factor in _UNITS.items() if (limit := entry.number(f"limit_{unit}")))
    return Band(
        ranges=(*_spans(entry, "ranges"), *_spots(entry)),
        limit=next(limits, None),
        classes=_classes(entry, "classes"),
        ruled_out=_classes(entry, "ruled_out"),
        permitted=_classes(entry, "permitted"),
        services=entry.texts("services"),
        except_services=entry.texts("except_services"),
        use=_text(entry, "use"),
        sources=_sources(entry),
    )


def _spots(entry: Section) -> Spans:
    """The channel around each spot frequency."""
    half_channel = (entry.number("channel_khz") or 0) * 1e3 / 2
    spans = []
    for unit, factor in _UNITS.items():
        for spot in entry.get(f"spots_{unit}", list) or []:
            if type(spot) not in (int, float) or not half_channel:
                entry.fail(f"spots_{unit}", say("must list frequencies, and needs channel_khz."))
            spans.append((spot * factor - half_channel, spot * factor + half_channel))
    return tuple(spans)


def _sources(entry: Section) -> Sources:
    """Read `source`: a table by figure, or one text for every figure that `compiled` does not list."""
    figures = [figure.name for figure in fields(Sources)]
    if isinstance(entry.values.get("source"), dict):
        table = entry.section("source")
        table.allow(figures)
        return Sources(**{figure: table.get(figure, str) for figure in figures})
    compiled = {key.removesuffix("_khz").removesuffix("_mhz") for key in entry.texts("compiled")}
    source = _text(entry, "source")
    return Sources(**{figure: None if figure in compiled else source for figure in figures})


def _standard_emission(entry: Section) -> StandardEmission:
    entry.allow(("use", "codes", "classes", "source", "prescribed", *_in_units("ranges")))
    codes = entry.texts("codes")
    classes = _classes(entry, "classes")
    if not (_text(entry, "use") and classes and codes and all(re.fullmatch(CODE, code) for code in codes)):
        entry.refuse(say("needs a use, classes, and codes such as 16K0."))
    is_prescribed = entry.get("prescribed", bool) is not False
    return StandardEmission(
        _text(entry, "use"), codes, classes, _spans(entry, "ranges"), _text(entry, "source"), is_prescribed
    )


def _usual_width(entry: Section) -> UsualWidth:
    entry.allow(("use", "classes", "doubt", *_in_units("ranges", "widths")))
    if not (classes := _classes(entry, "classes")) or entry.values.keys().isdisjoint(_in_units("widths")):
        entry.refuse(say("needs classes, and widths_khz or widths_mhz."))
    doubt = entry.choice("doubt", ("slip", "shared", "always"), say("key")) or "slip"
    return UsualWidth(_text(entry, "use"), classes, _spans(entry, "widths"), _spans(entry, "ranges"), doubt)


def _system(entry: Section) -> System:
    entry.allow(("name", "other_names", "source", "defined_in", "higher", "cellular", *_in_units("ranges")))
    name = _text(entry, "name")
    ranges = _spans(entry, "ranges")
    if not any(map(str.isalnum, name)) or not ranges or not all(low for low, _ in ranges):
        entry.refuse(say("needs a name, and ranges_khz or ranges_mhz."))
    higher = tuple(
        ((part.number("from_mhz") or 0) * 1e6, span)
        for part in entry.sections("higher")
        for span in _spans(part, "ranges")
    )
    return System(
        name,
        ranges,
        entry.texts("other_names"),
        _text(entry, "source"),
        higher,
        bool(entry.get("cellular", bool)),
        _text(entry, "defined_in"),
    )
