"""Stopping in good order, whether by Ctrl-C, a scheduler or a closed terminal."""

import signal
import sys
from contextlib import suppress

INTERRUPTED = 130
_received: list[int] = []


def _interrupt(number: int, _: object) -> None:
    _received.append(number)
    # A later signal must not cut the clearing up short, unless the first seems to have been lost.
    if len(_received) == 1 or (number == signal.SIGINT and len(_received) > 2 and _received[0]):
        raise KeyboardInterrupt


def stop_on_signals() -> None:
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        # Under nohup, a hang-up is to be ignored.
        if (number := getattr(signal, name, None)) and signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _interrupt)


def was_interrupted() -> bool:
    return bool(_received)


def ignore_signals() -> None:
    _received.append(0)


def report_interrupt() -> int:
    """Gives the exit status."""
    from spectrum_audit.wording.sentences import say

    with suppress(OSError):
        print("audit:", say("interrupted. Earlier reports are unchanged."), file=sys.stderr)
    return INTERRUPTED
