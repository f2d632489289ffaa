"""The workbook, and its sheets that are tables."""

import io
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, BinaryIO

import polars as pl
import xlsxturbo

from spectrum_audit.report import phrases
from spectrum_audit.report.inert import for_xlsx, plain_cell
from spectrum_audit.report.views import Views, sample, unlike
from spectrum_audit.report.xlsx.finishing import finish
from spectrum_audit.report.xlsx.style import (
    HEADER,
    HERTZ,
    LONGEST_CELL,
    MOST_FINDINGS,
    WHOLE,
    Sheet,
    cap_note,
    row_heights,
)
from spectrum_audit.report.xlsx.summary import summary_sheet
from spectrum_audit.results.result import Result
from spectrum_audit.results.spool import Spool, kept_column
from spectrum_audit.review.carrying import UNREVIEWED, in_words, with_decisions
from spectrum_audit.review.decisions import ACCEPT, HEADINGS, WAIVE, Reviewed
from spectrum_audit.rules.causes import CAUSES
from spectrum_audit.rules.finding import clipped
from spectrum_audit.rules.registry import RULES
from spectrum_audit.settings import SEVERITIES
from spectrum_audit.wording.language import ENGLISH, spoken
from spectrum_audit.wording.messages import named
from spectrum_audit.wording.printable import display_width, visible
from spectrum_audit.wording.sentences import say, translatable, translated
from spectrum_schemas.verdicts import STATUSES

if TYPE_CHECKING:
    from xlsxturbo.types import ColumnFormat, ConditionalFormat, SheetOptions


_TINTS = {"error": "#FBE0DC", "warning": "#FDF0CF", "note": "#E3EEF9"}

# Each sheet's columns: the heading and the width of each.
_FINDINGS = {
    "severity": (translatable("Severity"), 11),
    "status": (translatable("Status"), 10),
    "rule": (translatable("Rule"), 24),
    "licence_id": (translatable("Licence"), 14),
    "sheet": (translatable("Sheet"), 13),
    "cell": (translatable("Cell"), 9),
    "row": (translatable("Row"), 9),
    "column": (translatable("Column"), 22),
    "value": (translatable("Value"), 13),
    "suggestion": (translatable("Suggestion"), 14),
    "safe": (translatable("Safe"), 8),
    "cause": (translatable("Cause"), 21),
    "message": (translatable("Message"), 46),
    "designator": (translatable("Designator"), 14),
    "stated_hz": (translatable("Stated (Hz)"), 16),
    "computed_hz": (translatable("Computed (Hz)"), 18),
    "formula": (translatable("Formula"), 16),
    "file": (translatable("File"), 30),
    "fingerprint": (translatable("Fingerprint"), 24),
    "licensee": (translatable("Licensee"), 28),
}
_ASSIGNMENT = {name: (HEADINGS[name], 16) for name in ("frequency_hz", "assignment_id")}
_RULE_TITLE = {"rule_title": (translatable("Name of the rule"), 22)}
_GROUPED = {
    "severity": _FINDINGS["severity"],
    "rule": _FINDINGS["rule"],
    "count": (translatable("Findings"), 11),
    "new": (translatable("New"), 9),
    **{name: _FINDINGS[name] for name in ("column", "value", "suggestion", "safe")},
    "rows": (translatable("Where"), 40),
    "message": (translatable("Message"), 90),
}
_UNCHECKED = {
    "class": (translatable("Class"), 10),
    "count": (translatable("Emissions"), 13),
    "needs": (translatable("Fields that would allow a check"), 80),
}
_INVENTORY = {
    "designator": (translatable("Designator"), 14, pl.String),
    "emissions": (translatable("Emissions"), 13, pl.Int64),
    "lowest_frequency_hz": (translatable("Lowest frequency (Hz)"), 22, pl.Float64),
    "highest_frequency_hz": (translatable("Highest frequency (Hz)"), 22, pl.Float64),
    "with_findings": (translatable("With findings"), 15, pl.Int64),
    "usually": (translatable("Usually"), 60, pl.String),
}
_IN_VIEW = ("severity", "status", "rule", "licence_id", "value", "suggestion", "message")
_TITLED_RULE_WIDTH = 44
_NAMES: dict[str, Iterable[str]] = {"severity": SEVERITIES, "status": STATUSES, "cause": CAUSES}


