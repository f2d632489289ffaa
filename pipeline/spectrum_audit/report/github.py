"""Annotations for GitHub Actions."""

from collections.abc import Iterator

import polars as pl

from spectrum_audit.report.phrases import checked_phrase, place, sentence, severity_count
from spectrum_audit.report.views import Views
from spectrum_audit.results.result import IS_NEW, Input
from spectrum_audit.version import NAME
from spectrum_audit.wording.printable import for_log
from spectrum_audit.wording.sentences import say

_LEVELS = {"error": "error", "warning": "warning", "note": "notice"}
_MOST = 10  # GitHub shows this many of each level for a step


def _data(text: str) -> str:
    return for_log(text).replace("%", "%25")


def _property(text: str) -> str:
    return _data(text).replace(":", "%3A").replace(",", "%2C")


def annotations(views: Views) -> Iterator[str]:
    """With a baseline, only new findings are annotated."""
    result = views.result
    inputs = {item.file: item for item in result.inputs}
    if result.has_too_few_checked:
        yield f"::error title=min-checked::{_data(checked_phrase(result))}"
    for severity, level in _LEVELS.items():
        total = sum(count.new for count in result.rule_counts if count.severity == severity)
        if not total:
            continue
        shown = _MOST if total <= _MOST else _MOST - 1
        is_wanted = (pl.col("severity") == severity) & IS_NEW
        for finding in result.findings.scan().filter(is_wanted).head(shown).collect().to_dicts():
            item = inputs.get(finding["file"]) or Input(finding["file"], finding["file"])
            # A line number means something only in a plain text file.
            is_plain = item.format == "text" and item.file == item.path
            where = f"file={_property(item.path)}" + (f",line={finding['row']}" if is_plain else "")
            text = sentence(finding) if is_plain else f"{place(finding)}: {sentence(finding)}"
            yield f"::{level} {where},title={finding['rule']}::{_data(text)}"
        if total > shown:
            capped = say(
                "Showing {shown} of {total}. The reports hold them all.",
                shown=shown,
                total=severity_count(severity, total),
            )
            yield f"::{level} title={NAME}::{capped}"
