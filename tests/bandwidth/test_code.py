import re
from decimal import ROUND_HALF_UP, Decimal
from itertools import product

import polars as pl
import pytest

from spectrum_audit.bandwidth.code import agrees, encode, with_interval
from spectrum_schemas.designator import CODE
from tests.support import seeds

POWERS = {"H": 0, "K": 3, "M": 6, "G": 9}
CODES = [code for code in map("".join, product("0123456789HKMG", repeat=4)) if re.fullmatch(CODE, code)]
VALUES = {
    code: Decimal(re.sub("[HKMG]", ".", code)).scaleb(POWERS[code.strip("0123456789")]) for code in CODES
}
CODE_OF = {value: code for code, value in VALUES.items()}


def encoded(values):
    return pl.DataFrame({"hz": values}, {"hz": pl.Float64}).select(encode(pl.col("hz"))).to_series().to_list()


def exact_code(value):
    step = Decimal(1).scaleb(max(value.adjusted() - 2, -3))
    return CODE_OF.get(value.quantize(step, ROUND_HALF_UP))


def test_every_code_round_trips():
    assert len(CODES) == 11_799
    hertz = with_interval(pl.DataFrame({"code": CODES}), pl.col("code"))["stated_hz"].to_list()
    assert hertz == [float(VALUES[code]) for code in CODES]
    assert encoded(hertz) == CODES


def test_every_tie_goes_up():
    ordered = sorted(CODE_OF)
    ties = [float((low + high) / 2) for low, high in zip(ordered, ordered[1:], strict=False)]  # noqa: RUF007
    assert encoded(ties) == [CODE_OF[value] for value in ordered[1:]]


def test_fuzz_the_encoder_against_exact_arithmetic():
    for rng in seeds(1):
        values = [
            Decimal(rng.randrange(1, 10 ** rng.randint(1, 11))).scaleb(rng.randint(-12, 6))
            for _ in range(20_000)
        ]
        assert encoded([float(value) for value in values]) == [exact_code(value) for value in values]


def test_what_has_no_code():
    assert encoded([0, -5, 0.0004, 999.5e9, float("inf"), float("nan"), None]) == [None] * 7


@pytest.mark.parametrize(
    ("code", "tolerance", "inside", "outside"),
    [
        ("16K0", 0, [15945, 15950, 16050, 16054.9], [15944.9, 16055]),
        ("10K0", 0, [9994.5, 10050], [9994.4, 9980]),
        ("2K89", 0, [2884.75], [2884.4]),
        ("H001", 0, [0.0005, 0.0015], [0.0004, 0.0016]),
        ("16K0", 10, [14355, 17655], [14340, 17670]),
    ],
)
def test_agreement(code, tolerance, inside, outside):
    frame = with_interval(
        pl.DataFrame({"hz": map(float, inside + outside), "code": code}), pl.col("code"), tolerance
    )
    assert frame.select(agrees(pl.col("hz"))).to_series().to_list() == [True] * len(inside) + [False] * len(
        outside
    )
