"""The one error that users see."""

import re
from collections.abc import Iterable
from difflib import get_close_matches

from spectrum_audit.wording.sentences import joined, say, sentences, translatable, translated

_SYSTEM_ERRORS = (
    translatable("No such file or directory"),
    translatable("Permission denied"),
    translatable("No space left on device"),
    translatable("Is a directory"),
    translatable("File is not a zip file"),
)


class AuditError(Exception):
    """The audit could not be done. The message gives the cause and the remedy."""


class DamagedError(AuditError):
    """A file is damaged or cut off."""


class NoRegisterError(AuditError):
    """Every input is a sound table, but none has designators."""


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """Say that `name` is not a known `kind`, and offer the nearest name or else all of them."""
    names = list(known)
    nearest = get_close_matches(name.lower(), names, n=1)
    remedy = (
        say("Did you mean '{name}'?", name=nearest[0])
        if nearest
        else say("Choose from: {names}.", names=joined(names))
    )
    return sentences(say("unknown {kind} '{name}'.", kind=kind, name=name), remedy)


def reason(error: BaseException) -> str:
    """A library's or the system's own words for a failure, on one line."""
    text = getattr(error, "strerror", None) or str(error) or type(error).__name__
    line = text.splitlines()[0].rstrip(".")
    return translated(line) if line in _SYSTEM_ERRORS else line


def is_lack_of_memory(error: BaseException | None) -> bool:
    """Whether an error, or one that caused it, is any library's way to say that memory ran out."""
    signs = r"allocate memory|out of memory|memory allocation|map segment|start new thread|spawn.*thread"
    while error is not None:
        if isinstance(error, MemoryError) or (
            not isinstance(error, AuditError) and re.search(signs, str(error), re.IGNORECASE)
        ):
            return True
        error = error.__cause__ or error.__context__
    return False


def lack_of_memory() -> str:
    return say("there is not enough memory. Allow the audit about 1 GB, with no limit on its address space.")
