"""The phrases that several formats share."""

import re
from dataclasses import replace
from typing import Any, NamedTuple

from spectrum_audit.bandwidth.formula import PRACTICE
from spectrum_audit.bandwidth.missing import FEWER_SETTINGS, NOT_UNDERSTOOD
from spectrum_audit.bandwidth.table import FORMULAS
from spectrum_audit.ingest.own_reports import REVIEW_NOTE
from spectrum_audit.normalise.choices import MOST_CHOICES
from spectrum_audit.radio.entries import Band
from spectrum_audit.results.result import Input, Result, Unchecked
from spectrum_audit.rules.declaration import THE_REGISTER, USUAL_PRACTICE
from spectrum_audit.rules.registry import RULES
from spectrum_audit.wording.counts import frequency_text, listed, percent
from spectrum_audit.wording.sentences import (
    joined,
    labelled,
    quoted,
    remarked,
    say,
    say_count,
    sentences,
    titled,
    translated,
)


def review_note() -> str:
    return translated(REVIEW_NOTE)


def showing(shown: int, total: int) -> str:
    return say("Showing {shown} of {total}.", shown=f"{shown:,}", total=f"{total:,}")


def is_of_parameter(group: dict[str, Any]) -> bool:
    """Whether the value at fault needs its column's name to be understood."""
    return bool(group["column"]) and group["value"] != group["designator"]


def group_message(group: dict[str, Any]) -> str:
    return (
        group["message"] if group["is_uniform"] else say("For example: {message}", message=group["message"])
    )


class Basis(NamedTuple):
    """What a finding rests on."""

    text: str  # as it may be cited in the register's country
    is_practice: bool
    is_the_register: bool


def basis(result: Result, finding: dict[str, Any]) -> Basis:
    declared = FORMULAS[finding["formula"]] if finding["formula"] else RULES[finding["rule"]]
    source, name = (finding["basis"], "") if finding["basis"] else (declared.source, declared.name)
    radio = result.radio
    if radio.has_own_source(name):
        return Basis(radio.basis(source, name), False, False)
    is_practice = source in (USUAL_PRACTICE, PRACTICE) or not radio.citable(source)
    return Basis(radio.basis(source), is_practice, source == THE_REGISTER)


def frequencies(finding: dict[str, Any]) -> str:
    """A finding's frequency; or all that its cell lists, or the ends of its ranges."""
    several = list(map(frequency_text, finding["frequencies"] or ()))
    if finding["range_hz"] and len(several) % 2 == 0:
        several = [f"{low} – {high}" for low, high in zip(several[::2], several[1::2], strict=True)]
    hertz = finding["frequency_hz"]
    return joined(several) or (frequency_text(hertz) if hertz and hertz > 0 else "")


def column_name(header: str | None) -> str | None:
    """A column's header. One that has none is called by its number, in the run's language."""
    numbered = re.fullmatch("column ([0-9]+)", header or "")
    return say("column {number}", number=numbered[1]) if numbered else header


def severity_count(level: str, count: int) -> str:
    return {
        "error": say_count("{count} error", "{count} errors", count),
        "warning": say_count("{count} warning", "{count} warnings", count),
        "note": say_count("{count} note", "{count} notes", count),
    }[level]


def severities_phrase(result: Result) -> str:
    return joined(severity_count(level, count) for level, count in result.summary.severities.items() if count)


def findings_phrase(result: Result) -> str:
    summary = result.summary
    if result.findings.height:
        return say_count(
            "{count} finding: {kinds}",
            "{count} findings: {kinds}",
            result.findings.height,
            kinds=severities_phrase(result),
        )
    if result.checked == summary.emissions:
        return say("No findings")
    share = percent(result.checked, summary.emissions)
    return say("No findings, but only {share} of the emissions could be cross-checked", share=share)


def checked_phrase(result: Result) -> str:
    """How much was compared with anything, and with what."""
    summary = result.summary
    share = percent(result.checked, summary.emissions)
    kinds = joined(
        say("{count:,} by {evidence}", count=n, evidence=translated(name))
        for name, n in summary.evidence.items()
    )
    phrase = (
        say("{share} cross-checked: {kinds}", share=share, kinds=kinds) if kinds else say("0% cross-checked")
    )
    if summary.screened:
        phrase = say(
            "{checked}; {count:,} of the rest screened against their band, neighbours or usual widths",
            checked=phrase,
            count=summary.screened,
        )
    if result.has_too_few_checked:
        return say(
            "{checked}; below --min-checked {least:g}", checked=phrase, least=result.settings.min_checked
        )
    return phrase


def baseline_phrase(result: Result) -> str | None:
    if not (counts := result.summary.baseline):
        return None
    phrase = say("{new:,} new, {known:,} known, {resolved:,} resolved", **counts)
    if counts["removed"]:
        phrase = say(
            "{counts} ({count:,} only because the licence is gone)", counts=phrase, count=counts["removed"]
        )
    unseen = result.summary.not_rechecked
    return (
        say("{counts}, {count:,} could not be checked again", counts=phrase, count=unseen)
        if unseen
        else phrase
    )


