"""Putting the page together."""

import json
from base64 import b64encode
from hashlib import sha256
from importlib.resources import files
from typing import BinaryIO

import polars as pl

from spectrum_audit.bandwidth.table import FORMULAS
from spectrum_audit.report import phrases
from spectrum_audit.report.html import charts
from spectrum_audit.report.inert import visible_cells
from spectrum_audit.report.views import Views, resolved_apart, sample
from spectrum_audit.results.result import Result
from spectrum_audit.results.spool import kept_column
from spectrum_audit.rules.causes import CAUSES
from spectrum_audit.rules.finding import clipped
from spectrum_audit.rules.registry import RULES
from spectrum_audit.settings import SEVERITIES
from spectrum_audit.version import NAME, VERSION
from spectrum_audit.wording.counts import listed, percent
from spectrum_audit.wording.language import spoken
from spectrum_audit.wording.printable import visible
from spectrum_audit.wording.sentences import joined, say, say_count, titled, translatable, translated
from spectrum_schemas.findings import STATUSES, VERDICTS

MOST_FINDINGS = 5_000
_MOST_DATA_BYTES = 3_000_000  # leaves room for the rest within 5 MB
_LONGEST_TEXT = 600
_TEXTS = ("file", "sheet", "column", "licence_id", "licensee", "value", "message", "reason")
_COLUMNS = (*_TEXTS, "rule", "severity", "row", "cell", "suggestion", "safe", "cause", "formula", "status")


def _asset(name: str) -> str:
    return files(__package__).joinpath("templates", name).read_text("utf-8").replace("\r\n", "\n")


def _data(result: Result) -> str:
    """The findings for the page's script, as JSON that cannot close its element."""
    most, kept = MOST_FINDINGS, list(map(kept_column, range(len(result.settings.keep))))
    while True:
        shown = sample(result.findings, most)[[*_COLUMNS, *kept]]
        shown = visible_cells(
            shown.with_columns(clipped(pl.col(*_TEXTS, *kept), _LONGEST_TEXT).name.keep()), *_TEXTS, *kept
        )
        data = {
            "total": result.findings.height,
            "columns": shown.columns,
            "kept": list(map(visible, result.settings.keep)),
            "rows": shown.rows(),
            "ruleSources": {
                name: result.radio.basis(RULES[name].source, name) for name in result.summary.rules
            },
            "formulaSources": {
                name: result.radio.basis(FORMULAS[name].source, name)
                for name in shown["formula"].drop_nulls().unique().sort()
            },
            "language": spoken(),
            "words": _script_words(),
            "names": {name: translated(name) for name in (*SEVERITIES, *STATUSES, *CAUSES, *RULES)},
            "manyTables": len(result.inputs) > 1,
        }
        text = json.dumps(data, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")
        if len(text.encode()) <= _MOST_DATA_BYTES:
            return text
        most = min(most, shown.height) // 2


def _script_words() -> dict[str, str]:
    """The script fills in their placeholders."""
    texts = {
        "cause": translatable("Likely cause: {cause}"),
        "formula": translatable("Formula: {name}"),
        "source": translatable("Source: {source}"),
        "waived": translatable("Waived: {reason}"),
        "safe": translatable("safe"),
        "review": translatable("review"),
        "cell": translatable("Cell {cell}"),
        "row": translatable("Row {row}"),
        "kept": translatable("{label}: {text}"),
        "showing": translatable("Showing {shown} of {total}."),
        "matching": translatable("Showing {shown} of {total} that match."),
        "capped": translatable(
            "This page holds {shown} of {total} findings, taken from every rule; "
            "the CSV and JSON reports hold them all."
        ),
    }
    return {key: translated(text) for key, text in texts.items()}


def _digest(text: str) -> str:
    return b64encode(sha256(text.encode()).digest()).decode()


def _shown(value: object) -> object:
    """What a template prints, before it is escaped."""
    if isinstance(value, str) and not hasattr(value, "__html__"):
        return visible(value, _LONGEST_TEXT)
    return "" if value is None else f"{value:,}" if isinstance(value, int) else value


def write(views: Views, file: BinaryIO) -> None:
    import jinja2  # slow to load, and only this report needs it

    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_asset),
        autoescape=True,
        finalize=_shown,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        visible=visible,
        listed=listed,
        percent=percent,
        translated=translated,
        titled=titled,
        joined=joined,
        digest=_digest,
    )
    environment.globals.update(
        say=say,
        say_count=say_count,
        phrases=phrases,
        charts=charts,
        zip=zip,
        sample=sample,
        resolved_apart=resolved_apart,
    )
    page = environment.get_template("page.html").render(
        views=views,
        result=views.result,
        summary=views.result.summary,
        language=spoken(),
        rules=RULES,
        verdicts=VERDICTS,
        tool=f"{NAME} {VERSION}",
        style=_asset("report.css"),
        script=_asset("report.js"),
        data=_data(views.result),
    )
    file.write(page.encode("utf-8", "replace"))
