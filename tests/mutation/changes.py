"""The one-line changes that a mutation trial draws from."""

import ast
import copy
from pathlib import Path
from typing import NamedTuple

OPERATORS = {
    ast.Lt: ast.GtE,
    ast.LtE: ast.Lt,
    ast.Gt: ast.LtE,
    ast.GtE: ast.Gt,
    ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq,
    ast.And: ast.Or,
    ast.Or: ast.And,
    ast.BitAnd: ast.BitOr,
    ast.BitOr: ast.BitAnd,
    ast.Sub: ast.Add,
    ast.Mult: ast.Div,
    ast.Div: ast.Mult,
}
# What these hold is a type, or bears only on speed or on the order of a listing.
UNCHANGED_FIELDS = ("annotation", "returns", "decorator_list")
UNCHANGED_KEYWORDS = ("order", "strict", "rechunk", "eager")


class Change(NamedTuple):
    path: Path
    line: int
    start: int  # in bytes
    end: int
    old: str
    new: str

    def __str__(self):
        return f"{self.path}:{self.line}: {self.old} -> {self.new}"

    def applied_to(self, source):
        lines = source.split(b"\n")
        line = lines[self.line - 1]
        lines[self.line - 1] = line[: self.start] + f"({self.new})".encode() + line[self.end :]
        return b"\n".join(lines)


def changed(node):
    """The node with one thing changed, or None if it is of no kind that is changed."""
    new = copy.copy(node)
    match node:
        case ast.Compare(ops=[operator]) if type(operator) in OPERATORS:
            new.ops = [OPERATORS[type(operator)]()]
        case ast.BinOp(op=operator) | ast.BoolOp(op=operator) if type(operator) in OPERATORS:
            new.op = OPERATORS[type(operator)]()
        case ast.UnaryOp(op=ast.Not() | ast.Invert()):
            return node.operand
        case ast.Constant(value=bool()):
            new.value = not node.value
        case ast.Constant(value=int() | float()):
            new.value = 2 * node.value or 1
        case _:
            return None
    return new


def nodes_below(node):
    if isinstance(node, ast.JoinedStr) or (isinstance(node, ast.keyword) and node.arg in UNCHANGED_KEYWORDS):
        return
    yield node
    for name, value in ast.iter_fields(node):
        children = value if isinstance(value, list) else [value]
        for child in children:
            if isinstance(child, ast.AST) and name not in UNCHANGED_FIELDS:
                yield from nodes_below(child)


def changes_in(root, path):
    for node in nodes_below(ast.parse((root / path).read_bytes())):
        new = changed(node)
        if new and node.lineno == node.end_lineno:
            span = node.lineno, node.col_offset, node.end_col_offset
            yield Change(path, *span, ast.unparse(node), ast.unparse(new))
