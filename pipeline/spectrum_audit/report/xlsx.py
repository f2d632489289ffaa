"""report.xlsx. xlsxturbo stores every string as text, so no cell can become a formula."""

import io
import zipfile
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, BinaryIO

import polars as pl
import xlsxturbo

from spectrum_audit.report import phrases
from spectrum_audit.report.inert import for_xlsx, plain_cell
from spectrum_audit.report.views import Views, sample, unlike
from spectrum_audit.results.result import Result
from spectrum_audit.results.spool import Spool, kept_column
from spectrum_audit.review.decisions import ACCEPT, HEADINGS, WAIVE
from spectrum_audit.rules.finding import clipped
from spectrum_audit.rules.registry import RULES
from spectrum_audit.version import NAME, VERSION
from spectrum_audit.wording.printable import visible
from spectrum_audit.wording.sentences import say
from spectrum_schemas.findings import VERDICTS

if TYPE_CHECKING:
    from xlsxturbo.types import CellValueOptions, ColumnFormat, HeaderFormat, SheetOptions

    Sheet = tuple[pl.DataFrame, str, SheetOptions]

MOST_FINDINGS = 50_000
_LONGEST_CELL = 2_000
# _W leaves a gap between a number and the text beside it.
_WHOLE, _HERTZ = "#,##0_W", "[<1000]General_W;#,##0_W"
_HEADER: "HeaderFormat" = {"bold": True, "bg_color": "#1F3A5F", "font_color": "#FFFFFF"}
_TINTS = {"error": "#FBE0DC", "warning": "#FDF0CF", "note": "#E3EEF9"}

# Each sheet's columns: the heading and the width of each.
_FINDINGS = {
    "severity": ("Severity", 11),
    "status": ("Status", 10),
    "rule": ("Rule", 26),
    "licence_id": ("Licence", 18),
    "sheet": ("Sheet", 13),
    "cell": ("Cell", 9),
    "row": ("Row", 9),
    "column": ("Column", 22),
    "value": ("Value", 16),
    "suggestion": ("Suggestion", 14),
    "safe": ("Safe", 8),
    "cause": ("Cause", 21),
    "message": ("Message", 90),
    "designator": ("Designator", 14),
    "stated_hz": ("Stated (Hz)", 16),
    "computed_hz": ("Computed (Hz)", 18),
    "formula": ("Formula", 16),
    "file": ("File", 30),
    "fingerprint": ("Fingerprint", 24),
    "licensee": ("Licensee", 28),
}
_GROUPED = {
    "severity": _FINDINGS["severity"],
    "rule": _FINDINGS["rule"],
    "count": ("Findings", 11),
    "new": ("New", 9),
    **{name: _FINDINGS[name] for name in ("column", "value", "suggestion", "safe")},
    "rows": ("Where", 40),
    "message": ("Message", 90),
}
_UNCHECKED = {
    "class": ("Class", 10),
    "count": ("Emissions", 13),
    "needs": ("Fields that would allow a check", 80),
}


def _format(name: str, dtype: pl.DataType) -> "ColumnFormat":
    text = "@" if name in ("licence_id", "fingerprint", "decision", "comment") else "General"
    code = _WHOLE if dtype.is_integer() else _HERTZ if dtype.is_float() else text
    return {"num_format": code, "align_vertical": "top", "wrap_text": name == "message"}


def _sheet(name: str, frame: pl.DataFrame, columns: Mapping[str, tuple[str, int]], result: Result) -> "Sheet":
    names = [key for key in columns if key not in ("status", "new") or result.has_statuses]
    frame = frame.with_columns(
        pl.lit(None, pl.String).alias(key) for key in names if key not in frame.columns
    )[names]
    if "safe" in names:
        frame = frame.with_columns(
            pl.col("safe").replace_strict({True: "yes", False: "no"}, return_dtype=pl.String)
        )
    texts = [key for key in names if frame[key].dtype == pl.String]
    frame = for_xlsx(frame.with_columns(clipped(pl.col(texts), _LONGEST_CELL).name.keep()), *texts)
    formats = {columns[key][0]: _format(key, frame[key].dtype) for key in names}
    options: SheetOptions = {
        "freeze_panes": True,
        "autofilter": True,
        "header_format": _HEADER,
        "column_widths": {index: columns[key][1] for index, key in enumerate(names)},
        "column_formats": formats,
    }
    if "decision" in names and frame.height:
        hint = say(
            "accept takes the suggestion. waive lets the finding stand, for the reason in Comment. "
            "Or type the right designator."
        )
        options["validations"] = {
            columns["decision"][0]: {"type": "list", "values": [ACCEPT, WAIVE], "input_message": hint}
        }
    if "severity" in names and frame.height:
        options["conditional_formats"] = {
            "Severity": [
                {"type": "cell", "criteria": "equal_to", "value": level, "format": {"bg_color": tint}}
                for level, tint in _TINTS.items()
            ]
        }
    return frame.rename({key: columns[key][0] for key in names}), name, options


def _findings_sheet(name: str, findings: Spool, result: Result) -> "Sheet":
    shown = sample(findings, MOST_FINDINGS)
    if shown.height < findings.height:
        shown = pl.concat(
            [shown, pl.DataFrame({"severity": [_cap_note(shown.height, findings.height)]})], how="diagonal"
        )
    columns = dict(_FINDINGS)
    if findings is result.findings:
        columns |= {"reason": ("Reason", 40)} if result.settings.waivers else {}
        columns |= {"decision": (HEADINGS["decision"], 14), "comment": (HEADINGS["comment"], 40)}
        for number, header in enumerate(result.settings.keep):
            columns[kept_column(number)] = (
                unlike(plain_cell(visible(header)), [heading for heading, _ in columns.values()]),
                20,
            )
    return _sheet(name, shown, columns, result)


