"""Writing to the terminal, or to whatever stands in for it."""

import codecs
import errno
import io
import os
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from spectrum_audit.errors import AuditError, reason
from spectrum_audit.wording.printable import for_log, visible
from spectrum_audit.wording.sentences import say

_PLAIN = {"×": "x", "−": "-", "·": "*", "…": "...", "µ": "u", "α": "a"}
QUIET_SECONDS = 1.0


def _plain(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    return _PLAIN.get(character) or character.encode("ascii", "backslashreplace").decode(), error.start + 1


def tolerate_any_locale() -> None:
    codecs.register_error("spectrum-audit-plain", _plain)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spectrum-audit-plain")


@contextmanager
def standard_output() -> Iterator[None]:
    """Write to standard output within this. A reader that leaves early, as `head` does, changes nothing."""
    try:
        yield
        sys.stdout.flush()
    except OSError as error:
        # Or Python would try what is left again at exit.
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        is_closed_on_windows = sys.platform == "win32" and error.errno == errno.EINVAL
        if not isinstance(error, BrokenPipeError) and not is_closed_on_windows:
            raise AuditError(say("cannot write to standard output: {cause}.", cause=reason(error))) from error


def show(*lines: str) -> None:
    with standard_output():
        for line in lines:
            print(line)


def show_in_utf8(*lines: str) -> None:
    """Print lines that a program reads, whatever the console's encoding."""
    with standard_output():
        sys.stdout.flush()
        for line in lines:
            sys.stdout.buffer.write(f"{line}\n".encode(errors="replace"))


def warn(*lines: str) -> None:
    """Warn on standard error, which neither --quiet nor a pipe hides."""
    with suppress(OSError):
        for line in lines:
            print(f"audit: {for_log(say('warning: {text}', text=line))}", file=sys.stderr)


def terminal_width() -> int | None:
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else None


def wants_colour() -> bool:
    # The old Windows console prints the codes instead of obeying them.
    understands = os.environ.get("TERM") != "dumb" and (os.name != "nt" or "WT_SESSION" in os.environ)
    return sys.stdout.isatty() and understands and not os.environ.get("NO_COLOR")


@contextmanager
def progress_bar(*, is_wanted: bool) -> Iterator[Callable[[str, int, float], None] | None]:
    """Show progress on standard error, in a terminal only, and only once a run has proved long."""
    if not is_wanted or not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TextColumn(say("{count} records so far", count="{task.fields[records]:,}")),
    )
    bar = Progress(*columns, TimeElapsedColumn(), console=Console(stderr=True), transient=True)
    task = bar.add_task("", total=None, records=0)

    def advance(table: str, records: int, fraction: float) -> None:
        # Never quite complete: the reports are still to be written.
        done = min(fraction, 0.99)
        bar.update(
            task, description=visible(table[-40:]), total=1 if done else None, completed=done, records=records
        )
        if (bar.tasks[0].elapsed or 0) > QUIET_SECONDS:
            bar.start()

    try:
        yield advance
    finally:
        if bar.live.is_started:
            bar.stop()
