"""The Summary sheet."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import polars as pl

from spectrum_audit.report import phrases
from spectrum_audit.report.inert import plain_cell
from spectrum_audit.report.views import Views
from spectrum_audit.report.xlsx.style import (
    HEADER,
    LONGEST_CELL,
    MOST_FINDINGS,
    WHOLE,
    Sheet,
    cap_note,
    row_heights,
)
from spectrum_audit.results.result import RuleCount
from spectrum_audit.rules.registry import RULES
from spectrum_audit.version import NAME, VERSION
from spectrum_audit.wording.printable import visible
from spectrum_audit.wording.sentences import say, titled, translated
from spectrum_schemas.verdicts import VERDICTS

if TYPE_CHECKING:
    from xlsxturbo.types import CellValueOptions, ColumnFormat


def _summary_rows(views: Views) -> list[tuple[bool, Sequence[str | int]]]:
    """Each row, with whether it is a heading."""
    result = views.result
    summary = views.result.summary
    verdicts = (
        (translated(name), summary.verdicts[name], translated(text)) for name, text in VERDICTS.items()
    )
    blocks: list[list[Sequence[str | int]]] = [
        list(_overview(views)),
        [(say("Verdict"), say("Emissions"), say("Meaning")), *verdicts],
    ]
    if result.rule_counts:
        rules = ((count.rule, count.total, _advice(count)) for count in result.rule_counts)
        blocks.append([(say("Rule"), say("Findings"), say("What it means, and what to do")), *rules])
    if views.shared_notes:
        blocks.append([(say("Notes"), "", ""), *(("", "", note) for note in views.shared_notes.values())])
    for item in result.inputs:
        details = [(say("Profile"), item.profile), (say("Encoding"), item.encoding), ("SHA-256", item.sha256)]
        details += [
            (
                titled(name),
                say("{column}, in {unit}", column=header, unit=item.units[name])
                if name in item.units
                else header,
            )
            for name, header in item.columns.items()
        ]
        details += [(say("Note"), note) for note in views.notes_of([item])]
        blocks.append(
            [
                (say("Input"), "", item.label),
                (say("Records"), item.records),
                *((k, "", v) for k, v in details if v),
            ]
        )
    about = f"{NAME} {VERSION}, {result.time:%Y-%m-%d %H:%M} UTC"
    blocks.append([(say("About"), "", about), ("", "", phrases.review_note())])
    return [(index == 0, row) for block in blocks for index, row in enumerate([*block, ()])]


def _overview(views: Views) -> Iterator[Sequence[str | int]]:
    result = views.result
    summary = views.result.summary
    yield say("Audit"), "", phrases.inputs_phrase(result)
    yield say("Records"), summary.records
    yield say("Emissions"), summary.emissions
    yield say("Findings"), result.findings.height, phrases.severities_phrase(result)
    yield say("Cross-checked"), result.checked, phrases.checked_phrase(result)
    for name, count in (summary.baseline or {}).items():
        yield (
            say(
                "{status} (baseline)",
                status=(say("removed") if name == "removed" else translated(name)).capitalize(),
            ),
            count,
        )
    if result.waivers:
        yield say("Waived"), result.waivers["waived"], phrases.waivers_phrase(result) or ""
    if summary.not_rechecked:
        yield say("Not checked again"), summary.not_rechecked, phrases.baseline_phrase(result) or ""
    if result.findings.height > MOST_FINDINGS:
        yield say("Findings sheet"), MOST_FINDINGS, cap_note(MOST_FINDINGS, result.findings.height)
    if result.rule_counts and (total := views.group_count) > views.groups.height:
        yield (
            say("Grouped sheet"),
            views.groups.height,
            say("The commonest of {count:,} faulty values.", count=total),
        )


def _advice(count: RuleCount) -> str:
    rule = RULES[count.rule]
    return say(
        "{severity}. {summary}. {action}",
        severity=translated(count.severity).title(),
        summary=translated(rule.summary),
        action=rule.plain_action,
    )


def summary_sheet(views: Views) -> Sheet:
    cells: dict[str, CellValueOptions] = {}
    rows = _summary_rows(views)
    for number, (is_heading, row) in enumerate(rows, 1):
        for letter, value in zip("ABC", row, strict=False):
            style: ColumnFormat = {"num_format": f"{WHOLE};;0_W;@_W"} if letter == "B" else {}
            style["align_horizontal"] = "right" if letter == "B" else "left"
            style.update({"wrap_text": letter == "C", "align_vertical": "top"})
            if is_heading:
                style.update(HEADER)  # type: ignore[typeddict-item]
            text = plain_cell(visible(value, LONGEST_CELL)) if isinstance(value, str) else value
            cells[f"{letter}{number}"] = {"value": text, "format": style}
    heights = row_heights(pl.Series([str(row[2]) if row[2:] else "" for _, row in rows]), 110, first_row=0)
    return (
        pl.DataFrame(),
        say("Summary"),
        {"header": False, "cells": cells, "column_widths": {0: 28, 1: 13, 2: 110}, "row_heights": heights},
    )
