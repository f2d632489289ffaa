"""Putting the page together."""

import json
from base64 import b64encode
from hashlib import sha256
from importlib.resources import files
from string import Template
from typing import BinaryIO

import polars as pl

from spectrum_audit.bandwidth.table import FORMULAS
from spectrum_audit.engine.result import Result
from spectrum_audit.report import phrases
from spectrum_audit.report.html import sections
from spectrum_audit.report.html.markup import join
from spectrum_audit.report.inert import visible_cells
from spectrum_audit.report.views import Views, sample
from spectrum_audit.rules.catalogue import RULES
from spectrum_audit.rules.finding import clipped
from spectrum_audit.version import NAME, VERSION

MOST_FINDINGS = 5_000
_MOST_DATA_BYTES = 3_000_000  # leaves room for the rest within 5 MB
_TEXTS = ("file", "sheet", "column", "licence_id", "value", "message")
_COLUMNS = (*_TEXTS, "rule", "severity", "row", "cell", "suggestion", "safe", "cause", "formula", "status")


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text("utf-8").replace("\r\n", "\n")


def _data(result: Result) -> str:
    """The findings for the page's script, as JSON that cannot close its element."""
    most = MOST_FINDINGS
    while True:
        shown = sample(result.findings, most)[_COLUMNS]
        shown = visible_cells(shown.with_columns(clipped(pl.col(_TEXTS), 600).name.keep()), *_TEXTS)
        data = {
            "total": result.findings.height,
            "columns": _COLUMNS,
            "rows": shown.rows(),
            "ruleSources": {name: RULES[name].source for name in result.summary.rules},
            "formulaSources": {
                name: FORMULAS[name].source for name in shown["formula"].drop_nulls().unique().sort()
            },
            "manyTables": len(result.inputs) > 1,
        }
        text = json.dumps(data, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")
        if len(text.encode()) <= _MOST_DATA_BYTES:
            return text
        most = min(most, shown.height) // 2


def _digest(text: str) -> str:
    return b64encode(sha256(text.encode()).digest()).decode()


def write(views: Views, file: BinaryIO) -> None:
    result, style, script = views.result, _asset("report.css"), _asset("report.js")
    page = Template(_asset("report.html")).substitute(
        title=join([phrases.inputs_phrase(result)]),
        time=f"{result.time:%Y-%m-%d %H:%M} UTC",
        tool=f"{NAME} {VERSION}",
        style=style,
        style_digest=_digest(style),
        script=script,
        script_digest=_digest(script),
        top=join([sections.headline(views), sections.overview(views), sections.comparison(result)]),
        findings_hidden="" if result.findings.height else " hidden",
        bottom=join([sections.resolved(result), sections.unchecked(result), sections.provenance(result)]),
        review_note=phrases.REVIEW_NOTE,
        data=_data(result),
    )
    file.write(
        page.replace("</section>", "</section>\n").replace("</tr>", "</tr>\n").encode("utf-8", "replace")
    )
