"""The pandera model of a register, whose checks decide what is well formed and what is in range."""

from functools import cache, reduce
from operator import and_
from typing import Any

import polars as pl

from spectrum_schemas.designator import DESIGNATOR
from spectrum_schemas.fields import FIELDS, NUMERIC_FIELDS, Range
from spectrum_schemas.validation import pa


def _number(valid: Range) -> Any:
    bounds = {"min_value": valid.low, "max_value": valid.high, "include_min": valid.includes_low}
    return pa.Field(in_range=bounds, nullable=True, coerce=True)


# Built from the declarations, so that a field is still written down only once.
_Parameters: Any = type(
    "_Parameters",
    (pa.DataFrameModel,),
    {"__annotations__": dict.fromkeys(NUMERIC_FIELDS, float | None)}
    | {name: _number(FIELDS[name].valid) for name in NUMERIC_FIELDS},
)


class Register(_Parameters):  # type: ignore[misc]
    """One emission a row: a well-formed designator, and any of the numeric fields in base units.

    Validate a `DataFrame`: of a `LazyFrame`, pandera checks the column types alone.
    """

    designator: str

    @pa.check("designator", error="a well-formed emission designator, such as 16K0F3E")
    def well_formed(cls, data: pa.PolarsData) -> pl.LazyFrame:  # noqa: N805
        return data.lazyframe.select(pl.col(data.key).str.contains(f"^{DESIGNATOR}$"))

    @classmethod
    def validate(cls, check_obj: Any, *args: Any, **options: Any) -> Any:
        """Validate a frame. A pandas frame is checked as a polars one, and given back as it is."""
        if not type(check_obj).__module__.startswith("pandas"):
            return super().validate(check_obj, *args, **options)
        known = (name for name in ("designator", *NUMERIC_FIELDS) if name in check_obj.columns)
        # Not by way of Arrow, which may not be installed.
        values = {n: check_obj[n].astype(object).where(check_obj[n].notna(), None).tolist() for n in known}
        super().validate(pl.DataFrame(values, strict=False), *args, **options)
        return check_obj

    @pa.check(*(name for name in NUMERIC_FIELDS if FIELDS[name].valid.whole))
    def whole_number(cls, data: pa.PolarsData) -> pl.LazyFrame:  # noqa: N805
        return data.lazyframe.select(pl.col(data.key) == pl.col(data.key).floor())


def passes(values: pl.Series) -> pl.Series:
    """Whether each value meets the model's checks for the column of that name. Nulls pass.

    Each check is called by itself, because environment variables can switch `validate` off.
    """
    frame = values.to_frame().lazy()
    outputs: list[pl.LazyFrame] = [check(frame, values.name).check_output for check in _checks(values.name)]
    return reduce(and_, (output.collect(engine="in-memory").to_series() for output in outputs))


@cache
def _checks(column: str) -> list[pa.Check]:
    return list(Register.to_schema().columns[column].checks)
