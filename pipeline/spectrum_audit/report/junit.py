"""JUnit XML. One case a rule, since GitLab drops cases whose names repeat."""

from typing import BinaryIO
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import polars as pl

from spectrum_audit.report import phrases
from spectrum_audit.report.phrases import inputs_phrase, place, sentence
from spectrum_audit.report.views import Views, sample
from spectrum_audit.results.result import Result
from spectrum_audit.rules.registry import RULES
from spectrum_audit.version import NAME
from spectrum_audit.wording.printable import for_log
from spectrum_audit.wording.sentences import labelled, say, say_count, sentences, translated

_MOST_FINDINGS = 600


def _lines(findings: pl.DataFrame, total: int) -> str:
    lines = [
        for_log(f"{'[' + f['status'] + '] ' if f['status'] else ''}{place(f)}: {sentence(f)}")
        for f in findings.to_dicts()
    ]
    if total > len(lines):
        lines.append(
            sentences(phrases.showing(len(lines), total), say("The CSV and JSON reports hold them all."))
        )
    return "\n".join(lines)


def _case(result: Result, rule: str, shown: pl.DataFrame) -> Element:
    case = Element("testcase", classname=NAME, name=rule)
    counts = [count for count in result.rule_counts if count.rule == rule]
    total = sum(c.total for c in counts)
    failing = [c for c in counts if c.severity in result.failing_severities]
    text = _lines(shown.filter(pl.col("rule") == rule), total)
    if not result.settings.reports(rule):
        SubElement(case, "skipped", message=say("Switched off by select or ignore"))
    elif new := sum(c.new for c in failing):
        count = (
            say_count("{count} finding", "{count} findings", new)
            if result.resolved is None
            else say_count("{count} new finding", "{count} new findings", new)
        )
        message = labelled(count, translated(RULES[rule].summary))
        SubElement(case, "failure", type=failing[0].severity, message=message).text = text
    elif total:
        SubElement(case, "system-out").text = text
    return case


def write(views: Views, file: BinaryIO) -> None:
    result = views.result
    summary = views.result.summary
    shown = sample(result.findings, _MOST_FINDINGS)
    cases = [_case(result, rule, shown) for rule in RULES]
    if result.settings.min_checked:
        cases.append(Element("testcase", classname=NAME, name="min-checked"))
        if result.has_too_few_checked:
            SubElement(cases[-1], "failure", type="error", message=phrases.checked_phrase(result))
    counts = {
        "tests": str(len(cases)),
        "failures": str(sum(case.find("failure") is not None for case in cases)),
        "errors": "0",
    }
    root = Element("testsuites", counts, name=NAME)
    skipped = str(sum(case.find("skipped") is not None for case in cases))
    timestamp = result.time.replace(tzinfo=None).isoformat()
    suite = SubElement(
        root, "testsuite", counts, name=for_log(inputs_phrase(result)), skipped=skipped, timestamp=timestamp
    )
    properties = SubElement(suite, "properties")
    figures = {
        "records": summary.records,
        "emissions": summary.emissions,
        **summary.verdicts,
        "cross-checked": phrases.checked_phrase(result),
    }
    for name, value in (figures | (summary.baseline or {})).items():
        SubElement(properties, "property", name=name, value=str(value))
    suite.extend(cases)
    if result.resolved is not None:
        resolved = _lines(sample(result.resolved, _MOST_FINDINGS), result.resolved.height)
        SubElement(suite, "system-out").text = f"{phrases.with_baseline(result)}\n{resolved}"
    indent(root)
    file.write(tostring(root, encoding="utf-8", xml_declaration=True) + b"\n")
