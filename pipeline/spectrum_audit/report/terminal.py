"""The summary on standard output. It fits one screen, whatever the size of the register."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from spectrum_audit.layout.columns import field_with_unit
from spectrum_audit.report import news, phrases
from spectrum_audit.report.split import FOLDER, INDEX
from spectrum_audit.report.views import Views, resolved_apart
from spectrum_audit.results.result import Result
from spectrum_audit.results.spool import Spool
from spectrum_audit.wording.counts import listed
from spectrum_audit.wording.notes import AllWell, priority
from spectrum_audit.wording.printable import fitted, for_log, visible
from spectrum_audit.wording.sentences import (
    clauses,
    joined,
    labelled,
    quoted,
    remarked,
    say,
    say_count,
    titled,
    translated,
)

_FINDING_LINES = 20
_MOST_NEW = 10
_MOST_RESOLVED = 5
_MOST_UNCHECKED = 3
_MOST_NOTES = 4
_MOST_LIKELY = 3
_MOST_COLUMNS = 3
_STYLES = {"error": "31", "warning": "33", "note": "36", "heading": "1", "quiet": "2", "good": "1;32"}


class Line(NamedTuple):
    text: str = ""
    style: str | None = None
    may_be_cut: bool = False  # rather than wrap


def _group_line(views: Views, group: dict[str, Any]) -> Line:
    text = say("(empty)") if group["value"] is None else quoted(visible(group["value"], 30))
    if phrases.is_of_parameter(group):
        text = f"{visible(phrases.column_name(group['column']) or '', 30)} {text}"
    if group["suggestion"]:
        text += " -> " + (
            remarked(group["suggestion"], say("safe")) if group["safe"] else group["suggestion"]
        )
    if group["cause"] not in (None, "unexplained"):
        text = remarked(text, translated(group["cause"]))
    return Line(f"    {labelled(text, views.rows_of(group, 3))}", may_be_cut=True)


def _findings(views: Views) -> Iterator[Line]:
    result = views.result
    counts = {count.rule: count for count in reversed(result.rule_counts)}
    rules = list(dict.fromkeys(count.rule for count in result.rule_counts))
    groups = {rule: views.groups_of(rule, 5) for rule in rules}
    room = _FINDING_LINES - len(rules)
    shown = dict.fromkeys(rules, 0)
    for depth in range(5):
        for rule in rules:
            if room and depth < len(groups[rule]):
                shown[rule] = depth + 1
                room = room - 1
    has_room_for_messages = room >= sum(shown.values())
    for rule in rules:
        severity = counts[rule].severity
        values = groups[rule][0]["values"]
        figures = [f"{result.summary.rules[rule]:,}"]
        if 0 < shown[rule] < values:
            figures.append(say("{shown} of {total:,} values shown", shown=shown[rule], total=values))
        yield Line(f"  {labelled(remarked(titled(rule), translated(severity)), joined(figures))}", severity)
        for group in groups[rule][: shown[rule]]:
            yield _group_line(views, group)
            if has_room_for_messages:
                yield Line(f"      - {phrases.group_message(group)}", "quiet")


def _news(views: Views) -> Iterator[Line]:
    """Each finding that is new since the baseline, and then those that are resolved."""
    new = news.new_findings(views.result)
    for finding in news.gravest(new, _MOST_NEW):
        yield Line(f"  {_finding_text(views, finding, say('New'))}", finding["severity"])
        yield Line(f"      - {finding['message'][:400]}", "quiet")
    yield from _more(new, _MOST_NEW)
    for title, resolved in resolved_apart(views.result):
        yield from (
            Line(f"  {_finding_text(views, f, title)}") for f in news.gravest(resolved, _MOST_RESOLVED)
        )
        yield from _more(resolved, _MOST_RESOLVED)


def _more(findings: Spool, shown: int) -> Iterator[Line]:
    if findings.height > shown:
        yield Line("  " + say("and {count:,} more, listed in the reports", count=findings.height - shown))


def _finding_text(views: Views, finding: dict[str, Any], status: str) -> str:
    """A finding on one line, with all that it takes to look its assignment up."""
    assignment = finding["assignment_id"] and say("assignment {id}", id=visible(finding["assignment_id"], 40))
    table = views.table_names.get((finding["file"], finding["sheet"]), finding["file"])
    if finding["rule"] == "register-shrank":  # the table may be gone, and so have no short name
        table = table or " ".join(filter(None, (finding["file"], finding["sheet"])))
    place = f"{table} {say('row {row}', row=finding['row'])}".lstrip()
    about = joined(filter(None, (phrases.licence(finding), phrases.frequencies(finding), assignment, place)))
    fault = [remarked(titled(finding["rule"]), translated(finding["severity"] or ""))]
    if finding["value"]:
        column = f"{visible(finding['column'], 30)} " if finding["column"] else ""
        fault.append(column + quoted(visible(finding["value"], 30)))
    if correction := news.correction_of(finding):
        fault.append(f"-> {correction}")
    return labelled(status, labelled(about, " ".join(fault)))


def _unchecked(result: Result) -> Iterator[Line]:
    if result.unchecked:
        yield Line()
        yield Line(labelled(say("Not checked"), f"{result.summary.verdicts['unchecked']:,}"), "heading")
    for kind in result.unchecked[:_MOST_UNCHECKED]:
        classes = phrases.classes_phrase(kind, 3)
        needs = phrases.needs_phrase(kind)
        yield Line(
            "  " + say("{classes} would need {fields}", classes=classes, fields=needs), may_be_cut=True
        )
    if rest := result.unchecked[_MOST_UNCHECKED:]:
        yield Line(
            "  " + say("and {count:,} more, listed in the reports", count=sum(kind.total for kind in rest))
        )


def _notes(views: Views) -> Iterator[Line]:
    notes = {}
    for item in views.result.inputs:
        for note in item.notes:
            # A note that names a path is about that table, which may be another.
            names_table = any(item.path.rstrip("/") + after in note for after in ("/", " ["))
            table = "" if names_table else views.table_names[item.file, item.sheet]
            notes[note] = views.shared_notes.get(note) or (labelled(table, note) if table else note)
    paths = {
        item.path.rstrip("/"): Path(item.path).name for item in views.result.inputs if Path(item.path).name
    }
    if views.result.resolved is not None:  # a nightly mail is read for what has gone wrong
        notes = {note: text for note, text in notes.items() if not isinstance(note, AllWell)}
    for note in sorted(notes, key=priority)[:_MOST_NOTES]:
        text = notes[note]
        for path, name in paths.items():
            text = text.replace(path, name)
        yield Line(labelled(say("Note"), text[:400]))
    if len(notes) > _MOST_NOTES:
        yield Line(
            say_count(
                "Note: {count} more is in the reports.",
                "Note: {count} more are in the reports.",
                len(notes) - _MOST_NOTES,
            )
        )


def _columns(result: Result) -> Iterator[Line]:
    if first := next((item for item in result.inputs if item.columns), None):
        columns = phrases.columns_phrase(first, _MOST_COLUMNS)
        if len(first.columns) > _MOST_COLUMNS or any(
            item.columns not in ({}, first.columns) for item in result.inputs
        ):
            columns = say("{columns}; see the report", columns=columns)
        yield Line(
            say("Columns (profile {profile}): {columns}", profile=first.profile, columns=columns)
            if first.profile
            else say("Columns: {columns}", columns=columns)
        )
    unused = list(
        dict.fromkeys(quoted(h[:30]) for i in result.inputs if not i.profile for h in i.unused_columns)
    )
    if unused:
        line = labelled(say("Not used"), listed(unused, 6))
        yield Line(
            say("{columns}. If one holds a field: --column FIELD=HEADER", columns=line)
            if result.unchecked
            else line
        )
        yield from map(Line, _likely_columns(result))


def _likely_columns(result: Result) -> list[str]:
    """The options that would have unused columns read as the fields that would check more rows."""
    layouts = (item.layout for item in result.inputs if item.layout)
    hints = {hint.column.header: hint for layout in layouts for hint in layout.hints}
    lines = []
    for header, (name, column) in list(hints.items())[:_MOST_LIKELY]:
        option = _option(field_with_unit(name, column.unit, header), header)
        lines.append(
            "  " + say("'{header}' may be {field}: {option}", header=header, field=name, option=option)
        )
    return lines


def _option(field: str, header: str) -> str:
    """The option as it can be pasted. A header that a shell would act on is left for `audit init` to name."""
    is_plain = header.isprintable() and not set(header) & set('"$`\\!')
    return f'--column {field}="{header}"' if is_plain else "audit init FILE"


def _reports(paths: Sequence[Path]) -> str:
    if len(paths) > 1 and len({path.parent for path in paths}) == 1 and paths[0].parent != Path():
        return say(
            "Reports in {folder}: {names}", folder=paths[0].parent, names=joined(path.name for path in paths)
        )
    return say("Reports: {names}", names=listed(paths, 8))


def _extent(result: Result) -> Iterator[Line]:
    """What was audited, and how far it could be checked."""
    inputs = phrases.inputs_phrase(result)
    yield Line(say("Audited {inputs}: {size}", inputs=inputs, size=phrases.size_phrase(result)), "heading")
    verdicts = (
        say("{count:,} {verdict}", count=count, verdict=translated(verdict))
        for verdict, count in result.summary.verdicts.items()
    )
    yield Line("  " + joined(verdicts))
    yield Line(f"  {phrases.checked_phrase(result)}", "error" if result.has_too_few_checked else None)


def _counts(result: Result) -> Iterator[Line]:
    baseline = phrases.baseline_phrase(result)
    is_clean = not result.findings.height and result.checked == result.summary.emissions
    against = [say("against the baseline: {counts}", counts=baseline)] if baseline else []
    yield Line(clauses([phrases.findings_phrase(result), *against]), "good" if is_clean else "heading")
    if waivers := phrases.waivers_phrase(result):
        yield Line(waivers)


def _lines(views: Views, reports: Sequence[Path]) -> Iterator[Line]:
    result = views.result
    if result.resolved is None:
        yield from (*_extent(result), Line(), *_counts(result), *_findings(views))
    else:
        yield from (*_counts(result), *_news(views), Line(), *_extent(result))
    yield from _unchecked(result)
    yield Line()
    yield from _columns(result)
    yield from _notes(views)
    yield Line(_reports(reports))
    if count := views.kept_decisions["carried"]:
        yield Line(
            say_count("Kept {count} decision or comment.", "Kept {count} decisions or comments.", count)
        )
    if count := views.kept_decisions["left"]:
        yield Line(
            say_count(
                "{count} decision fits no finding, or several: see the sheet Earlier decisions.",
                "{count} decisions fit no finding, or several: see the sheet Earlier decisions.",
                count,
            )
        )
    if result.settings.split_by:
        yield Line(
            say(
                "Parts by {header}: see {index}",
                header=result.settings.split_by,
                index=reports[0].parent / FOLDER / INDEX,
            )
        )


def summary(views: Views, reports: Sequence[Path], *, width: int | None = None, colour: bool = False) -> str:
    """The summary for the terminal, whose `width` is given. Piped output is never cut or wrapped."""
    lines = []
    for line in _lines(views, reports):
        text = fitted(for_log(line.text), width) if width and line.may_be_cut else for_log(line.text)
        lines.append(f"\x1b[{_STYLES[line.style]}m{text}\x1b[0m" if colour and line.style else text)
    return "\n".join(lines)