def _format(name: str, dtype: pl.DataType) -> "ColumnFormat":
    text = "@" if name in ("licence_id", "assignment_id", "fingerprint", "decision", "comment") else "General"
    code = WHOLE if dtype.is_integer() else HERTZ if dtype.is_float() else text
    return {
        "num_format": code,
        "align_vertical": "top",
        "wrap_text": name in ("message", "comment", "reason"),
    }


def _tint_format(severity: str) -> "ConditionalFormat":
    return {
        "type": "cell",
        "criteria": "equal_to",
        "value": translated(severity),
        "format": {"bg_color": _TINTS[severity]},
    }


def _title_format(rule: str) -> "ConditionalFormat":
    """A format that shows a rule's translation before its name. The cell still holds the name alone."""
    return {
        "type": "cell",
        "criteria": "equal_to",
        "value": rule,
        "format": {"num_format": f'"{translated(rule)} "@'},
    }


def _sheet(name: str, frame: pl.DataFrame, columns: Mapping[str, tuple[str, int]], result: Result) -> Sheet:
    is_shown = {"status": result.has_statuses, "new": result.resolved is not None}
    names = [key for key in columns if is_shown.get(key, True)]
    frame = frame.with_columns(
        pl.lit(None, pl.String).alias(key) for key in names if key not in frame.columns
    )[names]
    columns = {
        key: (heading if key.startswith("kept") else translated(heading), size)
        for key, (heading, size) in columns.items()
    }
    if "rule" in columns and spoken() != ENGLISH:
        columns["rule"] = (columns["rule"][0], _TITLED_RULE_WIDTH)
    frame = frame.with_columns(
        named(pl.col(key), known).build() for key, known in _NAMES.items() if key in names
    )
    frame = frame.with_columns(
        pl.col(pl.Boolean).replace_strict({True: say("yes"), False: say("no")}, return_dtype=pl.String)
    )
    texts = [key for key in names if frame[key].dtype == pl.String]
    frame = for_xlsx(frame.with_columns(clipped(pl.col(texts), LONGEST_CELL).name.keep()), *texts)
    formats = {columns[key][0]: _format(key, frame[key].dtype) for key in names}
    options: SheetOptions = {
        "freeze_panes": True,
        "autofilter": True,
        "header_format": HEADER,
        "column_widths": {
            index: max(columns[key][1], display_width(columns[key][0]) + 3) for index, key in enumerate(names)
        },
        "column_formats": formats,
    }
    if "message" in names:
        options["row_heights"] = row_heights(frame["message"], columns["message"][1], first_row=1)
    if "decision" in names and frame.height:
        hint = say(
            "accept takes the suggestion. waive lets the finding stand, for the reason in Comment. "
            "Or type the right designator or value."
        )
        options["validations"] = {
            columns["decision"][0]: {
                "type": "list",
                "values": [in_words(ACCEPT), in_words(WAIVE)],
                "input_message": hint,
            }
        }
    if "severity" in names and frame.height:
        conditional = {columns["severity"][0]: list(map(_tint_format, _TINTS))}
        if spoken() != ENGLISH:
            conditional[columns["rule"][0]] = list(
                map(_title_format, frame["rule"].drop_nulls().unique().sort())
            )
        options["conditional_formats"] = conditional
    return frame.rename({key: columns[key][0] for key in names}), name, options


def _shown(findings: Spool) -> pl.DataFrame:
    """The findings to list, with a suggested value where a parameter is at fault."""
    return sample(findings, MOST_FINDINGS).with_columns(suggestion="correction")


