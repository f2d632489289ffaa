"""Each field of a register, declared once: its meaning, its unit and the values that it may take."""

from dataclasses import dataclass

from spectrum_schemas import units
from spectrum_schemas.units import Quantity

# Far beyond any radio parameter, yet near enough that no formula overflows.
SMALLEST = 1e-18
LARGEST = 1e15


@dataclass(frozen=True)
class Range:
    low: float = SMALLEST
    high: float = LARGEST
    includes_low: bool = False
    whole: bool = False


@dataclass(frozen=True)
class Field:
    name: str
    meaning: str
    symbol: str | None = None
    quantity: Quantity | None = None  # None for text
    valid: Range = Range()
    needs_unit: bool = False  # registers store it in any unit, so none is assumed
    either_side: float | None = None  # what a value after ± is multiplied by; None if it may have none
    usual: tuple[float, float] = (0, LARGEST)  # a value outside is the first suspect for a slip

    @property
    def zero_is_empty(self) -> bool:
        return not (self.valid.includes_low and self.valid.low <= 0)


_COUNT = Range(1, includes_low=True, whole=True)
_LEVEL = Range(-100, 100, includes_low=True)

_DECLARED = (
    Field("licence_id", "The licence, kept as text exactly as stored"),
    Field("assignment_id", "The row's own key, which tells one assignment of a licence from another"),
    Field("licensee", "Who holds the licence"),
    Field("address", "The licensee's postal address, for the letters of `--split-by`"),
    Field("status", "The licence's status, for `--where`"),
    Field("designator", "The emission designator; a cell may list several"),
    Field("bandwidth_code", "The designator's first four characters, where it is stored in two columns"),
    Field("emission_class", "The designator's symbols, where it is stored in two columns"),
    Field(
        "class_width",
        "The bandwidth as a number, where the designator is stored as its class alone",
        quantity=units.FREQUENCY,
        needs_unit=True,
        either_side=2,
    ),
    Field(
        "frequency",
        "Assigned frequency; a cell may hold a list or a range",
        quantity=units.FREQUENCY,
        needs_unit=True,
    ),
    Field(
        "necessary_bandwidth",
        "A stored width that should equal the designator's",
        symbol="Bn",
        quantity=units.FREQUENCY,
        needs_unit=True,
        usual=(200, 2e9),
        either_side=2,
    ),
    Field(
        "channel_width",
        "A ceiling on the designator's bandwidth",
        usual=(2e3, 1e10),
        either_side=2,
        quantity=units.FREQUENCY,
        needs_unit=True,
    ),
    Field("system", "The radio system, such as `LTE` or `DMR`; a cell may list several"),
    Field("service", "The radio service: a word, an FCC code or an ITU class of station"),
    Field("formula", "The name of the formula to use, whatever the class"),
    Field(
        "modulation",
        "Free text that gives the family, the order and the coding: `QAM/64`, `4-level FSK`, `QPSK 3/4 RS`",
    ),
    Field("baud", "Modulation rate", symbol="B", quantity=units.SYMBOL_RATE, usual=(5, 5e9)),
    Field(
        "max_mod_freq",
        "Highest modulating frequency",
        symbol="M",
        quantity=units.FREQUENCY,
        usual=(25, 1.3e7),
    ),
    Field(
        "max_mod_freq_2",
        "Highest modulating frequency of the other sideband",
        quantity=units.FREQUENCY,
        usual=(25, 1.3e7),
    ),
    Field(
        "min_mod_freq",
        "Lowest modulating frequency; zero is a value",
        quantity=units.FREQUENCY,
        valid=Range(0, includes_low=True),
        usual=(10, 1e6),
    ),
    Field(
        "deviation", "Peak deviation", symbol="D", quantity=units.FREQUENCY, usual=(20, 3e7), either_side=1
    ),
    Field(
        "shift",
        "Total frequency shift, which is 2D",
        quantity=units.FREQUENCY,
        usual=(40, 6e7),
        either_side=2,
    ),
    Field("k", "The formula's numerical factor", symbol="K", quantity=units.RATIO, usual=(0.3, 10)),
    Field("subcarrier", "Subcarrier frequency", symbol="C", quantity=units.FREQUENCY, usual=(100, 2e7)),
    Field(
        "top_channel_freq",
        "Centre frequency of the highest telegraph channel",
        quantity=units.FREQUENCY,
        usual=(100, 1e5),
    ),
    Field("fax_rate", "Black and white elements a second", symbol="N", quantity=units.ELEMENT_RATE),
    Field("channels", "Number of multiplexed channels", symbol="Nc", quantity=units.COUNT, valid=_COUNT),
    Field("synchronised", "Whether the two telegraph channels are in step: yes or no"),
    Field(
        "channel_deviation",
        "R.m.s. deviation of one channel",
        quantity=units.FREQUENCY,
        usual=(1e3, 2e6),
        either_side=1,
    ),
    Field(
        "pilot_freq", "Continuity pilot frequency", symbol="fp", quantity=units.FREQUENCY, usual=(1e4, 2e7)
    ),
    Field("pilot_deviation", "R.m.s. deviation that the pilot causes", quantity=units.FREQUENCY),
    Field(
        "load_db", "Load above the reference level, for 4 to 11 channels", quantity=units.LEVEL, valid=_LEVEL
    ),
    Field(
        "talker_level_db",
        "Average talker level X, for 12 channels and more",
        quantity=units.LEVEL,
        valid=_LEVEL,
    ),
    Field(
        "pulse_width", "Pulse length at half amplitude", symbol="t", quantity=units.TIME, usual=(1e-10, 5e-4)
    ),
    Field("rise_time", "A pulse's rise time", symbol="tr", quantity=units.TIME, usual=(1e-11, 5e-5)),
    Field(
        "chirp_width",
        "The frequency sweep of a chirp, FMCW or LoRa",
        symbol="Bc",
        quantity=units.FREQUENCY,
        usual=(1e4, 1e10),
        either_side=2,
    ),
    Field("range_resolution", "A radar's range resolution", quantity=units.LENGTH),
    Field("tv_lines", "Lines of the television system", quantity=units.COUNT, valid=_COUNT),
    Field("bit_rate", "Bit rate", symbol="R", quantity=units.BIT_RATE, usual=(40, 2e10)),
    Field(
        "states",
        "Number of signalling states",
        symbol="S",
        quantity=units.COUNT,
        valid=Range(2, includes_low=True, whole=True),
    ),
    Field("roll_off", "The filter's roll-off α", quantity=units.RATIO, valid=Range(high=1), usual=(0.03, 1)),
    Field(
        "fec_rate",
        "The error correction's code rate, as `3/4` or `0.75`",
        quantity=units.FRACTION,
        valid=Range(high=1),
        usual=(0.2, 1),
    ),
    Field("ofdm_subcarriers", "Number of OFDM subcarriers", quantity=units.COUNT, valid=_COUNT),
    Field("subcarrier_spacing", "Spacing of OFDM subcarriers", quantity=units.FREQUENCY, usual=(500, 1e7)),
    Field(
        "deviation_ratio",
        "Deviation ratio or modulation index, which gives D where that is not stored",
        quantity=units.RATIO,
        usual=(0.1, 30),
    ),
    Field("description", "Free text with the modulation and its figures: `QPSK 2 Msps, alpha 0.25`"),
)

