"""Stopping in good order, whether by Ctrl-C, a scheduler or a closed terminal."""

import signal
import sys
from contextlib import suppress

NOT_DONE = 2
INTERRUPTED = 130
_STOPPING = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
_received: list[int] = []


def _interrupt(number: int, _: object) -> None:
    _received.append(number)
    # A later signal must not cut the clearing up short, unless the first seems to have been lost.
    if len(_received) == 1 or (number == signal.SIGINT and len(_received) > 2):
        raise KeyboardInterrupt


def stop_on_signals() -> None:
    for number in _STOPPING:
        # Under nohup, a hang-up is to be ignored.
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _interrupt)


def was_interrupted() -> bool:
    return bool(_received)


def ignore_signals() -> None:
    """Let the run end with its true status, whatever is sent to it from now on."""
    for number in _STOPPING:
        if signal.getsignal(number) is _interrupt:
            signal.signal(number, signal.SIG_IGN)


def report_interrupt() -> int:
    """Say that the run was interrupted, and give the exit status."""
    from spectrum_audit.wording.sentences import say

    with suppress(OSError):
        print("audit:", say("interrupted. Earlier reports are unchanged."), file=sys.stderr)
    return INTERRUPTED
