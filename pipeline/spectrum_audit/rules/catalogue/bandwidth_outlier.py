from collections.abc import Callable
from typing import NamedTuple

import polars as pl

from spectrum_audit.bandwidth.code import CODES_A_DECADE, encode
from spectrum_audit.bandwidth.working import figure, width
from spectrum_audit.normalise.emissions import Context
from spectrum_audit.radio.slips import FAR_POINT_SLIPS, POINT_SLIPS, UNIT_SLIPS
from spectrum_audit.rules.bands import IS_PLAIN_LIMIT
from spectrum_audit.rules.columns import (
    CARRIER_HZ,
    CODE_NUMBER,
    HAS_OWN_EVIDENCE,
    STATED,
    STATED_CODE,
    TIDIED,
)
from spectrum_audit.rules.declaration import THE_REGISTER, Example, TableRule
from spectrum_audit.rules.usual import usual_edges
from spectrum_audit.wording.messages import message

_ROOM = 1 << 16  # for all steps, or all codes, within one number
_LEAST_NEIGHBOURS = 30
_SAME = pl.col("same")
_EVERYONE = pl.col("everyone")
_RARE_AMONG_MANY = (_EVERYONE >= _LEAST_NEIGHBOURS) & ((_SAME <= 2) | (_SAME <= _EVERYONE * 0.01))
# Few neighbours are thin evidence: it yields to the band's, and is never enough against what is standard.
_ALONE_AMONG_FEW = (
    (_EVERYONE < _LEAST_NEIGHBOURS)
    & (pl.col("in_table") == 1)
    & ~pl.col("is_doubted")
    & ~pl.col("is_standard")
)


class _Test(NamedTuple):
    """When a width is rare, and its twin (the same digits, some decades away) common."""

    reach: int  # in steps either way
    decades: tuple[int, ...]
    least_twins: int
    twins_for_each: int
    is_rare: pl.Expr = _RARE_AMONG_MANY


_THOUSAND = UNIT_SLIPS[:2]
_ANY_SLIP = (*_THOUSAND, *POINT_SLIPS, *FAR_POINT_SLIPS)
# The first test that holds words the finding.
_TESTS = (
    _Test(reach=7, decades=_ANY_SLIP, least_twins=5, twins_for_each=10),
    # Widths a thousand times apart seldom share a band, so less evidence will do.
    _Test(reach=7, decades=_THOUSAND, least_twins=3, twins_for_each=3),
    # A width may be usual in the next block and unheard of in this one. That takes stronger evidence.
    _Test(reach=1, decades=_ANY_SLIP, least_twins=50, twins_for_each=50),
    _Test(reach=20, decades=_THOUSAND, least_twins=2, twins_for_each=2, is_rare=_ALONE_AMONG_FEW),
    _Test(
        reach=20,
        decades=POINT_SLIPS,
        least_twins=3,
        twins_for_each=3,
        is_rare=_ALONE_AMONG_FEW & ~pl.col("is_standard_width"),
    ),
)


def _counter(counts: pl.DataFrame, kind: pl.Expr) -> Callable[[pl.Expr, int], pl.Expr]:
    """How many emissions of a kind lie within reach of a place, from running totals."""
    ordered = counts.select("count", at=kind * _ROOM + pl.col("step")).sort("at")
    spots = pl.lit(ordered["at"])
    totals = pl.lit(pl.concat([pl.Series([0]), ordered["count"].cum_sum()]))

    def near(wanted: pl.Expr, reach: int) -> pl.Expr:
        at = wanted * _ROOM + pl.col("step")
        return totals.gather(spots.search_sorted(at + reach, "right")) - totals.gather(
            spots.search_sorted(at - reach, "left")
        )

    return near


def _with_system_numbers(counts: pl.DataFrame) -> pl.DataFrame:
    counts = counts.drop_nulls(["code", "step"])
    return counts.with_columns(system_number=pl.struct("table", "system").rank("dense").cast(pl.Int64))


