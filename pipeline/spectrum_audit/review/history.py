"""One line of JSON for each completed run. A damaged line loses no other."""

import errno
import json
import os
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from spectrum_audit.errors import AuditError, reason
from spectrum_audit.ingest.blob import reading
from spectrum_audit.ingest.text.encoding import wide_encoding
from spectrum_audit.results.result import Result
from spectrum_audit.version import NAME, VERSION
from spectrum_audit.wording.sentences import say, say_count

FORMAT_VERSION = 1

Run = dict[str, Any]


def line_of_run(result: Result) -> Run:
    summary = result.summary
    return {
        "format_version": FORMAT_VERSION,
        "tool": {"name": NAME, "version": VERSION},
        "time": result.time.isoformat(),
        **{name: getattr(summary, name) for name in ("records", "emissions", "verdicts", "rules")},
    }


def _parse_run(line: bytes) -> Run | None:
    with suppress(ValueError, LookupError, TypeError, AttributeError, RecursionError, OverflowError, OSError):
        run: Run = json.loads(line)
        datetime.fromisoformat(run["time"]).timestamp()
        if all(
            type(count) is int and 0 <= count < 10**15
            for count in (*run["verdicts"].values(), *run["rules"].values())
        ):
            return run
    return None


def read_history(result: Result, path: Path) -> None:
    """Give the result the earlier runs, and its own."""
    with reading(str(path)):
        data = path.read_bytes() if path.exists() else b""
    # The lines are ASCII, so without NULs they read alike in UTF-8, in UTF-16, and in a mixture of the two.
    lines = [line for line in data.translate(None, b"\0\xff\xfe").splitlines() if line.strip()]
    runs = list(filter(None, map(_parse_run, lines)))
    result.history = [*runs, line_of_run(result)]
    if damaged := len(lines) - len(runs):
        result.inputs[0].notes.append(
            say_count(
                "{count} damaged line of --history was passed over.",
                "{count} damaged lines of --history were passed over.",
                damaged,
            )
        )


def append_to_history(result: Result, path: Path) -> None:
    try:
        with path.open("a+b", buffering=0) as file:
            file.seek(0)
            encoding = wide_encoding(file.read(4096)) or "utf-8"
            end = "\n".encode(encoding)
            size = file.seek(0, os.SEEK_END)
            is_unended = size > 0 and file.seek(max(size - len(end), 0)) >= 0 and file.read() != end
            line = json.dumps(line_of_run(result)).encode(encoding) + end
            if is_unended:
                line = end + line
            if file.write(line) < len(line):
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    except OSError as error:
        raise AuditError(
            say(
                "cannot add to {path}: {cause}. Earlier reports are unchanged.",
                path=path,
                cause=reason(error),
            )
        ) from error
