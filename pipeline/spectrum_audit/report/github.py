"""Annotations for GitHub Actions."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import polars as pl

from spectrum_audit.report.phrases import checked_phrase, place, sentence, severity_count
from spectrum_audit.report.views import Views
from spectrum_audit.results.result import IS_NEW
from spectrum_audit.version import NAME
from spectrum_audit.wording.printable import for_log
from spectrum_audit.wording.sentences import say

_LEVELS = {"error": "error", "warning": "warning", "note": "notice"}
_MOST = 10  # GitHub shows this many of each level for a step


def _data(text: str) -> str:
    return for_log(text).replace("%", "%25")


def _property(text: str) -> str:
    return _data(text).replace(":", "%3A").replace(",", "%2C")


def _file_on_disk(name: str) -> Path | None:
    """The file of this name, or the archive that holds it."""
    with suppress(OSError, ValueError):
        return next((path for path in (Path(name), *Path(name).parents) if path.is_file()), None)
    return None


def _from_repository_root(file: Path) -> str:
    """A file's path as GitHub knows it."""
    file = file.parent.resolve() / file.name
    roots = [folder for folder in file.parents if (folder / ".git").exists()]
    roots += [Path(os.environ.get("GITHUB_WORKSPACE", ".")).resolve(), Path.cwd()]
    root = next((root for root in roots if file.is_relative_to(root)), None)
    return (file.relative_to(root) if root else file).as_posix()


def _annotation(level: str, finding: dict[str, Any], format_name: str | None) -> str:
    file = _file_on_disk(finding["file"])
    properties = [f"file={_property(_from_repository_root(file))}"] if file else []
    text = sentence(finding)
    # A row is a line only in a text file that is not packed.
    if format_name in ("text", "jsonl") and file == Path(finding["file"]) and file.suffix.lower() != ".gz":
        properties.append(f"line={finding['row']}")
    else:
        text = f"{place(finding)}: {text}"
    properties.append(f"title={finding['rule']}")
    return f"::{level} {','.join(properties)}::{_data(text)}"


def annotations(views: Views) -> Iterator[str]:
    """A line for each of the first findings that are new."""
    result = views.result
    formats = {item.file: item.format for item in result.inputs}
    if result.has_too_few_checked:
        yield f"::error title=min-checked::{_data(checked_phrase(result))}"
    for severity, level in _LEVELS.items():
        total = sum(count.new for count in result.rule_counts if count.severity == severity)
        if not total:
            continue
        shown = _MOST if total <= _MOST else _MOST - 1
        is_wanted = (pl.col("severity") == severity) & IS_NEW
        for finding in result.findings.scan().filter(is_wanted).head(shown).collect().to_dicts():
            yield _annotation(level, finding, formats.get(finding["file"]))
        if total > shown:
            capped = say(
                "Showing {shown} of {total}. The reports hold them all.",
                shown=shown,
                total=severity_count(severity, total),
            )
            yield f"::{level} title={NAME}::{capped}"
