"""notice.html: the letter that goes with a part. Its reader has neither the register nor the manual."""

import re
from collections.abc import Iterable
from typing import Any, BinaryIO

from spectrum_audit.report import phrases
from spectrum_audit.report.html.rendering import asset, has_asset, render
from spectrum_audit.report.letters import IS_QUESTION, addressee, last_day_for_replies
from spectrum_audit.report.views import Views, sample
from spectrum_audit.results.result import Result
from spectrum_audit.results.spool import LETTER_TEXT
from spectrum_audit.rules.registry import RULES
from spectrum_audit.wording.fields import field_in_words
from spectrum_audit.wording.language import spoken
from spectrum_audit.wording.sentences import labelled, remarked, say
from spectrum_schemas.fields import FIELDS

_MOST_FINDINGS = 1000
_PAGE_NUMBERS = '@page { @bottom-center { content: counter(page) " / " counter(pages); font-size: 8.5pt; } }'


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
        return (phrases.column_name(finding["column"]) or "").replace("_", " ")
    field, unit = found
    name = field_in_words(field)
    has_own_unit = re.search(r"[^\W\d]", finding["value"] or "")
    return remarked(name, unit) if unit and not has_own_unit else name


def _basis(finding: dict[str, Any], result: Result) -> str:
    """The text that a finding rests on, or else that it rests on none."""
    basis = phrases.basis(result, finding)
    if basis.is_the_register:
        return say("This rests on the register's own entries, not on a rule. Please confirm them.")
    if basis.is_practice:
        return say("This rests on practice, not on a rule. Please confirm the entry.")
    return labelled(say("Basis"), basis.text)


def _entry(finding: dict[str, Any], result: Result) -> dict[str, Any]:
    is_of_parameter = phrases.is_of_parameter(finding) and RULES[finding["rule"]].reads != ("designator",)
    return finding | {
        "frequency": phrases.frequencies(finding),
        "parameter": _parameter(finding, result) if is_of_parameter else None,
        "right": finding["correction"],
        "is_parameter_right": is_of_parameter and not finding["suggestion"],
        "why": finding[LETTER_TEXT],
        "basis": _basis(finding, result),
    }


def _letter(result: Result) -> dict[str, Any]:
    """What one letter says, and its form: the country's official one, if the run's language has one."""
    country = result.settings.country
    official = f"letter.{country.name}.{spoken()}.html" if country else None
    questions = result.findings.filtered(IS_QUESTION)
    shown = sample(questions, _MOST_FINDINGS)
    return {
        "form": official if official and has_asset(official) else "letter.html",
        "addressee": addressee(shown, result),
        "address": result.address,
        "day": result.time.astimezone().date(),
        "sender": result.settings.notice,
        "last_day": last_day_for_replies(result),
        "entries": [_entry(finding, result) for finding in shown.to_dicts()],
        "total": questions.height,
    }


def write(views: Views, file: BinaryIO) -> None:
    """Write one part's letter."""
    render("notice.html", file, style=asset("notice.css") + _PAGE_NUMBERS, letters=[_letter(views.result)])


def write_all(parts: Iterable[Result], file: BinaryIO) -> None:
    """Write all the letters, each starting on a new sheet. Page numbers would run on, so there are none."""
    render("notice.html", file, style=asset("notice.css"), letters=map(_letter, parts))
