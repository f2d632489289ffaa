"""Band limits and radio systems, which audit.toml and profiles write alike."""

import math
import re
from functools import cache
from importlib.resources import files

from spectrum_audit.config.values import Section
from spectrum_audit.settings import BandLimit, System
from spectrum_audit.wording.sentences import say

_RANGE_UNITS = {"khz": 1e3, "mhz": 1e6}


def band_limits(section: Section) -> tuple[BandLimit, ...]:
    return tuple(map(_band_limit, section.sections("band_limits")))


def _band_limit(band: Section) -> BandLimit:
    band.allow(("from_mhz", "to_mhz", "limit_mhz", "services", "classes", "source"))
    low, high, limit = map(band.number, ("from_mhz", "to_mhz", "limit_mhz"))
    if low is None or high is None or not limit:
        band.refuse(say("needs from_mhz, to_mhz and a limit_mhz above zero."))
    if low >= high:
        band.refuse(say("from_mhz must be below to_mhz."))
    for symbols in band.texts("classes"):
        if not re.fullmatch("[A-Za-z](?:[0-9Xx][A-Za-z]?)?", symbols):
            band.fail(
                "classes",
                say("'{text}' is not a class such as F3E, or F1x for any third symbol.", text=symbols),
            )
    return BandLimit(
        low, high, limit, band.texts("services"), band.texts("classes"), band.get("source", str) or ""
    )


@cache
def built_in_systems() -> tuple[System, ...]:
    return radio_systems(Section.of_file(files("spectrum_schemas").joinpath("systems.toml")))


def radio_systems(section: Section) -> tuple[System, ...]:
    return tuple(map(_system, section.sections("systems")))


def _system(entry: Section) -> System:
    entry.allow(("name", "other_names", "source", *(f"ranges_{unit}" for unit in _RANGE_UNITS)))
    ranges = []
    for unit, factor in _RANGE_UNITS.items():
        for pair in entry.get(f"ranges_{unit}", list) or []:
            is_pair = isinstance(pair, list) and len(pair) == 2 and all(type(n) in (int, float) for n in pair)
            if not is_pair or not 0 < pair[0] <= pair[1] < math.inf:
                entry.fail(
                    f"ranges_{unit}", say("must list pairs of widths, the narrower first: [[7.6, 12.5]].")
                )
            ranges.append((pair[0] * factor, pair[1] * factor))
    name = entry.get("name", str) or ""
    if not any(map(str.isalnum, name)) or not ranges:
        entry.refuse(say("needs a name, and ranges_khz or ranges_mhz."))
    return System(name, tuple(ranges), entry.texts("other_names"), entry.get("source", str) or "")
