"""The four-character bandwidth code: encoding, decoding, and the interval that a code stands for."""

import polars as pl

from spectrum_schemas.designator import CODE_LENGTH, UNIT_LETTERS

CODE_COUNT = 11_799
CODES_A_DECADE = 900
_SMALLEST_POWER = -3  # H001 is 0.001 Hz
# Absorbs binary rounding, so that a value that is exactly on an edge in decimal counts as on it.
NOISE = 1e-13


def _scale(digits: pl.Expr, power: pl.Expr) -> pl.Expr:
    """digits × 10^power. Negative powers of ten are inexact in binary, so those divide."""
    return digits * 10.0 ** power.clip(lower_bound=0) / 10.0 ** (-power).clip(lower_bound=0)


def code_number(hertz: pl.Expr) -> pl.Expr:
    """The nearest code's place among all codes, from 1; ties go up. Null outside their range."""
    power = (hertz.log10().floor() - 2).clip(lower_bound=_SMALLEST_POWER)
    digits = (_scale(hertz, -power) * (1 + NOISE) + 0.5).floor()
    # 1,000 digits of one decade is 100 of the next, so a carry needs no care.
    number = (power - _SMALLEST_POWER) * CODES_A_DECADE + digits
    return pl.when(number.is_between(1, CODE_COUNT)).then(number).cast(pl.Int32)


def digits_of(number: pl.Expr) -> pl.Expr:
    """The three digits of the code with this number, as 160 for 16K0."""
    return (number - 100) % CODES_A_DECADE + 100


def with_digits_swapped(hertz: pl.Expr, number: pl.Expr) -> list[pl.Expr]:
    """The two widths that swapping neighbouring digits gives; null where that is no other code."""
    digits = digits_of(number)
    first = digits // 100
    second = digits // 10 % 10
    third = digits % 10
    swaps = (100 * second + 10 * first + third, 100 * first + 10 * third + second)
    return [pl.when(swap >= 100, swap != digits).then(hertz * swap / digits) for swap in swaps]


def encode(hertz: pl.Expr) -> pl.Expr:
    return code_number(hertz).map_batches(_spell, pl.String, is_elementwise=True)


def _spell(numbers: pl.Series) -> pl.Series:
    number = pl.col("number")
    decade = pl.col("decade")
    text = pl.col("text")
    whole_digits = pl.when(decade == 0).then(0).otherwise((decade - 1) % 3 + 1)
    letter = pl.lit("".join(UNIT_LETTERS)).str.slice((decade - 1).clip(lower_bound=0) // 3, 1)
    return (
        numbers.to_frame("number")
        .with_columns(decade=((number - 100) // CODES_A_DECADE).clip(lower_bound=0))
        .with_columns(text=(number - decade * CODES_A_DECADE).cast(pl.String).str.zfill(3))
        .select(text.str.head(whole_digits) + letter + text.str.slice(whole_digits))
        .to_series()
    )


def with_interval(frame: pl.DataFrame, designator: pl.Expr, tolerance_percent: float = 0) -> pl.DataFrame:
    """Add `stated_hz`, the interval's lower end `low_hz`, and the bounds that `agrees` uses.

    `designator` must start with a well-formed code, or be null.
    """
    code = designator.str.head(CODE_LENGTH)
    digits = pl.col("_digits")
    power = pl.col("_power")
    low = pl.col("low_hz")
    high = pl.col("_high")
    letter_at = pl.col("_letter_at")
    letter_power = code.str.slice(letter_at, 1).replace_strict(UNIT_LETTERS, return_dtype=pl.Float64)
    # Below 100 the previous code is a decade finer, so the interval is lopsided.
    half_step_down = pl.when((digits == 100) & (power > _SMALLEST_POWER)).then(0.05).otherwise(0.5)
    widening = tolerance_percent / 100

    def half_of_fourth_figure(edge: pl.Expr) -> pl.Expr:
        return (0.5 * 10.0 ** (edge.log10().floor() - 3)).fill_nan(0)

    return (
        frame.with_columns(_letter_at=code.str.find("[HKMG]"))
        .with_columns(
            _digits=(code.str.head(letter_at) + code.str.slice(letter_at + 1)).cast(pl.Float64),
            _power=letter_power + letter_at - 3,
        )
        .with_columns(
            stated_hz=_scale(digits, power),
            low_hz=_scale(digits - half_step_down, power) * (1 - widening) * (1 - NOISE),
            _high=_scale(digits + 0.5, power) * (1 + widening),
        )
        .with_columns(
            agrees_from=low - half_of_fourth_figure(low),
            agrees_below=(high + half_of_fourth_figure(high)) * (1 - NOISE),
        )
        .drop("_letter_at", "_digits", "_power", "_high")
    )


def overlaps(low: pl.Expr, high: pl.Expr) -> pl.Expr:
    """Whether any bandwidth from `low` to `high` agrees with the code."""
    return (high >= pl.col("agrees_from")) & (low < pl.col("agrees_below"))


def agrees(hertz: pl.Expr) -> pl.Expr:
    """Whether a bandwidth lies in the code's interval, as it is or rounded to four figures."""
    return overlaps(hertz, hertz)
