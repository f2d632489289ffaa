"""The process: signals and tuning. It imports next to nothing, so that even an early Ctrl-C is caught."""

import gc
import os
import sys

from spectrum_audit.cli.signals import ignore_signals, report_interrupt, stop_on_signals


class _WithoutPandas:
    """Keeps pandera from loading pandas, which no command needs and which doubles the start-up."""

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


def _stand_in_for_closed_streams() -> None:
    """Send what is printed nowhere, if standard output or error is closed."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, os.fdopen(os.open(os.devnull, os.O_WRONLY), "w", encoding="utf-8"))


def _restart_if_names_are_ascii() -> None:
    """Start again in UTF-8 mode under a strict ASCII locale, in which Python cannot name other files."""
    if sys.getfilesystemencoding() == "ascii":
        os.environ.setdefault("PYTHONIOENCODING", "ascii")  # the console is still what it was
        os.execv(sys.executable, [sys.executable, "-X", "utf8", *sys.orig_argv[1:]])


def main() -> None:
    _restart_if_names_are_ascii()
    _stand_in_for_closed_streams()
    try:
        stop_on_signals()
        _tune()
        from spectrum_audit.cli import app, console

        console.tolerate_any_locale()
        status = app.execute()
        ignore_signals()
    except KeyboardInterrupt:
        status = report_interrupt()
    gc.freeze()
    sys.exit(status)
