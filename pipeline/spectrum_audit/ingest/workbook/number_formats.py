"""What a stored number means, given its number format. This is decided here for every kind of workbook.

The number keeps all its digits, however few are shown. A format matters only where it changes what a person
reads: a date, a percentage, a unit, a scale, or the padding of an id.
"""

import operator
import re
from collections.abc import Sequence
from functools import cache
from itertools import groupby
from typing import NamedTuple

import polars as pl

from spectrum_audit.ingest.table import number_text, with_typed_mark
from spectrum_schemas.units import is_unit

DATE = "yyyy-mm-dd"
BUILT_IN = {9: "0%", 10: "0%"} | dict.fromkeys(
    [*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)], DATE
)

_TOKEN = re.compile(
    r'"(?P<quoted>[^"]*)"|[\\!](?P<escaped>.)|\[(?P<bracket>[^\]]*)\]|[_*].|(?i:general)|G/\w+|[Ee][-+]|.',
    re.DOTALL,
)
_CONDITION = re.compile(r"(<=|>=|<>|<|>|=)\s*(-?[0-9.]*[0-9](?:[Ee][-+]?[0-9]+)?)")
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_TEXT = pl.col("text")
_VALUE = pl.col("text").cast(pl.Float64, strict=False)


class _Section(NamedTuple):
    condition: tuple[str, float] | None
    is_date: bool
    scale: float
    unit: str | None
    picture: tuple[str, ...]  # of an id: "0" for each digit, and the text between them

    @property
    def matters(self) -> bool:
        return self.is_date or self.scale != 1 or bool(self.unit or self.picture)


def _section(tokens: Sequence[re.Match[str]]) -> _Section:
    condition = None
    skeleton = ""
    literals = ""
    picture = []
    for token in tokens:
        literal = token["quoted"] or token["escaped"] or ""
        bracket = token["bracket"]
        if bracket is not None:
            condition = (found[1], float(found[2])) if (found := _CONDITION.fullmatch(bracket)) else condition
            literal = bracket[1:].partition("-")[0] if bracket.startswith("$") else ""
            skeleton += "h" if re.fullmatch("(?i)h+|m+|s+", bracket) else ""
        elif len(token[0]) == 1 and (token[0] in "-/() :" or not token[0].isascii()):
            literal = token[0]
        elif not literal and token[0][0] not in '_*"':
            skeleton += token[0] if len(token[0]) == 1 else "#"
            picture.append(token[0])
        literals += literal
        if literal:
            picture.append(f"'{literal}")
    commas = re.search(r"[0#?](,+)(?![,0#?])", skeleton)
    scale = (100.0 if "%" in skeleton else 1.0) / 1000.0 ** (len(commas[1]) if commas else 0)
    word = literals.strip(" ±()-\u00a0")
    unit = "%" if "%" in skeleton else word if is_unit(word) or word in ("k", "K", "M", "G") else None
    is_id = not unit and re.fullmatch("0+", skeleton) and (len(skeleton) > 1 or word)
    is_date = bool(re.search("(?i)[dmyhs]", skeleton))
    return _Section(condition, is_date, scale, unit, tuple(picture) if is_id else ())


@cache
def _sections(code: str) -> list[_Section]:
    """A format's sections for numbers above zero. Others get the same unit and scale, and keep their sign."""
    parts = [
        list(tokens)
        for is_break, tokens in groupby(_TOKEN.finditer(code[:500]), lambda t: t[0] == ";")
        if not is_break
    ]
    sections = [_section(tokens) for tokens in parts[:3]]
    return sections if any(section.condition for section in sections) else sections[:1]


def if_it_matters(code: str | None) -> str | None:
    return code if code and any(section.matters for section in _sections(code)) else None


def is_date_format(code: str) -> bool:
    return _sections(code)[0].is_date


def scale_of(code: str) -> float:
    """What a format multiplies the stored number by: 100 for per cent."""
    return _sections(code)[0].scale


def _as_id(picture: Sequence[str]) -> pl.Expr:
    digits = _TEXT.str.zfill(picture.count("0"))
    parts = []
    left = picture.count("0")
    for token in picture:
        if token != "0":
            parts.append(pl.lit(token[1:]))
            continue
        is_first = left == picture.count("0")
        left = left - 1
        parts.append(
            digits.str.head(digits.str.len_chars() - left) if is_first else digits.str.slice(-left - 1, 1)
        )
    return pl.when(_TEXT.str.contains("^[0-9]+$") & ~pl.col("is_parameter")).then(
        pl.concat_str(parts).str.strip_chars()
    )


def _read(section: _Section, from_1904: bool) -> pl.Expr:
    if section.is_date:
        serial = _VALUE.clip(0, 2_958_465).cast(pl.Int32, strict=False)
        return (serial - (24_107 if from_1904 else 25_569)).cast(pl.Date).cast(pl.String)
    if section.picture:
        return _as_id(section.picture)
    number = _TEXT if section.scale == 1 else number_text((_VALUE * section.scale).round_sig_figs(14))
    number = pl.when("is_parameter").then(with_typed_mark(number)).otherwise(number)
    return number + f" {section.unit}" if section.unit else number


def as_read(cells: pl.DataFrame, from_1904: bool) -> pl.DataFrame:
    """Turn the `text` of each number into what a person reads. `is_parameter` says that it is no id."""
    marked = (
        pl.when(pl.col("is_number") & pl.col("is_parameter")).then(with_typed_mark(_TEXT)).otherwise(_TEXT)
    )
    texts = cells.select(marked.alias("text")).to_series()
    formatted = cells.with_row_index("at").filter("is_number", pl.col("format").is_not_null())
    for (code,), part in formatted.partition_by("format", as_dict=True).items():
        choices = [
            pl.when(_COMPARISONS[s.condition[0]](_VALUE, s.condition[1]) if s.condition else True).then(
                _read(s, from_1904)
            )
            for s in _sections(code)
        ]
        texts.scatter(part["at"], part.select(pl.coalesce(*choices, marked)).to_series())
    return cells.with_columns(texts)
