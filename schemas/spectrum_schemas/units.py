"""Units of measure, by the quantity that they measure."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product

from spectrum_schemas.vocabulary import folded, listed_words

_PREFIXES = {1e3: "kilo", 1e6: "mega", 1e9: "giga"}


def unit_key(text: str) -> str:
    """One spelling for `kbit/s`, `[KBIT/S]` and `kbit s`."""
    return re.sub(r"[\W_]", "", folded(text).replace("μ", "u").replace("%", "pct"))


@dataclass(frozen=True)
class Unit:
    name: str
    factor: float
    spellings: str = ""


@dataclass(frozen=True)
class Quantity:
    units: tuple[Unit, ...]  # the first is the base unit
    borrowed: tuple[Unit, ...] = ()  # another quantity's, in which a header or a cell may give it too
    counts: str | None = None  # of a rate: the vocabulary's `unit_parts` that name what it counts

    @property
    def base(self) -> Unit:
        return self.units[0]

    @cached_property
    def by_key(self) -> Mapping[str, Unit]:
        return {
            unit_key(name): unit
            for unit in (*self.borrowed, *self.units)
            for name in (unit.name, *unit.spellings.split(), *listed_words("units", unit.name))
        } | {unit_key(name): unit for unit in self.units for name in self._built_from_parts(unit)}

    def _built_from_parts(self, unit: Unit) -> Iterator[str]:
        """Each way to spell a rate from its prefix, what it counts, and "a second": `MSym/sec`."""
        if not self.counts:
            return
        prefixes = listed_words("unit_parts", _PREFIXES[unit.factor]) if unit.factor > 1 else [""]
        counted = listed_words("unit_parts", self.counts)
        yield from map("".join, product(prefixes, counted, listed_words("unit_parts", "per_second")))

    def find(self, text: str) -> Unit | None:
        return self.by_key.get(unit_key(text))

    def __str__(self) -> str:
        return ", ".join(unit.name for unit in self.units if unit.name)


FREQUENCY = Quantity(
    (
        Unit("Hz", 1.0, "hertz c/s"),
        Unit("kHz", 1e3, "kilohertz kc/s"),
        Unit("MHz", 1e6, "megahertz Mc/s"),
        Unit("GHz", 1e9, "gigahertz"),
    )
)
SYMBOL_RATE = Quantity(
    (
        Unit("Bd", 1.0, "baud bauds sps"),
        Unit("kBd", 1e3, "kbaud ksym ksps kS/s"),
        Unit("MBd", 1e6, "Mbaud Msym Msps MS/s"),
        Unit("GBd", 1e9, "Gbaud Gsps"),
    ),
    borrowed=FREQUENCY.units,
    counts="symbols",
)
BIT_RATE = Quantity(
    (
        Unit("bit/s", 1.0, "bps b/s"),
        Unit("kbit/s", 1e3, "kbit"),
        Unit("Mbit/s", 1e6, "Mbit"),
        Unit("Gbit/s", 1e9, "Gbit"),
    ),
    counts="bits",
)
CHIP_RATE = Quantity(
    (Unit("chip/s", 1.0), Unit("kchip/s", 1e3, "kcps"), Unit("Mchip/s", 1e6, "Mcps")), counts="chips"
)
TIME = Quantity(
    (
        Unit("s", 1.0, "sec second seconds"),
        Unit("ms", 1e-3, "msec milliseconds"),
        Unit("µs", 1e-6, "usec microsecond microseconds"),
        Unit("ns", 1e-9, "nsec nanoseconds"),
        Unit("ps", 1e-12, "picoseconds"),
    )
)
LENGTH = Quantity((Unit("m", 1.0, "metre metres meter meters"), Unit("km", 1e3), Unit("cm", 1e-2)))
LEVEL = Quantity((Unit("dB", 1.0, "dBm0"),))
RATIO = Quantity((Unit("", 1.0, "ratio"), Unit("%", 0.01, "percent")))
FRACTION = Quantity((Unit("", 1.0),))  # may be written as 3/4
COUNT = Quantity((Unit("", 1.0, "lines channels"),))
ELEMENT_RATE = Quantity((Unit("elements/s", 1.0, "/s 1/s Hz"),))


def is_unit(text: str) -> bool:
    """Whether it is a unit in which a parameter could be stored by mistake for another."""
    return (
        any(quantity.find(text) for quantity in (FREQUENCY, BIT_RATE, SYMBOL_RATE, TIME))
        or text.strip() == "%"
    )