def _cap_note(shown: int, total: int) -> str:
    return f"Showing {shown:,} of {total:,} findings. The CSV report, findings.csv, holds them all."


def _summary_rows(views: Views) -> list[tuple[bool, Sequence[str | int]]]:
    """Each row, with whether it is a heading."""
    result, summary = views.result, views.result.summary
    blocks: list[list[Sequence[str | int]]] = [
        [
            ("Audit", "", phrases.inputs_phrase(result)),
            ("Records", summary.records),
            ("Emissions", summary.emissions),
            ("Findings", result.findings.height, phrases.severities_phrase(result)),
            ("Cross-checked", result.checked, phrases.checked_phrase(result)),
            *((f"{name.capitalize()} (baseline)", count) for name, count in (summary.baseline or {}).items()),
        ],
        [
            ("Verdict", "Emissions", "Meaning"),
            *((v, summary.verdicts[v], text) for v, text in VERDICTS.items()),
        ],
    ]
    if result.waivers:
        blocks[0].append((say("Waived"), result.waivers["waived"], phrases.waivers_phrase(result) or ""))
    if summary.not_rechecked:
        blocks[0].append(
            (say("Not checked again"), summary.not_rechecked, phrases.baseline_phrase(result) or "")
        )
    if result.findings.height > MOST_FINDINGS:
        blocks[0].append(("Findings sheet", MOST_FINDINGS, _cap_note(MOST_FINDINGS, result.findings.height)))
    if result.rule_counts:
        advice = {name: f"{rule.summary}. {rule.plain_action}" for name, rule in RULES.items()}
        rules = ((c.rule, c.total, f"{c.severity.title()}. {advice[c.rule]}") for c in result.rule_counts)
        blocks.append([("Rule", "Findings", "What it means, and what to do"), *rules])
        if (total := views.group_count) > views.groups.height:
            blocks[0].append(
                ("Grouped sheet", views.groups.height, f"The commonest of {total:,} faulty values.")
            )
    for item in result.inputs:
        details = [("Profile", item.profile), ("Encoding", item.encoding), ("SHA-256", item.sha256)]
        details += [
            (f, h + (f", in {item.units[f]}" if f in item.units else "")) for f, h in item.columns.items()
        ]
        details += [("Note", note) for note in item.notes]
        blocks.append(
            [("Input", "", item.label), ("Records", item.records), *((k, "", v) for k, v in details if v)]
        )
    about = f"{NAME} {VERSION}, {result.time:%Y-%m-%d %H:%M} UTC"
    blocks.append([("About", "", about), ("", "", phrases.review_note())])
    return [(index == 0, row) for block in blocks for index, row in enumerate([*block, ()])]


def _summary_sheet(views: Views) -> "Sheet":
    cells: dict[str, CellValueOptions] = {}
    for number, (is_heading, row) in enumerate(_summary_rows(views), 1):
        for letter, value in zip("ABC", row, strict=False):
            style: ColumnFormat = {"num_format": f"{_WHOLE};;0_W;@_W"} if letter == "B" else {}
            style["align_horizontal"] = "right" if letter == "B" else "left"
            if is_heading:
                style.update(_HEADER)  # type: ignore[typeddict-item]
            text = plain_cell(visible(value, _LONGEST_CELL)) if isinstance(value, str) else value
            cells[f"{letter}{number}"] = {"value": text, "format": style}
    return (
        pl.DataFrame(),
        "Summary",
        {"header": False, "cells": cells, "column_widths": {0: 28, 1: 13, 2: 140}},
    )


def write(views: Views, file: BinaryIO) -> None:
    result = views.result
    groups = views.groups.to_dicts()
    rows = pl.Series("rows", map(views.rows_of, groups), pl.String)
    messages = pl.Series("message", map(phrases.group_message, groups), pl.String)
    unchecked = pl.DataFrame(
        [
            (symbols, count, phrases.needs_phrase(kind))
            for kind in result.unchecked
            for symbols, count in kind.classes
        ],
        {"class": pl.String, "count": pl.Int64, "needs": pl.String},
        orient="row",
    )
    sheets = [
        _summary_sheet(views),
        _findings_sheet("Findings", result.findings, result),
        _sheet("Grouped", views.groups.with_columns(rows, messages), _GROUPED, result),
        _sheet("Not checked", unchecked, _UNCHECKED, result),
    ]
    if result.resolved is not None:
        sheets.append(_findings_sheet("Resolved", result.resolved, result))
    book = io.BytesIO()
    xlsxturbo.dfs_to_xlsx(sheets, book, compression_level=1)
    _write_with_open_lists(book, file)


def _write_with_open_lists(book: BinaryIO, file: BinaryIO) -> None:
    """Let a designator be typed in place of a choice from the drop-down, which the writer cannot."""
    with (
        zipfile.ZipFile(book) as closed,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as opened,
    ):
        for name in closed.namelist():
            part = closed.read(name)
            opened.writestr(
                name, part.replace(b' showErrorMessage="1"', b"") if "worksheets" in name else part
            )
