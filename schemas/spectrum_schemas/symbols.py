"""The five symbols of a class of emission (RR Appendix 1)."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product


@dataclass(frozen=True)
class Symbol:
    ordinal: str
    subject: str
    meanings: Mapping[str, str]

    @property
    def allowed(self) -> str:
        return "".join(self.meanings)


UNUSED = "-"

CARRIER = Symbol(
    "first",
    "modulation of the carrier",
    {
        "N": "unmodulated carrier",
        "A": "double sideband",
        "H": "single sideband, full carrier",
        "R": "single sideband, reduced or variable carrier",
        "J": "single sideband, suppressed carrier",
        "B": "independent sidebands",
        "C": "vestigial sideband",
        "F": "frequency modulation",
        "G": "phase modulation",
        "D": "amplitude and angle modulation",
        "P": "unmodulated pulses",
        "K": "pulses modulated in amplitude",
        "L": "pulses modulated in width",
        "M": "pulses modulated in position",
        "Q": "pulses with angle modulation inside the pulse",
        "V": "other pulses",
        "W": "another combination of amplitude, angle and pulse",
        "X": "other",
    },
)
SIGNAL = Symbol(
    "second",
    "modulating signal",
    {
        "0": "no modulating signal",
        "1": "one digital channel, no subcarrier",
        "2": "one digital channel on a subcarrier",
        "3": "one analogue channel",
        "7": "several digital channels",
        "8": "several analogue channels",
        "9": "digital and analogue channels",
        "X": "other",
    },
)
INFORMATION = Symbol(
    "third",
    "information",
    {
        "N": "no information",
        "A": "telegraphy, received by ear",
        "B": "telegraphy, received automatically",
        "C": "facsimile",
        "D": "data, telemetry or telecommand",
        "E": "telephony or sound broadcasting",
        "F": "video",
        "W": "a combination",
        "X": "other",
    },
)
DETAIL = Symbol(
    "fourth",
    "signal detail",
    {
        "A": "two-state code whose elements differ in number or length",
        "B": "uniform two-state code without error correction",
        "C": "uniform two-state code with error correction",
        "D": "four-state code",
        "E": "multi-state code, one state a signal element",
        "F": "multi-state code, one state or group a character",
        "G": "broadcast sound, mono",
        "H": "broadcast sound, stereo or quadraphonic",
        "J": "commercial sound",
        "K": "commercial sound, inverted or band-split",
        "L": "commercial sound with a separate FM level control",
        "M": "monochrome",
        "N": "colour",
        "W": "a combination",
        "X": "other",
        UNUSED: "not given",
    },
)
MULTIPLEXING = Symbol(
    "fifth",
    "multiplexing",
    {
        "N": "none",
        "C": "code division",
        "F": "frequency division",
        "T": "time division",
        "W": "frequency and time division",
        "X": "other",
        UNUSED: "not given",
    },
)

SYMBOLS = (CARRIER, SIGNAL, INFORMATION, DETAIL, MULTIPLEXING)
MANDATORY_SYMBOLS = 3

CLASSES = tuple(map("".join, product(*(symbol.allowed for symbol in SYMBOLS[:MANDATORY_SYMBOLS]))))