def _among_many(counts: pl.DataFrame) -> pl.Series:
    counts = _with_system_numbers(counts)
    system = pl.col("system_number")
    return counts.filter(_counter(counts, system)(system, _TESTS[0].reach) >= _LEAST_NEIGHBOURS)["key"]


def _outliers(counts: pl.DataFrame) -> pl.DataFrame:
    system = pl.col("system_number")
    width = pl.col("width_number")
    counts = _with_system_numbers(counts).with_columns(
        width_number=system * _ROOM + pl.col("code"), in_table=pl.sum("count").over("table", "code")
    )
    has_twin = pl.col("code").n_unique().over(pl.col("code") % CODES_A_DECADE) > 1
    if (suspects := counts.filter("is_open", has_twin)).is_empty():
        return suspects
    of_system = _counter(counts, system)
    of_width = _counter(counts, width)
    same = pl.col("same")
    twins = pl.col("twins")
    everyone = pl.col("everyone")
    found = []
    for test in _TESTS:
        rare = (
            suspects.with_columns(everyone=of_system(system, test.reach), same=of_width(width, test.reach))
            .filter(test.is_rare)
            .join(pl.DataFrame({"decades": test.decades}), how="cross", maintain_order="left_right")
            .with_columns(twins=of_width(width + pl.col("decades") * CODES_A_DECADE, test.reach))
        )
        outliers = rare.filter(twins >= test.least_twins, twins >= same * test.twins_for_each)
        found.append(outliers.sort("twins", descending=True, maintain_order=True))
    return (
        pl.concat(found)
        .unique("key", keep="first")
        .select("key", same, twins, everyone, twin_decades="decades")
    )


def _kind(context: Context) -> dict[str, pl.Expr]:
    is_unusual = pl.col("is_unusual") & context.settings.reports("bandwidth-unusual")
    is_doubted = pl.any_horizontal(is_unusual, "bandwidth-exceeds-limit", "class-not-permitted")
    return {
        "system": pl.col("system").fill_null(""),
        "code": CODE_NUMBER,
        "is_doubted": is_doubted.fill_null(False),
        "is_standard": pl.col("is_standard").fill_null(False),
        "is_standard_width": pl.col("is_standard_width").fill_null(False),
    }


_MEANT = STATED * 10.0 ** pl.col("twin_decades")
_COUNTS = {
    **{name: figure(pl.col(name)) for name in ("same", "everyone", "twins")},
    "carrier": width(CARRIER_HZ.round_sig_figs(3)),
    "code": STATED_CODE,
    "twin": encode(_MEANT),
}

RULE = TableRule(
    name="bandwidth-outlier",
    severity="warning",
    order=115,
    summary="Rare near its frequency, where the same digits at another scale are common",
    why="The register is its own evidence: one 112K among a thousand 11K2 is a slip of the point or of "
    "the unit letter. Only emissions of the same system count as neighbours. The rule is silent where "
    "a formula, a stored width, a channel or a rate bears on the width, or a stronger rule has fired. "
    "It never changes a verdict.",
    action="Check the designator against the licence file.",
    source=THE_REGISTER,
    example=Example(
        header="licence_id,designator,frequency_mhz",
        bad="A1,112KF3E,460.1",
        good="A1,11K2F3E,460.1",
        good_rows_beside=_LEAST_NEIGHBOURS,
    ),
    reads=("designator", "frequency", "system"),
    needs=("frequency",),
    kind=_kind,
    edges=usual_edges,
    applies=~HAS_OWN_EVIDENCE & ~(pl.col("bandwidth-exceeds-limit") & IS_PLAIN_LIMIT),
    judge=_outliers,
    doubts=(pl.col("lead") == "bandwidth-outlier") & ~pl.col("is_twin"),
    screened=_among_many,
    message=message(
        "1 of {everyone} emissions near {carrier} is {code}; {twins} are {twin}.", **_COUNTS
    ).when(pl.col("same") == 1)
    | message("{same} of {everyone} emissions near {carrier} are {code}; {twins} are {twin}.", **_COUNTS),
    details={"identity": TIDIED},
)
