"""A summary in Markdown, sized for a pull request's comment or a job's summary."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, BinaryIO

from spectrum_audit.report import news, phrases
from spectrum_audit.report.views import Views, resolved_apart
from spectrum_audit.results.result import IS_NEW, Result
from spectrum_audit.results.spool import Spool
from spectrum_audit.rules.registry import RULES
from spectrum_audit.wording.printable import visible
from spectrum_audit.wording.sentences import say, sentences, translated
from spectrum_schemas.verdicts import VERDICTS

_MOST_FINDINGS = 50
_MOST_OTHERS = 20
_LONGEST_CELL = 300
# Entities rather than backslashes: they also stop mentions and bare links.
_MARKUP = re.compile(r"[\\`*\[\]<>&|~$@#!]|(?<![0-9A-Za-z])_|_(?![0-9A-Za-z])|:(?=\S)|(?<=www)\.")


def _text(value: object) -> str:
    shown = visible(
        "" if value is None else f"{value:,}" if isinstance(value, int) else str(value), _LONGEST_CELL
    )
    return _MARKUP.sub(lambda match: f"&#{ord(match[0])};", shown)


def _table(headers: Sequence[str], rows: Iterable[Sequence[object]], total: int = 0) -> Iterator[str]:
    lines = [f"| {' | '.join(map(_text, row))} |" for row in rows]
    yield "\n".join([f"| {' | '.join(headers)} |", "|" + "---|" * len(headers), *lines])
    if total > len(lines):
        yield sentences(phrases.showing(len(lines), total), say("The JSON report holds them all."))


def _findings(title: str, findings: Spool, most: int, has_status: bool) -> Iterator[str]:
    if not findings.height:
        return
    headers = [say("Where"), say("Licence"), say("Rule"), say("Value"), say("Message"), say("Suggestion")]
    headers += [say("Frequency"), say("Assignment")]
    if has_status:
        headers.insert(0, say("Status"))
    rows = (_cells(finding, has_status) for finding in news.gravest(findings, most))
    yield f"## {title}"
    yield from _table(headers, rows, findings.height)


def _cells(finding: dict[str, Any], has_status: bool) -> list[object]:
    cells = [
        phrases.place(finding),
        phrases.licence(finding),
        finding["rule"],
        finding["value"],
        phrases.with_reason(finding),
        news.correction_of(finding),
        phrases.frequencies(finding),
        finding["assignment_id"],
    ]
    return [translated(finding["status"] or ""), *cells] if has_status else cells


def _news(result: Result) -> Iterator[str]:
    """What is new since the baseline, and then what is resolved."""
    yield from _findings(say("New"), news.new_findings(result), _MOST_FINDINGS, True)
    for title, resolved in resolved_apart(result):
        yield from _findings(title, resolved, _MOST_OTHERS, False)


def _blocks(views: Views) -> Iterator[str]:
    result = views.result
    summary = views.result.summary
    yield "# " + say("Audit of {inputs}", inputs=_text(phrases.inputs_phrase(result)))
    yield say(
        "**{findings}**, in {size}.",
        findings=phrases.findings_phrase(result),
        size=phrases.size_phrase(result),
    )
    yield say("{sentence}.", sentence=_text(phrases.checked_phrase(result)))
    if summary.baseline:
        yield phrases.with_baseline(result)
    if waivers := phrases.waivers_phrase(result):
        yield waivers
    if summary.baseline:
        yield from _news(result)
    yield from _table(
        (say("Verdict"), say("Emissions"), say("Meaning")),
        ((translated(v), summary.verdicts[v], translated(m)) for v, m in VERDICTS.items()),
    )
    if result.rule_counts:
        yield "## " + say("By rule")
        rows = (
            (c.rule, translated(c.severity), c.total, translated(RULES[c.rule].summary))
            for c in result.rule_counts
        )
        yield from _table((say("Rule"), say("Severity"), say("Findings"), say("Meaning")), rows)
    if not summary.baseline:
        yield from _findings(say("Findings"), result.findings, _MOST_FINDINGS, result.has_statuses)
    if result.unchecked:
        yield "## " + say("Not checked")
        kinds = (
            (k.total, phrases.classes_phrase(k, 6), phrases.needs_phrase(k))
            for k in result.unchecked[:_MOST_OTHERS]
        )
        yield from _table((say("Emissions"), say("Classes"), say("Would need")), kinds, len(result.unchecked))
    yield "## " + say("Inputs")
    inputs = (
        (i.label, i.records, phrases.columns_phrase(i, 8), sentences(*views.notes_of([i])))
        for i in result.inputs[:_MOST_OTHERS]
    )
    yield from _table(
        (say("Table"), say("Records"), say("Columns"), say("Notes")), inputs, len(result.inputs)
    )
    if notes := list(views.shared_notes.values()):
        yield from _table((say("Notes"),), zip(notes[:_MOST_OTHERS]), len(notes))
    if summary.baseline:
        yield from _findings(say("Known and waived"), result.findings.filtered(~IS_NEW), _MOST_OTHERS, True)
    yield phrases.review_note()


def write(views: Views, file: BinaryIO) -> None:
    file.write(("\n\n".join(_blocks(views)) + "\n").encode())
