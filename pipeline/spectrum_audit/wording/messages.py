"""Templates that are filled in for a whole column at once."""

from collections.abc import Callable, Iterable, Mapping
from contextvars import ContextVar
from dataclasses import dataclass
from string import Formatter

import polars as pl

from spectrum_audit.wording.language import ENGLISH, spoken
from spectrum_audit.wording.sentences import between_sentences, translated

_IS_FOR_LICENSEE = ContextVar("is_for_licensee", default=False)
_NO_TEXT = pl.lit(None, pl.String)


@dataclass(frozen=True)
class Message:
    """A text for each row of a frame, or null where it does not apply.

    `a | b` is the first that applies, and `a + b` each that applies, as consecutive sentences.
    """

    build: Callable[[], pl.Expr]  # null where it does not apply

    def when(self, condition: pl.Expr) -> "Message":
        return Message(lambda: pl.when(condition).then(self.build()))

    def for_office(self) -> "Message":
        """A part that is left out of a letter."""
        return Message(lambda: _NO_TEXT if _IS_FOR_LICENSEE.get() else self.build())

    def for_licensee(self) -> "Message":
        """A part that only a letter has."""
        return Message(lambda: self.build() if _IS_FOR_LICENSEE.get() else _NO_TEXT)

    def in_a_letter(self) -> pl.Expr:
        """The text as it is worded for a licensee."""
        token = _IS_FOR_LICENSEE.set(True)
        try:
            return self.build()
        finally:
            _IS_FOR_LICENSEE.reset(token)

    def __or__(self, other: "Message") -> "Message":
        return Message(lambda: pl.coalesce(self.build(), other.build()))

    def __add__(self, other: "Message") -> "Message":
        def build() -> pl.Expr:
            parts = (self.build(), other.build())
            return pl.concat_str(parts, separator=between_sentences(), ignore_nulls=True).replace("", None)

        return Message(build)


def filled(template: str, values: Mapping[str, "pl.Expr | Message | str"]) -> pl.Expr:
    """Fill a template for each row. A placeholder with no value stands for the column of that name."""
    parts = []
    for words, name, _, _ in Formatter().parse(template):
        parts += [pl.lit(words)] if words else []
        if name:
            value = values.get(name, pl.col(name))
            value = value.build() if isinstance(value, Message) else value
            parts.append(pl.lit(value) if isinstance(value, str) else value)
    return pl.concat_str(parts)


def message(template: str, /, **values: pl.Expr | Message | str) -> Message:
    return Message(lambda: filled(translated(template), values))


def from_column(name: str) -> Message:
    """A message that was worded earlier."""
    return Message(lambda: pl.col(name))


def named(names: pl.Expr, known: Iterable[str]) -> Message:
    """A column of declared names or texts, each translated."""
    return Message(
        lambda: names if spoken() == ENGLISH else names.replace({name: translated(name) for name in known})
    )