def _findings_sheet(name: str, shown: pl.DataFrame, findings: Spool, result: Result) -> Sheet:
    if shown.height < findings.height:
        shown = pl.concat(
            [shown, pl.DataFrame({"severity": [cap_note(shown.height, findings.height)]})], how="diagonal"
        )
    columns = dict(_FINDINGS)
    if findings is result.resolved:
        columns["is_removed"] = (translatable("Licence is gone"), 16)
    if findings is result.findings:
        columns |= {"reason": (translatable("Reason"), 14)} if result.settings.waivers else {}
        columns |= {"decision": (HEADINGS["decision"], 12), "comment": (HEADINGS["comment"], 24)}
        for number, header in enumerate(result.settings.keep):
            columns[kept_column(number)] = (
                unlike(
                    plain_cell(visible(header)),
                    [translated(heading) for heading, _ in (columns | _ASSIGNMENT).values()],
                ),
                20,
            )
    columns |= _ASSIGNMENT
    if spoken() != ENGLISH:
        columns |= _RULE_TITLE
        shown = shown.with_columns(rule_title=named(pl.col("rule"), RULES).build())
    return _sheet(name, shown, columns, result)


def write(views: Views, file: BinaryIO, review: Sequence[Reviewed] = ()) -> None:
    """Write the workbook, with the decisions of `review` from the one that it replaces."""
    result = views.result
    findings, left = with_decisions(review, _shown(result.findings))
    views.kept_decisions.update(
        carried=sum(bool(r.decision or r.comment) for r in review) - len(left), left=len(left)
    )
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
        summary_sheet(views),
        _findings_sheet(say("Findings"), findings, result.findings, result),
        _sheet(say("Grouped"), views.groups.with_columns(rows, messages), _GROUPED, result),
        _sheet(say("Not checked"), unchecked, _UNCHECKED, result),
    ]
    if result.resolved is not None:
        sheets.append(
            _findings_sheet(say("Resolved"), sample(result.resolved, MOST_FINDINGS), result.resolved, result)
        )
    if left:
        earlier = pl.DataFrame([row._replace(decision=in_words(row.decision))._asdict() for row in left])
        columns = {name: (heading, 24) for name, heading in HEADINGS.items()}
        sheets.append(_sheet(say("Earlier decisions"), earlier, columns, result))
    designators = pl.DataFrame(views.inventory, {name: dtype for name, (*_, dtype) in _INVENTORY.items()})
    sheets.append(_sheet(say("Inventory"), designators, {n: c[:2] for n, c in _INVENTORY.items()}, result))
    book = io.BytesIO()
    of_findings = (say("Findings"), say("Resolved"))
    xlsxturbo.dfs_to_xlsx(sheets, book, compression_level=1)
    folded = {
        at: _columns_to_fold(frame, result)
        for at, (frame, name, _) in enumerate(sheets)
        if name in of_findings
    }
    finish(book, file, folded, b"" if review else UNREVIEWED)


def _columns_to_fold(findings: pl.DataFrame, result: Result) -> list[int]:
    """The columns to fold away, so that the value, the suggestion and the decision are in view together."""
    names = {
        translated(heading): name for name, (heading, _) in (_FINDINGS | _ASSIGNMENT | _RULE_TITLE).items()
    }
    has_cells = not findings[translated(_FINDINGS["cell"][0])].has_nulls()
    shown = [*_IN_VIEW, "cell" if has_cells else "row"]
    if len({item.sheet for item in result.inputs}) > 1:
        shown.append("sheet")
    has_licensees = findings[translated(_FINDINGS["licensee"][0])].is_not_null().any()
    if has_licensees or result.settings.split_by:  # a letter knows each item by these
        shown += ["licensee", "frequency_hz"]
    return [at for at, heading in enumerate(findings.columns) if names.get(heading, "message") not in shown]
