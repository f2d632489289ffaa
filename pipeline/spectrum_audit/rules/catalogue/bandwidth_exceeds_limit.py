from collections.abc import Sequence

import polars as pl

from spectrum_audit.bandwidth.code import encode
from spectrum_audit.bandwidth.working import frequency, width
from spectrum_audit.normalise.emissions import Context
from spectrum_audit.radio.slips import slip_within
from spectrum_audit.rules.answers import with_answers
from spectrum_audit.rules.bands import BAND_BASIS, BAND_IN_WORDS, IS_OVER_LIMIT, IS_PRACTICE, band_edges
from spectrum_audit.rules.causes import slip_cause
from spectrum_audit.rules.columns import CARRIER_HZ, STATED, STATED_CODE, with_bandwidth
from spectrum_audit.rules.declaration import EmissionRule, Example
from spectrum_audit.rules.finding import with_numbers
from spectrum_audit.wording.messages import message

_LIMIT = pl.col("limit")
_FACTOR = pl.col("factor")
_FACTS = {
    "code": STATED_CODE,
    "stated": width(STATED),
    "limit": width(_LIMIT),
    "carrier": frequency(CARRIER_HZ),
}


def _with_slip(emissions: pl.DataFrame, context: Context) -> pl.DataFrame:
    def slip(symbols: str, width: float, limit: float, frequencies: Sequence[float]) -> list[float | None]:
        return [slip_within(context.radio, symbols, width, max(frequencies), limit)]

    return with_answers(
        emissions, _LIMIT > 0, ["symbols", "stated_hz", "limit"], slip, {"factor": pl.Float64}
    )


RULE = EmissionRule(
    name="bandwidth-exceeds-limit",
    severity="warning",
    order=110,
    summary="The designator is wider than the limit for its band",
    why="The limits are the world's, those of --country, and those of the profile or audit.toml. A limit for "
    "a service is silent where the service is unknown. A licence may have a waiver, so this is a warning.",
    action="Check the designator, and whether the licence has a waiver.",
    source="the band limits in force",
    example=Example(
        header="licence_id,designator,frequency_mhz",
        bad="A1,60M0D7W,6700",
        good="A1,30M0D7W,6700",
        settings="band_limits = [{from_mhz = 6525, to_mhz = 6875, limit_mhz = 30}]",
    ),
    reads=("designator", "frequency", "service"),
    edges=band_edges,
    screens=pl.col("limit").is_not_null() | pl.col("is_ruled_out"),
    fires=IS_OVER_LIMIT,
    names_frequency=True,
    prepare=_with_slip,
    message=(
        message("{code} is {stated}, wider than the usual {limit} at {carrier}.", **_FACTS).when(IS_PRACTICE)
        | message("{code} is {stated}, wider than the limit of {limit} at {carrier}.", **_FACTS)
    )
    + message("The designator would fit as {code}.", code=encode(STATED * _FACTOR))
    + BAND_IN_WORDS,
    details={
        "identity": with_numbers(CARRIER_HZ),
        "suggestion": with_bandwidth(STATED * _FACTOR),
        "basis": BAND_BASIS,
        "cause": slip_cause(_FACTOR),
    },
)
