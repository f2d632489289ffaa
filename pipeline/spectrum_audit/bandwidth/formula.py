"""How a formula is declared."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import polars as pl

from spectrum_audit.bandwidth.arithmetic import as_expression
from spectrum_schemas.fields import FIELD_OF_SYMBOL, FIELDS

ANNEX_TABLE = "47 CFR 2.202(g)"
PRACTICE = "measurement and practice"
ANY_CLASS = "xxx"
ALWAYS = pl.lit(True)
NEVER = pl.lit(False)
WIDEST_CHANNEL_HZ = 25e3  # up to here, an emission is often filed by its channel
_NO_HERTZ = pl.lit(None, pl.Float64)


def given(name: str) -> pl.Expr:
    return pl.col(name).is_not_null()


def absent(name: str) -> pl.Expr:
    return pl.col(name).is_null()


@dataclass(frozen=True)
class Span:
    """The widths that are plausible, from the measured one to the widest honest convention."""

    low: str
    high: str
    when: pl.Expr = ALWAYS
    channel: str | None = None  # how wide its channel may be, if it is narrow and nothing gives its shape
    is_open: pl.Expr = NEVER  # where it has no upper bound


@dataclass(frozen=True)
class Variant:
    """One way to evaluate a formula. Where several apply, any that agrees verifies.

    Arithmetic is in Python's syntax, over the standard's symbols and the names in `terms`.
    """

    arithmetic: str | None = None  # None where there is only a span
    typical_k: float | None = None
    when: pl.Expr = ALWAYS
    terms: Mapping[str, pl.Expr | str] = field(default_factory=dict)  # a text is arithmetic too
    span: Span | None = None
    condition: str = ""  # `when` and `terms`, in words
    is_binding: bool = True  # False if it may bear a designator out but never contradict one
    can_confirm: bool = True  # False if it may contradict a designator but never bear one out
    is_rate: bool = False  # it rests on a rate that may be meant otherwise, so it only warns
    is_bound: bool = False  # it rests on part of the data and on what is usual, so it only warns
    is_suggested: bool = True  # False if its figure rests on a value that is not stored
    source: str | None = None  # where it is not in the text that its formula comes from

    @property
    def may_be_channel(self) -> bool:
        return bool(self.span and self.span.channel)

    def value_of(self, name: str) -> pl.Expr:
        """The expression that one of its terms stands for."""
        term = self.terms.get(name, pl.col(FIELD_OF_SYMBOL.get(name, name)))
        value = self.hertz(term) if isinstance(term, str) else term
        if name == "K" and self.typical_k is not None:
            return value.fill_null(self.typical_k)
        return value

    def hertz(self, arithmetic: str) -> pl.Expr:
        return as_expression(arithmetic, self.value_of)

    @cached_property
    def figure(self) -> pl.Expr:
        """The width that verifies a designator."""
        return self.hertz(self.arithmetic) if self.arithmetic else _NO_HERTZ

    @cached_property
    def bounds(self) -> tuple[pl.Expr, pl.Expr]:
        """The least and the greatest width that is plausible."""
        if not self.span:
            return _NO_HERTZ, _NO_HERTZ
        high = self.hertz(self.span.high)
        if self.span.channel:
            has_no_shape = absent("roll_off") & absent("deviation")
            channel = self.hertz(self.span.channel).clip(upper_bound=WIDEST_CHANNEL_HZ)
            high = pl.when(has_no_shape & (channel > high)).then(channel).otherwise(high)
        return pl.when(self.span.when).then(self.hertz(self.span.low)), pl.when(self.span.when).then(high)


# Spreading, hopping and further carriers make an emission wider than its rate shows.
MAY_BE_WIDER = (
    pl.col("is_wider") | (pl.col("channels") > 1) | pl.col("full_class").str.slice(4).is_in(list("CFW"))
).fill_null(False)


@dataclass(frozen=True)
class Formula:
    name: str
    title: str
    classes: str  # as in "A1x R3E", where x is any symbol
    needs: tuple[str, ...]  # any one of these sets of fields, each separated by spaces
    variants: tuple[Variant, ...]
    selects: pl.Expr = ALWAYS  # besides the class; a `formula` cell overrides both
    condition: str = ""  # `selects`, in words
    families: tuple[str, ...] = ()  # the modulations for which its fields are the ones to ask for
    is_fallback: bool = False  # it only gives a bound where no other formula has its fields
    is_filed_by_channel: bool = False  # its designator often gives the channel's own width
    is_keyed: bool = False  # its deviation is half of a shift
    is_digital: bool = False  # it has no upper bound where the emission `MAY_BE_WIDER`
    # By field, when its value is ordinary for such an emission, besides lying in its `usual` range.
    ordinary: Mapping[str, pl.Expr] = field(default_factory=dict)
    # By cause, when the designator shows a mistake that is often made with this formula.
    mistakes: Mapping[str, pl.Expr] = field(default_factory=dict)
    customary: pl.Expr | None = None  # a width that offices often file, though it does not verify
    least_k: float = 0.0
    source: str = ANNEX_TABLE

    def covers(self, symbols: str) -> bool:
        """Whether it is for this class. Phase modulation counts as frequency modulation."""
        patterns = self.classes.replace("x", ".").replace(" ", "|")
        return any(re.match(patterns, form) for form in (symbols, re.sub("^G", "F", symbols)))

    def outcome(self, variant: Variant) -> dict[str, pl.Expr]:
        """One of its variants' results."""
        low, high = variant.bounds
        is_open = variant.span.is_open if variant.span else NEVER
        if self.is_digital:
            is_open |= MAY_BE_WIDER
        if is_open is not NEVER:
            low = pl.when(is_open).then(pl.coalesce(low, variant.figure)).otherwise(low)
            high = pl.when(is_open & low.is_not_null()).then(math.inf).otherwise(high)
        return {"computed_hz": variant.figure, "from_hz": low, "to_hz": high, "applies": variant.when}

    @cached_property
    def columns(self) -> list[str]:
        """The columns that it reads."""
        names = " ".join(self.needs).split() + self.selects.meta.root_names()
        for variant in self.variants:
            for expression in self.outcome(variant).values():
                names += expression.meta.root_names()
        return list(dict.fromkeys(names))

    @cached_property
    def fields(self) -> list[str]:
        """The fields that it reads."""
        return [name for name in self.columns if name in FIELDS]