def waivers_phrase(result: Result) -> str | None:
    return (
        say("Waivers: {waived:,} waived, {expired:,} expired, {unused:,} unused", **result.waivers)
        if result.waivers
        else None
    )


def with_reason(finding: dict[str, Any]) -> str:
    if finding["reason"]:
        return say("{message} Waived: {reason}", message=finding["message"], reason=finding["reason"])
    return str(finding["message"])


def inputs_phrase(result: Result, most: int = 3) -> str:
    if result.part is not None:
        return result.part[:100] or say("(empty)")
    return listed(list(dict.fromkeys(item.path for item in result.inputs)), most)


def size_phrase(result: Result) -> str:
    return joined(
        [
            say_count("{count} record", "{count} records", result.summary.records),
            say_count("{count} emission", "{count} emissions", result.summary.emissions),
        ]
    )


def needs_phrase(unchecked: Unchecked) -> str:
    if not unchecked.missing:
        return say("a bandwidth, or values of its own")
    phrases = {
        "states": say("states, or an order in the modulation"),
        NOT_UNDERSTOOD: say("another modulation text, as this one was not understood"),
        FEWER_SETTINGS: say("at most {count} combinations of settings in a row", count=MOST_CHOICES),
    }
    return joined(phrases.get(name) or titled(name) for name in unchecked.missing.split())


def classes_phrase(unchecked: Unchecked, most: int) -> str:
    return listed([remarked(symbols, f"{count:,}") for symbols, count in unchecked.classes], most)


def columns_phrase(item: Input, most: int = 100) -> str:
    pairs = []
    for field, header in sorted(
        item.columns.items(), key=lambda pair: pair[0] not in ("licence_id", "designator")
    ):
        unit = item.units.get(field, "")
        is_evident = not unit or f"({unit})" in header
        pair = field if field == header else f"{translated(field)}={quoted(column_name(header) or header)}"
        pairs.append(pair if is_evident else say("{column} in {unit}", column=pair, unit=unit))
    return listed(pairs, most)


def place(finding: dict[str, Any]) -> str:
    sheet = f" [{finding['sheet']}]" if finding["sheet"] else ""
    return f"{finding['file']}{sheet} " + (finding["cell"] or say("row {row}", row=finding["row"]))


def licence(finding: dict[str, Any]) -> str:
    number = (finding["licence_id"] or "")[:60]
    holder = (finding["licensee"] or "")[:60]
    return remarked(number, holder).lstrip() if holder else number


def sentence(finding: dict[str, Any]) -> str:
    """A finding in full, but for its place."""
    about = [say("Licence {licence}", licence=licence(finding))] if licence(finding) else []
    about += [quoted(finding["value"])] if finding["value"] else []
    suggestion = (
        say("Suggested: {designator}.", designator=finding["suggestion"]) if finding["suggestion"] else ""
    )
    text = sentences(with_reason(finding), suggestion)
    return labelled(joined(about), text) if about else text


def with_baseline(result: Result) -> str:
    return say("Against the baseline: {counts}.", counts=baseline_phrase(result))


def settings_record(result: Result) -> dict[str, Any]:
    """The settings that bear on the result, under their names in audit.toml."""
    settings = result.settings
    if result.part is not None:  # it goes outside, and the office's files are its own business
        settings = replace(settings, baseline=None, waivers=None, join=())
    plain = ("encoding", "delimiter", "decimal", "tolerance", "allow_empty", "baseline", "fail_on")
    columns = [f"{c.field}{f' ({c.unit.name})' if c.unit else ''}={c.header}" for c in settings.columns]
    return {
        "profile": settings.profile.name if settings.profile else None,
        "columns": columns,
        "sheet": list(settings.sheet) if len(settings.sheet) > 1 else next(iter(settings.sheet), None),
        **{name: getattr(settings, name) for name in plain},
        "select": list(settings.select),
        "ignore": list(settings.ignore),
        "severity": dict(settings.severity),
        "band_limits": [_limit_record(band) for band in settings.knowledge.bands if band.is_plain_limit],
        "systems": [system.name for system in settings.knowledge.systems],
        "min_checked": settings.min_checked,
        "join": [request.file or request.table for request in settings.join],
        "where": list(map(str, settings.where)),
        "keep": list(settings.keep),
        **{
            name: getattr(settings, name)
            for name in ("no_join", "split_by", "waivers", "history", "language")
        },
        "country": settings.country and settings.country.name,
    }


def _limit_record(band: Band) -> dict[str, Any]:
    figures = zip(("from_mhz", "to_mhz", "limit_mhz"), (*band.ranges[0], band.limit or 0), strict=True)
    others = {"services": band.services, "classes": band.classes, "source": band.sources.limit}
    return {name: float(f"{hertz / 1e6:.12g}") for name, hertz in figures} | {
        k: v for k, v in others.items() if v
    }
