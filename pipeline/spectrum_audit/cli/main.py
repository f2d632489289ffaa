"""The process: signals and tuning. It imports next to nothing, so that even an early Ctrl-C is caught."""

import gc
import os
import sys

from spectrum_audit.cli.signals import ignore_signals, report_interrupt, stop_on_signals, watch_for_abort


class _WithoutPandas:
    """pandera loads pandas wherever it is installed. No command needs it, and it doubles the start-up."""

    def find_spec(self, name: str, *_: object) -> None:
        if name in ("numpy", "pandas"):
            raise ModuleNotFoundError(f"No module named '{name}'", name=name)


def _tune() -> None:
    sys.meta_path.insert(0, _WithoutPandas())
    # Collecting garbage while the libraries load, and again at exit, takes a third of a short run.
    gc.set_threshold(1_000_000)
    # The stages of an audit make many short calls into polars, and each must win the interpreter back.
    sys.setswitchinterval(0.0005)
    # One arena lets each stage reuse what another has freed. polars passes this on to its allocator.
    os.environ.setdefault("_RJEM_MALLOC_CONF", "narenas:1")


def main() -> None:
    try:
        stop_on_signals()
        _tune()
        watch_for_abort()
        from spectrum_audit.cli import app, console

        console.tolerate_any_locale()
        status = app.execute()
        ignore_signals()
    except KeyboardInterrupt:
        status = report_interrupt()
    gc.freeze()
    sys.exit(status)
