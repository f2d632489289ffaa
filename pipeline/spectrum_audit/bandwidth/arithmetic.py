"""Arithmetic as a formula writes it, such as `2*M + 2*D*K`. One text gives the expression and the working."""

import ast
import operator
import re
from collections.abc import Callable, Mapping

import polars as pl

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
_TERM = re.compile(r"\b[^\W\d]\w*\b(?!\()")


def terms_in(arithmetic: str) -> list[str]:
    """The names that stand for values, in order of appearance."""
    return list(dict.fromkeys(_TERM.findall(arithmetic)))


def as_expression(arithmetic: str, value_of: Callable[[str], pl.Expr]) -> pl.Expr:
    """The arithmetic as polars evaluates it. It is null where any of its terms is."""

    def convert(node: ast.expr) -> pl.Expr:
        match node:
            case ast.Constant(value=int() | float() as number):
                return pl.lit(number, pl.Float64)
            case ast.Name(id=name):
                return value_of(name)
            case ast.BinOp(left=left, op=op, right=right):
                return _OPERATORS[type(op)](convert(left), convert(right))
            case ast.Call(func=ast.Name(id=name), args=arguments):
                return _FUNCTIONS[name](*map(convert, arguments))
        raise ValueError(f"cannot evaluate {arithmetic}")

    return convert(ast.parse(arithmetic, mode="eval").body)


def as_printed(arithmetic: str) -> str:
    """The arithmetic as the standard prints it: `2M + 2DK`."""
    with_dots = re.sub(r"(?<=[a-z])\*(?=[a-z])", "·", arithmetic)
    return _with_signs(with_dots.replace("*", ""))


def as_template(arithmetic: str) -> str:
    """The arithmetic with room for its values: `2×{M} + 2×{D}×{K}`."""
    return _with_signs(_TERM.sub(r"{\g<0>}", arithmetic).replace("*", "×"))


def _with_signs(text: str) -> str:
    return text.replace("-", "−").replace("sqrt", "√")
