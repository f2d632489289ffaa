"""The entries of the data files. Frequencies and widths are in hertz."""

from collections.abc import Mapping
from dataclasses import dataclass, field

Span = tuple[float, float]
Spans = tuple[Span, ...]
Classes = tuple[str, ...]  # as in F3E, F1x with x for any symbol, or F for any that starts so


@dataclass(frozen=True)
class Sources:
    """What each of a band's figures rests on. None is practice, and "" a rule that names no source."""

    use: str | None = ""
    ruled_out: str | None = ""
    limit: str | None = ""


@dataclass(frozen=True)
class Band:
    ranges: Spans  # an edge belongs to neither side
    limit: float | None = None  # infinite where an exception lifts it
    classes: Classes = ()  # those that the limit is for; none means all
    ruled_out: Classes = ()
    permitted: Classes = ()  # here, whatever a later entry rules out
    services: tuple[str, ...] = ()  # none means all
    except_services: tuple[str, ...] = ()
    use: str = ""
    sources: Sources = Sources()
    # Written under `band_limits`: it includes its lower edge, and holds for each designator of a list.
    is_plain_limit: bool = False

    def is_for(self, services: set[str]) -> bool:
        """Whether it holds for a record of these services, which are in lower case."""
        if any(name.strip().lower() in services for name in self.except_services):
            return False
        return not self.services or any(name.strip().lower() in services for name in self.services)


@dataclass(frozen=True)
class StandardEmission:
    use: str
    codes: tuple[str, ...]
    classes: Classes
    ranges: Spans = ()  # where it is met; none means anywhere
    source: str = ""
    is_prescribed: bool = True  # so it may differ a little from the computed width


@dataclass(frozen=True)
class UsualWidth:
    use: str
    classes: Classes
    widths: Spans
    ranges: Spans = ()
    doubt: str = "slip"  # when another width is reported: see docs/bands.md


@dataclass(frozen=True)
class System:
    """A radio system, and the necessary bandwidths that it has."""

    name: str
    ranges_hz: Spans
    other_names: tuple[str, ...] = ()
    source: str = ""
    higher: tuple[tuple[float, Span], ...] = ()  # further widths, each from a frequency up
    is_cellular: bool = False  # so it has no analogue, pulsed or unmodulated emission
    defined_in: str = ""  # its specification; `source` is where the widths were read, if anywhere

    def widths_at(self, hertz: float | None) -> Spans:
        return *self.ranges_hz, *(span for start, span in self.higher if hertz is None or hertz >= start)


@dataclass(frozen=True)
class Knowledge:
    """What one file says: the world's, a country's, a profile or audit.toml."""

    name: str = ""
    title: str = ""
    bands: tuple[Band, ...] = ()
    standard_emissions: tuple[StandardEmission, ...] = ()
    usual_widths: tuple[UsualWidth, ...] = ()
    systems: tuple[System, ...] = ()
    services: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # each one's codes
    sources: Mapping[str, str] = field(default_factory=dict)  # by the name of a rule or a formula
    foreign_sources: tuple[str, ...] = ()
    unclear_services: tuple[str, ...] = ()  # codes that do not tell which of the country's rules hold
