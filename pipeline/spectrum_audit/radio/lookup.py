"""Looking up all the knowledge that bears on one register."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, cached_property
from itertools import chain

from spectrum_audit.radio.entries import Band, Classes, Knowledge, Spans, StandardEmission, UsualWidth
from spectrum_audit.wording.sentences import clauses, say, translated
from spectrum_schemas.designator import CODE_LENGTH, UNIT_LETTERS
from spectrum_schemas.vocabulary import LANGUAGES, folded, is_unspaced, listed_words

_ON_EDGE = 1e-13  # absorbs binary rounding


@cache
def has_class(classes: Classes, symbols: str) -> bool:
    return any(re.match(pattern.replace("x", ".").upper(), symbols) for pattern in classes)


def lies_in(spans: Spans, hertz: float, *, low: bool = True, high: bool = True) -> bool:
    """Whether a frequency lies in one of the spans. `low` and `high` say which edges count."""
    below = 1 - _ON_EDGE if low else 1 + _ON_EDGE
    above = 1 + _ON_EDGE if high else 1 - _ON_EDGE
    return any(start * below <= hertz <= end * above for start, end in spans)


def hertz_of(code: str) -> float:
    letter = next(character for character in code if character in UNIT_LETTERS)
    return float(f"0{code[:CODE_LENGTH].replace(letter, '.')}0e{UNIT_LETTERS[letter]}")


def _services_by_code(file: Knowledge) -> dict[str, set[str]]:
    found = defaultdict(set)
    for service, codes in file.services.items():
        for code in codes:
            found[code.lower()].add(service.lower())
    return found


class Radio:
    """All that is known of bands, standard emissions and systems, for one register.

    `files` run from the user's own to the world's, and the first that has a rule for the emission counts.
    `codes` are the files that give services' codes, likewise.
    """

    def __init__(
        self, files: Sequence[Knowledge], codes: Sequence[Knowledge], assumed: Iterable[str] = ()
    ) -> None:
        self.bands = [band for file in files for band in file.bands]
        self.standard_emissions = [entry for file in files for entry in file.standard_emissions]
        self.usual_widths = [entry for file in files for entry in file.usual_widths]
        self.systems = [system for file in reversed(files) for system in file.systems]
        self._sources = {name: source for file in reversed(files) for name, source in file.sources.items()}
        self._foreign = tuple(name for file in files for name in file.foreign_sources)
        self._assumed = {name.lower() for name in assumed}
        self._codes: dict[str, set[str]] = {}
        for file in reversed(codes):
            self._codes |= _services_by_code(file)
        for file in codes:
            self._codes |= {code.lower(): set() for code in file.unclear_services}
        self.bands_at = cache(self._bands_at)
        self.usual_for = cache(self._usual_for)

    def services(self, cell: str | None) -> set[str]:
        """The cell as it stands, and each service that it names; for an empty cell, those assumed."""
        text = folded(cell or "")
        if not cell or not text:
            return self._assumed
        spaced = " ".join(["", *re.findall(r"[^\W_]+", text), ""])
        named = {
            name
            for name in LANGUAGES["en"]["services"]
            for word in map(folded, listed_words("services", name))
            if (word if is_unspaced(word) else f" {word} ") in spaced
        }
        named = {"satellite"} if "satellite" in named else named
        return {cell.lower(), *self._codes.get(text, ()), *named}

    def _bands_at(self, hertz: float, service: str | None) -> list[Band]:
        found = [
            band for band in self.bands if lies_in(band.ranges, hertz, low=band.is_plain_limit, high=False)
        ]
        own = self.services(service) if found else set()
        return [band for band in found if band.is_for(own)]

    def ruling_out(self, symbols: str, hertz: float, service: str | None) -> Band | None:
        deciding = (b for b in self.bands_at(hertz, service) if has_class(b.ruled_out + b.permitted, symbols))
        return band if (band := next(deciding, None)) and not has_class(band.permitted, symbols) else None

    def limiting(self, symbols: str, hertz: float, service: str | None) -> Band | None:
        bands = self.bands_at(hertz, service)
        for band in bands:
            if band.limit and (not band.classes or has_class(band.classes, symbols)):
                return band if math.isfinite(band.limit) else None
        return None

    def _usual_for(self, symbols: str, hertz: float | None) -> list[UsualWidth]:
        """The usual widths of a class at a frequency; none where nothing is known."""
        own = [entry for entry in self.usual_widths if has_class(entry.classes, symbols)]
        if hertz is None:
            return own if any(not entry.ranges for entry in own) else []
        return [entry for entry in own if not entry.ranges or lies_in(entry.ranges, hertz)]

    @cached_property
    def _of_width(self) -> dict[str, list[StandardEmission]]:
        found = defaultdict(list)
        for entry in self.standard_emissions:
            for width in {f"{hertz_of(code):.3g}" for code in entry.codes}:
                found[width].append(entry)
        return found

    def standard(self, width: float, symbols: str | None, hertz: float | None) -> Iterator[StandardEmission]:
        """The standard emissions of this width; of any class or at any frequency, where that is None."""
        for entry in self._of_width.get(f"{width:.3g}", ()):
            is_of_class = symbols is None or has_class(entry.classes, symbols)
            if is_of_class and (hertz is None or not entry.ranges or lies_in(entry.ranges, hertz)):
                yield entry

    def usually(self, designator: str, frequencies: Iterable[float | None] = ()) -> list[str]:
        """What a well-formed designator is used for: at these frequencies, or else anywhere."""
        if len(designator) <= CODE_LENGTH:
            return []
        width = hertz_of(designator)
        symbols = designator[CODE_LENGTH:]
        found = chain.from_iterable(
            self.standard(width, symbols, hertz) for hertz in [*frequencies] or [None]
        )
        return list(dict.fromkeys(translated(entry.use) for entry in found))

    def has_own_source(self, name: str) -> bool:
        """Whether the country's own law has this rule or formula."""
        return name in self._sources

    def basis(self, source: str, name: str = "") -> str:
        """A source as it may be cited here. `name` is that of its rule or formula."""
        if self.has_own_source(name):
            return self._sources[name]
        if not any(foreign in source for foreign in self._foreign):
            return translated(source)
        return self.citable(source) or say("international practice")

    def citable(self, source: str | None) -> str | None:
        """The part of a source that is not another country's law, or None if the figure is practice here."""
        if not source:
            return source
        parts = [part for part in source.split("; ") if not any(foreign in part for foreign in self._foreign)]
        return clauses(parts) or None
