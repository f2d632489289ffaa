"""How a formula is declared. Its arithmetic is written once, and gives both the expression and the text."""

import ast
import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import polars as pl

from spectrum_audit.wording.sentences import translated
from spectrum_schemas.fields import FIELD_OF_SYMBOL, FIELDS

ANNEX_TABLE = "47 CFR 2.202(g)"
ANY_CLASS = "xxx"
ALWAYS = pl.lit(True)

_OPERATORS: Mapping[type[ast.operator], Callable[[pl.Expr, pl.Expr], pl.Expr]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}
_FUNCTIONS: Mapping[str, Callable[..., pl.Expr]] = {
    "log2": lambda value: value.log(2),
    "sqrt": lambda value: value.sqrt(),
    "min": lambda first, second: pl.when(first < second).then(first).otherwise(second),
    "max": lambda first, second: pl.when(first > second).then(first).otherwise(second),
}
TERM = re.compile(r"\b[^\W\d]\w*\b(?!\()")


def given(name: str) -> pl.Expr:
    return pl.col(name).is_not_null()


def absent(name: str) -> pl.Expr:
    return pl.col(name).is_null()


class Leeway(NamedTuple):
    """A term that the stored fields leave free within a range. Null bounds switch it off."""

    term: str
    low: pl.Expr
    high: pl.Expr
    words: str = ""  # may have the placeholders {low} and {high}
    usual: tuple[float, float] = (0, 0)  # what those stand for

    @property
    def in_words(self) -> str:
        return translated(self.words).format(low=f"{self.usual[0]:g}", high=f"{self.usual[1]:g}")


def k_between(low: float, high: float) -> Leeway:
    unstored = pl.when(absent("k"))
    words = "without a stored K, {low} to {high} is plausible"
    return Leeway("K", unstored.then(float(low)), unstored.then(float(high)), words, (low, high))


@dataclass(frozen=True)
class Reading:
    """One way to evaluate a formula. Where several apply, any that agrees verifies."""

    arithmetic: str  # in Python's syntax, over the standard's symbols and the names in `terms`
    typical_k: float | None = None
    when: pl.Expr = ALWAYS
    terms: Mapping[str, pl.Expr] = field(default_factory=dict)
    leeway: Leeway | None = None
    condition: str = ""  # `when` and `terms`, in words
    is_binding: bool = True  # False if it may bear a designator out but never contradict one
    is_exact: bool = True  # False if agreeing with it is only plausible
    is_rate: bool = False  # a symbol rate that must fit, not a bandwidth

    @cached_property
    def values(self) -> Mapping[str, pl.Expr]:
        """Each term's expression, in order of appearance."""
        values = {}
        for name in TERM.findall(self.arithmetic):
            values[name] = self.terms[name] if name in self.terms else pl.col(FIELD_OF_SYMBOL.get(name, name))
        if self.typical_k is not None:
            values["K"] = values["K"].fill_null(self.typical_k)
        return values

    def _evaluate(self, node: ast.expr, values: Mapping[str, pl.Expr]) -> pl.Expr:
        match node:
            case ast.Constant(value=int() | float() as number):
                return pl.lit(number, pl.Float64)
            case ast.Name(id=name):
                return values[name]
            case ast.BinOp(left=left, op=op, right=right):
                return _OPERATORS[type(op)](self._evaluate(left, values), self._evaluate(right, values))
            case ast.Call(func=ast.Name(id=name), args=arguments):
                return _FUNCTIONS[name](*(self._evaluate(argument, values) for argument in arguments))
        raise ValueError(f"cannot evaluate {self.arithmetic}")

    def hertz(self, **replaced: pl.Expr) -> pl.Expr:
        return self._evaluate(ast.parse(self.arithmetic, mode="eval").body, {**self.values, **replaced})

    @cached_property
    def outcome(self) -> list[pl.Expr]:
        """`computed_hz`, and the range `from_hz` to `to_hz` that is plausible."""
        low = high = pl.lit(None, pl.Float64)
        if self.leeway:
            low = self.hertz(**{self.leeway.term: self.leeway.low})
            high = self.hertz(**{self.leeway.term: self.leeway.high})
        if not self.is_exact:
            return [low.alias("computed_hz"), self.hertz().alias("from_hz"), self.hertz().alias("to_hz")]
        return [self.hertz().alias("computed_hz"), low.alias("from_hz"), high.alias("to_hz")]

    @property
    def printed(self) -> str:
        spaced = re.sub(r"(?<=[a-z])\*(?=[a-z])|\*(?=x)", "·", self.arithmetic)
        return spaced.replace("*", "").replace("-", "−").replace("sqrt", "√")


@dataclass(frozen=True)
class Formula:
    name: str
    title: str
    classes: str  # as in "A1x R3E", where x is any symbol
    needs: tuple[str, ...]  # any one of these sets of fields, each separated by spaces
    readings: tuple[Reading, ...]
    selects: pl.Expr = ALWAYS  # besides the class; a `formula` cell overrides both
    condition: str = ""  # `selects`, in words
    is_keyed: bool = False  # its deviation is half of a shift
    source: str = ANNEX_TABLE

    def covers(self, symbols: str) -> bool:
        """Phase modulation counts as frequency modulation."""
        patterns = self.classes.replace("x", ".").replace(" ", "|")
        return any(re.match(patterns, form) for form in (symbols, re.sub("^G", "F", symbols)))

    @cached_property
    def columns(self) -> list[str]:
        """The columns that it reads."""
        expressions = [self.selects, *(e for r in self.readings for e in (r.when, *r.outcome))]
        names = [name for expression in expressions for name in expression.meta.root_names()]
        return list(dict.fromkeys([*" ".join(self.needs).split(), *names]))

    @cached_property
    def fields(self) -> list[str]:
        return [name for name in self.columns if name in FIELDS]
