"""The language in which the current audit speaks. Each but English is one gettext catalogue in `locales/`."""

import gettext
import io
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from importlib.resources import files

ENGLISH = "en"
_LOCALES = files("spectrum_audit.wording").joinpath("locales")
_SPOKEN = ContextVar("language", default=ENGLISH)


@cache
def languages() -> tuple[str, ...]:
    names = (path.name for path in _LOCALES.iterdir())
    return ENGLISH, *sorted(
        name.removesuffix(".po").replace("_", "-") for name in names if name.endswith(".po")
    )


@cache
def catalogue(language: str) -> gettext.NullTranslations:
    """A language's translations. They are compiled as they are read, so no build step can be forgotten."""
    if language == ENGLISH:
        return gettext.NullTranslations()
    from babel.messages import mofile, pofile

    compiled = io.BytesIO()
    mofile.write_mo(
        compiled,
        pofile.read_po(io.BytesIO(_LOCALES.joinpath(f"{language.replace('-', '_')}.po").read_bytes())),
    )
    compiled.seek(0)
    return gettext.GNUTranslations(compiled)


def spoken() -> str:
    return _SPOKEN.get()


def speak(language: str) -> None:
    """Speak this language until the enclosing `own_language` ends."""
    _SPOKEN.set(language)


@contextmanager
def own_language() -> Iterator[None]:
    """A command or a call starts in English, and leaves its language to no other."""
    token = _SPOKEN.set(ENGLISH)
    try:
        yield
    finally:
        _SPOKEN.reset(token)
