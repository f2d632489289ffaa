"""The radio systems that a cell names."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

import polars as pl

from spectrum_audit.radio.entries import System
from spectrum_audit.wording.counts import spans_in_words
from spectrum_audit.wording.sentences import clauses, remarked, translated

_LIST_MARKS = re.compile(r"[|,;/+&\n、，；]| and ")
# A number keeps its decimals, so that 2.4G is not 4G.
_WORD = re.compile(r"[a-z]+|[0-9]+(?:\.[0-9]+)?|[^\W_a-z0-9]")


class Named(NamedTuple):
    systems: tuple[System, ...]
    has_unknown: bool  # the cell also lists something else, which might have any width


def _words(text: str) -> list[str]:
    return _WORD.findall(unicodedata.normalize("NFKC", text).lower())


class SystemNames:
    """Names match as whole words, however those are spaced or hyphenated."""

    def __init__(self, systems: Iterable[System]) -> None:
        """Index the systems by name.

        Of two with one name, the later counts, and gains the earlier's others.
        """
        systems = list(systems)
        latest = {"".join(_words(system.name)): system for system in systems}
        self.systems = list(latest.values())
        self._by_name = {
            "".join(_words(name)): latest["".join(_words(system.name))]
            for system in systems
            for name in (system.name, *system.other_names)
        }

    def _in(self, text: str) -> Iterator[System]:
        words = _words(text)
        start = 0
        while start < len(words):
            longest_first = ((end, "".join(words[start:end])) for end in range(len(words), start, -1))
            start, name = next(
                (found for found in longest_first if found[1] in self._by_name), (start + 1, "")
            )
            if name:
                yield self._by_name[name]

    def called(self, name: str) -> System | None:
        return self._by_name.get("".join(_words(name)))

    def is_cellular(self, text: str) -> bool:
        """Whether a cell names cellular systems and nothing else."""
        named = self.read(text)
        return bool(named.systems) and not named.has_unknown and all(s.is_cellular for s in named.systems)

    def read(self, text: str) -> Named:
        found = [list(self._in(item)) for item in _LIST_MARKS.split(text) if _words(item)]
        return Named(tuple(sorted(set(chain(*found)), key=lambda system: system.name)), not all(found))


def with_systems(emissions: pl.DataFrame, names: SystemNames) -> pl.DataFrame:
    """Give `system` one spelling, where its names are all known."""
    spelt = {
        text: "|".join(system.name for system in named.systems)
        for text in emissions["system"].drop_nulls().unique()
        if (named := names.read(text)).systems and not named.has_unknown
    }
    return emissions.with_columns(pl.col("system").replace(spelt)) if spelt else emissions


def system_in_words(system: System, hertz: float | None = None) -> str:
    spans = spans_in_words(system.widths_at(hertz))
    return remarked(system.name, clauses(filter(None, (spans, translated(system.source)))))
