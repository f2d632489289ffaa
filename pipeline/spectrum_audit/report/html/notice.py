"""notice.html: the letter that goes with a part. Its reader has neither the register nor the manual."""

import re
from datetime import date
from typing import Any, BinaryIO

from spectrum_audit.bandwidth.formula import PRACTICE
from spectrum_audit.report import phrases
from spectrum_audit.report.html.rendering import asset, has_asset, render
from spectrum_audit.report.letters import IS_QUESTION, addressee
from spectrum_audit.report.views import Views, sample
from spectrum_audit.results.result import Result
from spectrum_audit.results.spool import PLAIN_MESSAGE
from spectrum_audit.rules.declaration import THE_REGISTER, USUAL_PRACTICE
from spectrum_audit.rules.registry import RULES
from spectrum_audit.wording.counts import frequency_text
from spectrum_audit.wording.fields import field_in_words
from spectrum_audit.wording.language import spoken
from spectrum_audit.wording.sentences import between_sentences, remarked, say, translated
from spectrum_schemas.fields import FIELDS

_MOST_FINDINGS = 1000
_CODE_POINT = re.compile(r"U\+[0-9A-F]{4}")


def _field_and_unit(header: str, result: Result) -> tuple[str, str | None] | None:
    """The field that was read from the column of this name, with its unit."""
    for item in result.inputs:
        for key, own_header in item.columns.items():
            field = key.partition("(")[0]
            if own_header == header and field in FIELDS:
                return field, item.units.get(key)
    return None


def _parameter(finding: dict[str, Any], result: Result) -> str:
    """What the cell at fault holds, in plain words and with its unit."""
    found = _field_and_unit(finding["column"], result)
    if not found:
        return str(finding["column"]).replace("_", " ")
    field, unit = found
    name = field_in_words(field)
    has_own_unit = re.search(r"[^\W\d]", finding["value"] or "")
    return remarked(name, unit) if unit and not has_own_unit else name


def _why(finding: dict[str, Any], result: Result) -> str:
    """The finding's message, without the names and numbers that only a programmer knows."""
    text: str = finding[PLAIN_MESSAGE]
    # The letter gives the basis in a line of its own.
    source = say("Source: {band_source}.", band_source=phrases.basis(result, finding))
    for basis in (source, say("This rests on practice, not on a rule.")):
        text = text.replace(between_sentences() + basis, "")
    if _CODE_POINT.search(text):
        return say("It has a character that a designator cannot have. A designator is written like 16K0F3E.")
    return text


def _basis(finding: dict[str, Any], result: Result) -> str:
    """The text that a finding rests on, or else that it rests on none."""
    source = phrases.basis(result, finding)
    if source == translated(THE_REGISTER):
        return say("This rests on the register's own entries, not on a rule. Please confirm them.")
    if source in (translated(USUAL_PRACTICE), translated(PRACTICE), say("international practice")):
        return say("This rests on practice, not on a rule. Please confirm the entry.")
    return say("{label}: {text}", label=say("Basis"), text=source)


def _entry(finding: dict[str, Any], result: Result) -> dict[str, Any]:
    is_of_parameter = phrases.is_of_parameter(finding) and RULES[finding["rule"]].reads != ("designator",)
    hertz = finding["frequency_hz"]
    return finding | {
        "frequency": frequency_text(hertz) if hertz and hertz > 0 else "",
        "parameter": _parameter(finding, result) if is_of_parameter else None,
        "right": finding["correction"],
        "is_parameter_right": is_of_parameter and not finding["suggestion"],
        "why": _why(finding, result),
        "basis": _basis(finding, result),
    }


def _as_date(text: str | None) -> date | None:
    try:
        return date.fromisoformat(text or "")
    except ValueError:
        return None


def write(views: Views, file: BinaryIO) -> None:
    """Write the letter, in the country's official form if there is one for the run's language."""
    result = views.result
    country = result.settings.country
    official = f"notice.{country.name}.{spoken()}.html" if country else None
    questions = result.findings.filtered(IS_QUESTION)
    shown = sample(questions, _MOST_FINDINGS)
    render(
        official if official and has_asset(official) else "notice.html",
        file,
        style=asset("notice.css"),
        addressee=addressee(shown, result),
        day=result.time.astimezone().date(),
        sender=result.settings.notice,
        last_day=_as_date(result.settings.notice.reply_by),
        entries=[_entry(finding, result) for finding in shown.to_dicts()],
        total=questions.height,
    )
