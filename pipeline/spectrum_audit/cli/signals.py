"""Stopping in good order, whether by Ctrl-C, a scheduler or a closed terminal."""

import os
import signal
import sys
from contextlib import suppress

NOT_DONE, INTERRUPTED = 2, 130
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


def watch_for_abort() -> None:
    """polars aborts when it is refused memory. So under a limit, a parent process stays to explain that."""
    if sys.platform != "linux":
        return
    import resource

    if all(
        resource.getrlimit(limit)[0] == resource.RLIM_INFINITY
        for limit in (resource.RLIMIT_AS, resource.RLIMIT_DATA)
    ):
        return
    if not (child := os.fork()):
        return
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda number, _: os.kill(child, number))
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if status in (-signal.SIGABRT, -signal.SIGSEGV):
        from spectrum_audit.errors import lack_of_memory

        print("audit:", lack_of_memory(), file=sys.stderr)
        sys.exit(NOT_DONE)
    sys.exit(status if status >= 0 else 128 - status)
