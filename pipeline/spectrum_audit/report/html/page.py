"""Putting the page together."""

import json
from typing import BinaryIO

import polars as pl

from spectrum_audit.report import phrases
from spectrum_audit.report.html import charts
from spectrum_audit.report.html.rendering import LONGEST_TEXT, asset, render
from spectrum_audit.report.html.spectrum import Spectrum
from spectrum_audit.report.inert import visible_cells
from spectrum_audit.report.tables import laid_out_alike
from spectrum_audit.report.views import Views, resolved_apart, sample
from spectrum_audit.results.spool import kept_column
from spectrum_audit.rules.causes import CAUSES
from spectrum_audit.rules.finding import clipped
from spectrum_audit.rules.registry import RULES
from spectrum_audit.settings import SEVERITIES
from spectrum_audit.version import NAME, VERSION
from spectrum_audit.wording.language import spoken
from spectrum_audit.wording.printable import visible
from spectrum_audit.wording.sentences import translatable, translated
from spectrum_schemas.verdicts import STATUSES, VERDICTS

MOST_FINDINGS = 5_000
_MOST_DATA_BYTES = 2_500_000  # leaves room for the rest within 5 MB
_TEXTS = ("table", "column", "licence_id", "licensee", "value", "message", "reason")
_COLUMNS = (
    *_TEXTS,
    "rule",
    "severity",
    "row",
    "cell",
    "suggestion",
    "safe",
    "cause",
    "formula",
    "status",
    "mark",
    "well_formed",
)


def _data(views: Views, spectrum: Spectrum) -> str:
    """The findings for the page's script, as JSON that cannot close its element."""
    result = views.result
    most, kept = MOST_FINDINGS, list(map(kept_column, range(len(result.settings.keep))))
    while True:
        shown = sample(result.findings, most)
        tables = [views.table_names.get(place) for place in shown["file", "sheet"].iter_rows()]
        shown = spectrum.with_marks(shown).with_columns(table=pl.Series(tables, dtype=pl.String))
        shown = shown[[*_COLUMNS, *kept]]
        shown = visible_cells(
            shown.with_columns(clipped(pl.col(*_TEXTS, *kept), LONGEST_TEXT).name.keep()), *_TEXTS, *kept
        )
        data = {
            "total": result.findings.height,
            "columns": shown.columns,
            "kept": list(map(visible, result.settings.keep)),
            "rows": shown.rows(),
            "sources": {
                formula or rule: phrases.basis(result, rule, formula)
                for rule, formula in shown["rule", "formula"].unique(maintain_order=True).iter_rows()
            },
            "language": spoken(),
            "words": _script_words(),
            "names": {name: translated(name) for name in (*SEVERITIES, *STATUSES, *CAUSES, *RULES)},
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
        "many": translatable("{count} findings"),
        "example": translatable("For example: {message}"),
        "only": translatable("Only {mark}. Show all"),
        "showing": translatable("Showing {shown} of {total}."),
        "matching": translatable("Showing {shown} of {total} that match."),
        "capped": translatable(
            "This page holds {shown} of {total} findings, taken from every rule; "
            "the CSV and JSON reports hold them all."
        ),
    }
    return {key: translated(text) for key, text in texts.items()}


def write(views: Views, file: BinaryIO) -> None:
    spectrum = Spectrum(views.spectrum, views.result.radio)
    render(
        "page.html",
        file,
        views=views,
        result=views.result,
        summary=views.result.summary,
        spectrum=spectrum,
        alike=laid_out_alike(views.result.inputs),
        charts=charts,
        sample=sample,
        resolved_apart=resolved_apart,
        rules=RULES,
        verdicts=VERDICTS,
        tool=f"{NAME} {VERSION}",
        style=asset("report.css"),
        script=asset("report.js"),
        data=_data(views, spectrum),
    )
