"""Speaking briefly of many tables."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

from spectrum_audit.results.result import Input
from spectrum_audit.wording.sentences import labelled, say


def short_names(inputs: Sequence[Input]) -> dict[tuple[str, str | None], str]:
    """As much of each table's name as tells it from the others; nothing, if it is the only one."""
    tables = {(item.file, item.sheet) for item in inputs if item.records}
    steps = {item.file: re.split(r"[/\\]", item.file) for item in inputs}
    uses = Counter(tuple(path[-n:]) for path in steps.values() for n in range(1, len(path) + 1))
    has_many_files = len({file for file, _ in tables}) > 1
    names = {}
    for item in inputs:
        path = steps[item.file]
        end = next((path[-n:] for n in range(1, len(path)) if uses[tuple(path[-n:])] == 1), path)
        file = "/".join(end) if has_many_files else ""
        sheet = item.sheet if item.sheet and len(tables) > 1 else ""
        parts = [file, sheet]
        names[item.file, item.sheet] = " ".join(filter(None, parts))
    return names


def shared_notes(inputs: Sequence[Input]) -> dict[str, str]:
    """Each note that holds for several tables, and that note as it is said once for them all."""
    tables = defaultdict(set)
    for item in inputs:
        for note in item.notes:
            tables[note].add(item.label)
    return {
        note: labelled(say("{count:,} tables", count=len(own)), note)
        for note, own in tables.items()
        if len(own) > 1
    }


def laid_out_alike(inputs: Sequence[Input]) -> list[list[Input]]:
    kinds = defaultdict(list)
    for item in inputs:
        read = item.path, item.sha256, item.format, item.encoding, item.delimiter, item.profile
        kinds[read, *map(repr, (item.columns, item.units, item.unused_columns))].append(item)
    return list(kinds.values())
