"""The phrases that several formats share."""

from typing import Any

from spectrum_audit.results.result import Input, Result, Unchecked
from spectrum_audit.settings import SEVERITIES
from spectrum_audit.wording.counts import counted, listed, percent
from spectrum_audit.wording.sentences import say


def review_note() -> str:
    return say(
        "A mismatch is a matter for review, not proof of a breach: "
        "the standard also allows a measured bandwidth."
    )


def showing(shown: int, total: int) -> str:
    return say("Showing {shown:,} of {total:,}.", shown=shown, total=total)


def table_name(result: Result, file: str, sheet: str | None) -> str:
    """As much of a table's name as tells it from the others."""
    tables = {(item.file, item.sheet) for item in result.inputs if item.records}
    parts = [file * (len({name for name, _ in tables}) > 1), (sheet or "") * (len(tables) > 1)]
    return " ".join(filter(None, parts))


def is_of_parameter(group: dict[str, Any]) -> bool:
    """Whether the value at fault needs its column's name to be understood."""
    return bool(group["column"]) and group["value"] != group["designator"]


def group_message(group: dict[str, Any]) -> str:
    return (
        group["message"]
        if group["is_uniform"]
        else say("The working differs from row to row: see each finding.")
    )


def severities_phrase(result: Result) -> str:
    severities = result.summary.severities
    return ", ".join(counted(severities[level], level) for level in SEVERITIES if severities[level])


def findings_phrase(result: Result) -> str:
    summary = result.summary
    if result.findings.height:
        return f"{counted(result.findings.height, 'finding')}: {severities_phrase(result)}"
    if result.checked == summary.emissions:
        return say("No findings")
    share = percent(result.checked, summary.emissions)
    return say("No findings, but only {share} of the emissions could be cross-checked", share=share)


def checked_phrase(result: Result) -> str:
    """How much was compared with anything, and with what."""
    summary = result.summary
    share = percent(result.checked, summary.emissions)
    kinds = ", ".join(
        say("{count:,} by {evidence}", count=n, evidence=name) for name, n in summary.evidence.items()
    )
    phrase = (
        say("{share} cross-checked: {kinds}", share=share, kinds=kinds) if kinds else say("0% cross-checked")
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
    paths = listed(list(dict.fromkeys(item.path for item in result.inputs)), most)
    return paths if result.part is None else f"{paths}, {result.settings.split_by}={result.part[:100]}"


def size_phrase(result: Result) -> str:
    return f"{counted(result.summary.records, 'record')}, {counted(result.summary.emissions, 'emission')}"


def needs_phrase(unchecked: Unchecked) -> str:
    if not unchecked.missing:
        return "a bandwidth, or values of its own"
    return ", ".join(unchecked.missing.split()).replace("states", "states or modulation")


def classes_phrase(unchecked: Unchecked, most: int) -> str:
    return listed([f"{symbols} ({count:,})" for symbols, count in unchecked.classes], most)


def columns_phrase(item: Input, most: int = 100) -> str:
    pairs = []
    for field, header in sorted(
        item.columns.items(), key=lambda pair: pair[0] not in ("licence_id", "designator")
    ):
        unit = item.units.get(field, "")
        is_evident = not unit or f"({unit})" in header
        pairs.append((field if field == header else f"{field}='{header}'") + f" in {unit}" * (not is_evident))
    return listed(pairs, most)


def place(finding: dict[str, Any]) -> str:
    sheet = f" [{finding['sheet']}]" if finding["sheet"] else ""
    return f"{finding['file']}{sheet} {finding['cell'] or 'row ' + str(finding['row'])}"


def licence(finding: dict[str, Any]) -> str:
    number, holder = ((finding[name] or "")[:60] for name in ("licence_id", "licensee"))
    return f"{number} ({holder})".lstrip() if holder else number


def sentence(finding: dict[str, Any]) -> str:
    """A finding in full, but for its place."""
    about = [say("Licence {licence}", licence=licence(finding))] if licence(finding) else []
    about += [f"'{finding['value']}'"] if finding["value"] else []
    suggestion = f" Suggested: {finding['suggestion']}." if finding["suggestion"] else ""
    return f"{', '.join(about)}{': ' * bool(about)}{with_reason(finding)}{suggestion}"


def settings_record(result: Result) -> dict[str, Any]:
    """The settings that bear on the result, under their names in audit.toml."""
    settings = result.settings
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
        "band_limits": [
            {k: v for k, v in vars(limit).items() if v not in ((), "")} for limit in settings.band_limits
        ],
        "systems": [system.name for system in settings.systems],
        "min_checked": settings.min_checked,
        "join": [request.file or request.table for request in settings.join],
        "where": list(map(str, settings.where)),
        "keep": list(settings.keep),
        **{name: getattr(settings, name) for name in ("no_join", "split_by", "waivers", "history")},
    }
