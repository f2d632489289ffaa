"""A workbook's string as runs of text, each with its font, so that an edit moves nothing else."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from spectrum_audit.fix.edits import Edit, apply_edits
from spectrum_audit.fix.markup import element, text_element, text_in

_UNREAD_FONT = re.compile(r"""strike(?!\s+val=["'](?:0|false))[\s/>]|["']superscript["']""")


class Run(NamedTuple):
    text: str
    font: str = ""
    is_read: bool = True  # struck text and footnote marks are not


def runs_in(string: str) -> list[Run]:
    """The runs of a shared or inline string, without its phonetic guide."""
    string = element("rPh").sub("", string)
    runs = []
    for run in element("r").finditer(string):
        font = found[0] if (found := element("rPr").search(run[0])) else ""
        runs.append(Run(text_in(run[0]), font, not _UNREAD_FONT.search(font)))
    if not any(run.is_read for run in runs):
        return [run._replace(is_read=True) for run in runs] or [Run(text_in(string))]
    return runs


def text_read(runs: Sequence[Run]) -> str:
    return "".join(run.text for run in runs if run.is_read)


def with_edits(runs: Sequence[Run], edits: Sequence[Edit]) -> list[Run]:
    """The runs after edits to the text that is read. A new text has the font in which the old one began."""
    edited = []
    waiting = list(edits)
    start = 0
    for run in runs:
        if not run.is_read:
            edited.append(run)
            continue
        end = start + len(run.text)
        own = []
        for edit in edits:
            is_first_part = edit in waiting and (edit.start < end or edit.start == edit.end == end)
            if is_first_part:
                waiting.remove(edit)
            if is_first_part or edit.start < start < edit.end:
                own.append(
                    Edit(max(edit.start - start, 0), edit.end - start, edit.new if is_first_part else "")
                )
        edited.append(run._replace(text=apply_edits(run.text, own)))
        start = end
    return [run for run in edited if run.text]


def as_xml(runs: Sequence[Run]) -> str:
    if not any(run.font for run in runs):
        return text_element("".join(run.text for run in runs))
    return "".join(f"<r>{run.font}{text_element(run.text)}</r>" for run in runs)
