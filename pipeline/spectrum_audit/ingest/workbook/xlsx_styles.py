"""The number formats that change what a person reads in a cell."""

import re
from dataclasses import dataclass, field
from datetime import date, timedelta

import polars as pl

from spectrum_audit.ingest.workbook.xml_parts import Part, attributes, children, local
from spectrum_schemas.units import BIT_RATE, FREQUENCY, SYMBOL_RATE, TIME

_BUILT_IN_DATES = {*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)}
_LITERALS = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]|_.|\*.')
_NUMBER_WITH_UNIT = re.compile(r'(?:General|[#0,.]*[#0])(?:\\? )?"([^"]+)"')


def date_text(serial: float, from_1904: bool) -> str:
    try:
        return str((date(1904, 1, 1) if from_1904 else date(1899, 12, 30)) + timedelta(days=serial))
    except (OverflowError, ValueError):
        return "#DATE"


@dataclass
class NumberStyles:
    """Keyed by a cell's `s` attribute."""

    from_1904: bool
    dates: list[str] = field(default_factory=list)  # Excel turns a typed 2.5 into 2 May
    digits: dict[str, int] = field(default_factory=dict)  # 00000 gives an id its leading zeros
    units: dict[str, str] = field(default_factory=dict)  # 0.0 "kHz"

    def read(self, part: Part) -> None:
        codes: dict[str, str] = {}
        for element in part.elements("numFmts", "cellXfs"):
            if local(element.tag) == "numFmts":
                codes = {f.get("numFmtId", ""): f.get("formatCode", "") for f in element}
                continue
            for index, style in enumerate(children(element, "xf")):
                identifier = attributes(style).get("numFmtId", "0")
                self._add(str(index), identifier, codes.get(identifier))

    def _add(self, style: str, identifier: str, code: str | None) -> None:
        if code is None:
            if identifier.isdecimal() and int(identifier) in _BUILT_IN_DATES:
                self.dates.append(style)
        elif re.search("[dmyhs]", _LITERALS.sub("", code), re.IGNORECASE):
            self.dates.append(style)
        elif re.fullmatch("00+", code):
            self.digits[style] = len(code)
        elif (match := _NUMBER_WITH_UNIT.fullmatch(code)) and any(
            quantity.find(match[1]) for quantity in (FREQUENCY, BIT_RATE, SYMBOL_RATE, TIME)
        ):
            self.units[style] = match[1].strip()

    @property
    def special(self) -> list[str]:
        return [*self.dates, *self.digits, *self.units]

    def shown(self, text: pl.Expr, style: pl.Expr) -> pl.Expr:
        """The text of a number in one of the special styles."""
        serial = text.cast(pl.Float64, strict=False).clip(0, 2_958_465).cast(pl.Int32, strict=False)
        day = (serial - (24_107 if self.from_1904 else 25_569)).cast(pl.Date).cast(pl.String)
        digits = style.replace_strict(self.digits, default=0, return_dtype=pl.UInt32)
        unit = style.replace_strict(self.units, default=None, return_dtype=pl.String)
        exact = pl.when(text.str.contains(r"\.[0-9]{3}$")).then(text + "0").otherwise(text)
        number = pl.coalesce(exact + " " + unit, text.str.zfill(digits))
        return pl.when(style.is_in(self.dates)).then(day.fill_null(text)).otherwise(number)
