"""notice.html: the letter that goes with a part. Its reader has neither the register nor the manual."""

from collections.abc import Iterator
from typing import Any, BinaryIO

import polars as pl

from spectrum_audit.report import phrases
from spectrum_audit.report.html.rendering import asset, render
from spectrum_audit.report.views import Views, sample
from spectrum_audit.results.result import Result
from spectrum_audit.results.spool import PART, PLAIN_MESSAGE
from spectrum_audit.wording.counts import listed
from spectrum_audit.wording.sentences import say, say_count, sentences

_MOST_FINDINGS = 1000
_HOLDER = pl.col("licensee").str.strip_chars().replace("", None)


def without_addressee(findings: pl.LazyFrame, views: Views) -> Iterator[str]:
    """A warning. Where no table is known to have licensees, a part's value is taken for its licensee."""
    known = {(item.file, item.sheet) for item in views.result.inputs if "licensee" in item.columns}
    lacking = findings.filter(_HOLDER.is_null(), (pl.col(PART) == "") | bool(known))
    tables = lacking.group_by("file", "sheet").len().sort("file", "sheet").collect().rows()
    if not tables:
        return
    names = [
        views.table_names[file, sheet] or file for file, sheet, _ in tables if (file, sheet) not in known
    ]
    yield sentences(
        say_count(
            "{count} finding has no licensee, so its notice has no addressee.",
            "{count} findings have no licensee, so their notice has no addressee.",
            sum(count for *_, count in tables),
        ),
        say("No licensee column was found in: {tables}.", tables=listed(names, 10)) if names else "",
    )


def _entry(finding: dict[str, Any], result: Result) -> dict[str, Any]:
    is_of_parameter = phrases.is_of_parameter(finding)
    return finding | {
        "parameter": finding["column"] if is_of_parameter else None,
        "right": finding["correction"],
        "is_parameter_right": is_of_parameter and not finding["suggestion"],
        "why": finding[PLAIN_MESSAGE] or finding["message"],
        "basis": phrases.basis(result, finding["rule"], finding["formula"]),
    }


def write(views: Views, file: BinaryIO) -> None:
    result = views.result
    unanswered = result.findings.filtered(pl.col("status").ne_missing("waived"))
    shown = sample(unanswered, _MOST_FINDINGS)
    holders = sample(result.findings, _MOST_FINDINGS).select(_HOLDER.drop_nulls().unique().sort()).to_series()
    is_by_holder = result.part in holders or not any("licensee" in item.columns for item in result.inputs)
    render(
        "notice.html",
        file,
        style=asset("notice.css"),
        addressee=result.part if is_by_holder else listed(holders.to_list(), 5),
        day=f"{result.time.astimezone():%Y-%m-%d}",
        sender=result.settings.notice,
        entries=[_entry(finding, result) for finding in shown.to_dicts()],
        total=unanswered.height,
    )
