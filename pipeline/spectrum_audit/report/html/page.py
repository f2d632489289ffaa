"""Putting the page together."""

import json
from collections import Counter
from typing import BinaryIO

import polars as pl

from spectrum_audit.report import phrases
from spectrum_audit.report.html import charts
from spectrum_audit.report.html.rendering import LONGEST_TEXT, asset, render
from spectrum_audit.report.html.spectrum import Spectrum
from spectrum_audit.report.inert import visible_cells
from spectrum_audit.report.licensees import commonest_spellings
from spectrum_audit.report.tables import laid_out_alike
from spectrum_audit.report.views import Views, resolved_apart, sample
from spectrum_audit.results.result import Result
from spectrum_audit.results.spool import kept_column
from spectrum_audit.rules.causes import CAUSES
from spectrum_audit.rules.finding import clipped
from spectrum_audit.rules.registry import RULES
from spectrum_audit.settings import SEVERITIES
from spectrum_audit.version import NAME, VERSION
from spectrum_audit.wording.language import spoken
from spectrum_audit.wording.printable import visible
from spectrum_audit.wording.sentences import joined, remarked, say, translatable, translated
from spectrum_schemas.verdicts import STATUSES, VERDICTS

MOST_FINDINGS = 5_000
_MOST_DATA_BYTES = 2_500_000  # leaves room for the rest within 5 MB
_TEXTS = ("table", "column", "licence_id", "licensee", "holder", "designator", "value", "message", "reason")
_COLUMNS = (
    *_TEXTS,
    "rule",
    "severity",
    "row",
    "cell",
    "correction",
    "source",
    "safe",
    "cause",
    "formula",
    "status",
    "frequency_text",
    "mark",
    "well_formed",
)


def _data(views: Views, spectrum: Spectrum) -> str:
    """As many findings as fit, for the page's script, as JSON that cannot close its element."""
    result = views.result
    most = MOST_FINDINGS
    while True:
        shown = _for_script(sample(result.findings, most), views, spectrum)
        data = {
            "columns": shown.columns,
            "kept": list(map(visible, result.settings.keep)),
            "rows": shown.rows(),
            "capped": _left_out(shown, result),
            "severities": SEVERITIES,
            "language": spoken(),
            "words": _script_words(),
            "names": {name: translated(name) for name in (*SEVERITIES, *STATUSES, *CAUSES, *RULES)},
        }
        text = json.dumps(data, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")
        if len(text.encode()) <= _MOST_DATA_BYTES:
            return text
        most = min(most, shown.height) // 2


def _for_script(findings: pl.DataFrame, views: Views, spectrum: Spectrum) -> pl.DataFrame:
    """The columns that the script shows, as texts that are short and visible."""
    result = views.result
    kept = list(map(kept_column, range(len(result.settings.keep))))
    tables = [views.table_names.get(place) for place in findings["file", "sheet"].iter_rows()]
    rows = findings["rule", "formula", "basis", "frequency_hz", "frequencies", "range_hz"].to_dicts()
    sources = [phrases.basis(result, finding).text for finding in rows]
    findings = findings.with_columns(
        column=pl.Series(map(phrases.column_name, findings["column"]), dtype=pl.String),
        frequency_text=pl.Series(map(phrases.frequencies, rows), dtype=pl.String),
        holder=commonest_spellings(findings["licensee"]),
    )
    findings = spectrum.with_marks(findings).with_columns(
        table=pl.Series(tables, dtype=pl.String), source=pl.Series(sources, dtype=pl.String)
    )
    shown = findings[[*_COLUMNS, *kept]].with_columns(
        clipped(pl.col(*_TEXTS, *kept), LONGEST_TEXT).name.keep()
    )
    return visible_cells(shown, *_TEXTS, *kept)


def _left_out(shown: pl.DataFrame, result: Result) -> str:
    """What a capped page lacks, and where that is."""
    if shown.height == result.findings.height:
        return ""
    held = Counter(shown["rule"])
    totals: Counter[str] = Counter()
    for count in result.rule_counts:
        totals[count.rule] += count.total
    return say(
        "This page holds {shown:,} of {total:,} findings, and its filters see no others. Left out: {rules}. "
        "A CSV or JSON report, such as findings.csv, holds them all.",
        shown=shown.height,
        total=result.findings.height,
        rules=joined(remarked(translated(rule), f"{count:,}") for rule, count in (totals - held).items()),
    )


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
        "partial": translatable("Showing {shown} of the {total} that match on this page; there may be more."),
        "elsewhere": translatable("{mark}. Its findings are not among those that this page holds."),
        "filter": translatable("Filter: {terms}"),
        "others": translatable("and {count} more"),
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