FIELDS = {field.name: field for field in _DECLARED}
NUMERIC_FIELDS = tuple(field.name for field in _DECLARED if field.quantity)
# They go with a row, and no rule reads them.
LABEL_FIELDS = ("licence_id", "licensee", "status", "assignment_id", "address")
DESIGNATOR_FIELDS = ("designator", "bandwidth_code", "emission_class")
FIELD_OF_SYMBOL = {field.symbol: field.name for field in _DECLARED if field.symbol}


def is_parameter(name: str) -> bool:
    """Whether it is a field that bears on an emission, and no mere label."""
    return name in FIELDS and name not in LABEL_FIELDS


_PLAIN_NAMES = {
    "licence_id": "licence",
    "max_mod_freq": "highest modulating frequency",
    "max_mod_freq_2": "highest frequency of the second sideband",
    "min_mod_freq": "lowest modulating frequency",
    "top_channel_freq": "highest channel frequency",
    "pilot_freq": "pilot frequency",
    "load_db": "load",
    "talker_level_db": "talker level",
    "baud": "symbol rate",
    "fec_rate": "code rate",
    "roll_off": "roll-off",
    "tv_lines": "number of lines",
    "ofdm_subcarriers": "number of subcarriers",
    "k": "factor K",
    "necessary_bandwidth": "stored bandwidth",
    "shift": "frequency shift",
    "chirp_width": "sweep",
    "channels": "number of channels",
    "states": "number of states",
    "synchronised": "synchronisation",
    "class_width": "bandwidth",
}


def plain_name(field: str) -> str:
    """A field's name for a reader who has no manual."""
    return _PLAIN_NAMES.get(field, field.replace("_", " "))
