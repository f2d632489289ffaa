"""Text to numbers in base units."""

import re
from math import isnan

import polars as pl

from spectrum_audit.ingest.table import TYPED_NUMBER
from spectrum_audit.normalise.coding import read_coding
from spectrum_audit.normalise.distinct import places_in
from spectrum_schemas.designator import ESCAPED_RETURN, FOOTNOTE_MARK
from spectrum_schemas.fields import Field
from spectrum_schemas.units import BIT_RATE, FRACTION, FREQUENCY, SYMBOL_RATE, Quantity
from spectrum_schemas.vocabulary import NO_VALUE

UNREADABLE = float("nan")

_TEXT = pl.col("text")
_PREFIXES = {"k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9}
_GROUP_SPACE = "[ '’]"
_PARTS = (
    rf"^(?P<sign>[-+]?) ?(?P<digits>[0-9.,](?:[0-9.,]|{_GROUP_SPACE}[0-9])*)"
    r"(?P<power>[eE][-+]?[0-9]+)? *(?P<unit>[^0-9.,+-].*)?$"
)
_FRACTION = r"^(?:[A-Za-z]+[ =]*)?([0-9]{1,4}) ?[/⁄] ?([0-9]{1,4})$"  # perhaps after the code's name
_EITHER_SIDE = r"^(?:±|\+ ?/? ?-) ?"
AMBIGUOUS = r"^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}(?:$|[^0-9.,eE])"


def _with_decimal(mark: str) -> str:
    """A pattern for digits in which `mark` is the decimal mark, and the other one groups thousands."""
    point = f"[{mark}]"
    group = "," if mark == "." else r"\."
    # The last alternative is the Indian grouping, 1,00,000.
    tails = (
        f"(?:{group}[0-9]{{3}})+",
        f"(?:{_GROUP_SPACE}[0-9]{{3}})+",
        f"(?:{group}[0-9]{{2}})+{group}[0-9]{{3}}",
    )
    grouped = f"[1-9][0-9]{{0,2}}(?:{'|'.join(tails)})"
    return rf"^(?:(?:[0-9]+|{grouped})(?:{point}[0-9]*)?|{point}[0-9]+)$"


def other_mark(mark: str) -> str:
    return "," if mark == "." else "."


def without_formula_quotes(text: pl.Expr) -> pl.Expr:
    return text.str.replace('^="([^"]*)"$', "${1}")


def trimmed(text: pl.Expr) -> pl.Expr:
    """The text without outer padding, even the invisible kinds; null if it says that there is no value."""
    text = text.str.replace_all(ESCAPED_RETURN, "\n", literal=True)
    stripped = text.str.strip_chars().str.strip_chars("\0\u200b\u200c\u200d\u200e\u200f\u2060\ufeff \t")
    # ="007" is how exports keep Excel from taking a text for a number.
    stripped = (
        pl.when(stripped.str.starts_with('="')).then(without_formula_quotes(stripped)).otherwise(stripped)
    )
    return pl.when(~stripped.str.to_lowercase().is_in(NO_VALUE)).then(stripped)


def without_footnote_marks(text: pl.Expr) -> pl.Expr:
    # In 2×10³ the raised digit is a power.
    power = text.str.replace_all("([×x*] ?10)([⁻¹²³⁴-⁹])", "${1}^${2}")
    return power.str.replace_all(FOOTNOTE_MARK, "${1}${2}")


def _parts(texts: pl.Series) -> pl.DataFrame:
    plain = without_footnote_marks(trimmed(_TEXT)).str.normalize("NFKC").str.replace("−", "-", literal=True)
    signed = plain.str.replace(_EITHER_SIDE, "").str.replace(
        r"^\(([0-9.,]+)\)$|^([0-9.,]+)-$", "-${1}${2}"
    )  # as accountants write it
    coded = signed.str.replace(r"^([0-9]+)([kKMG])([0-9]+)$", "${1}.${3}e0 ${2}")  # 12K5, 9k6
    # As stations are known: FM88.3, AM 1080.
    for band, unit in (("FM", "MHz"), ("AM", "kHz")):
        coded = coded.str.replace(
            rf"(?i)^{band} ?([0-9.,]+)(?: ?{unit})?$|^([0-9.,]+) ?{band}$", f"${{1}}${{2}} {unit}"
        )
    return texts.to_frame("text").select(plain, parts=coded.str.extract_groups(_PARTS)).unnest("parts")


def proven_marks(texts: pl.Series) -> pl.DataFrame:
    """Those texts that make sense with only one decimal `mark`."""
    # A number that was stored as one proves nothing, and is spared the full reading. So are plain digits.
    texts = texts.filter(~texts.str.contains(f"^[0-9.]+{TYPED_NUMBER}$"))
    is_plain = texts.str.contains("^[0-9.,]+$").all()
    parts = texts.to_frame("text").with_columns(digits="text", power=None) if is_plain else _parts(texts)
    point = pl.col("digits").str.contains(_with_decimal("."))
    comma = pl.col("digits").str.contains(_with_decimal(","))
    mark = pl.when(point).then(pl.lit(".")).otherwise(pl.lit(","))
    return parts.filter(point != comma, pl.col("power").is_null()).select("text", mark=mark)


def _parse_written(texts: pl.Series, declared: Field, factor: float | None, decimal: str) -> pl.Series:
    """Parse numbers that have padding, separators or units."""
    digits = pl.col("digits")
    unit = pl.col("unit")
    quantity = declared.quantity
    assert quantity

    def read(mark: str) -> pl.Expr:
        plain = digits.str.replace_all(f"[^0-9{mark}]", "").str.replace(",", ".", literal=True)
        return pl.when(digits.str.contains(_with_decimal(mark))).then(plain)

    # Only what could be either goes by the file's decimal mark; nobody groups digits before an exponent.
    before_power = pl.when(digits.str.contains("^[0-9]+[.,][0-9]+$") & pl.col("power").is_not_null())
    plain = pl.coalesce(
        before_power.then(digits.str.replace(",", ".")), read(decimal), read(other_mark(decimal))
    )
    number = (pl.col("sign") + plain + pl.col("power").fill_null("")).cast(pl.Float64, strict=False)
    parts = _parts(texts)
    factors = {text: _factor(text, quantity) for text in parts["unit"].drop_nulls().unique()}
    written_factor = unit.replace_strict(factors, default=None, return_dtype=pl.Float64)
    value = pl.when(unit.is_null()).then(_in_base_unit(number, factor)).otherwise(number * written_factor)
    is_readable = number.is_not_null() & (unit.is_null() | written_factor.is_not_null())
    value = pl.when(is_readable | _TEXT.is_null()).then(value).otherwise(UNREADABLE)
    value *= pl.when(_TEXT.str.contains(_EITHER_SIDE)).then(declared.either_side or UNREADABLE).otherwise(1)
    if declared.name == "frequency":  # 146.940- is a repeater's, and no accountant's negative
        value = pl.when(_TEXT.str.ends_with("-")).then(UNREADABLE).otherwise(value)
    if quantity is FRACTION:
        rates = {text: _code_rate(text) for text in parts["text"].drop_nulls().unique()}
        named = {text: rate for text, rate in rates.items() if rate is None or not isnan(rate)}
        rate = _TEXT.replace_strict(named, default=None, return_dtype=pl.Float64)
        value = pl.when(_TEXT.is_in(list(named))).then(rate).otherwise(value)
    return parts.select(value).to_series()


def _code_rate(text: str) -> float | None:
    """The inner code's rate in a text such as `TPC 7/8`; None if it names only an outer code."""
    coding = read_coding(text)
    if fraction := re.fullmatch(_FRACTION, coding.rest.strip(" +&,()")):  # such as 4/3, or 2/4
        return int(fraction[1]) / int(fraction[2]) if int(fraction[2]) else UNREADABLE
    if re.search("[0-9#]", coding.rest) or len(coding.rates) > 1:
        return UNREADABLE
    return min(coding.rates, default=None if coding.outer_rate else UNREADABLE)


def _factor(text: str, quantity: Quantity) -> float | None:
    if text in _PREFIXES and quantity in (FREQUENCY, BIT_RATE, SYMBOL_RATE):
        return _PREFIXES[text]
    if quantity is FREQUENCY and text == "H":
        return 1.0
    is_word = text[0].isalpha() or text == "%"
    unit = quantity.find(text) if is_word and text[-1] not in "?!*)+" else None
    return unit.factor if unit else None  # so mHz is MHz: no register has millihertz


def _in_base_unit(number: pl.Expr, factor: float | None) -> pl.Expr:
    """Bring a number to its base unit. With no known unit it is no value, unless it is wrong in any."""
    return pl.when((number < 0) | ~number.is_finite()).then(number) if factor is None else number * factor


def parse_numbers(texts: pl.Series, declared: Field, factor: float | None, decimal: str) -> pl.Series:
    """Read a column's texts as numbers in the field's base unit.

    Null where there is no value, and NaN where it is unreadable. `factor` serves cells with no unit.
    """
    plain = texts
    if decimal == ",":
        with_point = pl.when(~_TEXT.str.contains(".", literal=True)).then(
            _TEXT.str.replace(",", ".", literal=True)
        )
        plain = texts.to_frame("text").select(with_point).to_series()
    numbers = plain.cast(pl.Float64, strict=False).rechunk()
    if isnan(numbers.sum()):  # the word, which is no value
        numbers = numbers.fill_nan(None)
    values = numbers * factor if factor else pl.select(_in_base_unit(pl.lit(numbers), None)).to_series()
    if numbers.null_count() == texts.null_count():
        return values
    rest = (numbers.is_null() & texts.is_not_null() & (texts != "")).arg_true()
    if rest.is_empty():
        return values
    written = texts.gather(rest)
    distinct = written.unique()
    parsed = _parse_written(distinct, declared, factor, decimal)
    return values.scatter(rest, parsed.gather(places_in(written, distinct)))
