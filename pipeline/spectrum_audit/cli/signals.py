"""Stopping in good order, whether by Ctrl-C, a scheduler or a closed terminal."""

import os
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


def watch_for_abort() -> None:
    """Under a limit on memory, leave a parent process to explain an abort, which is how polars meets one."""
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
