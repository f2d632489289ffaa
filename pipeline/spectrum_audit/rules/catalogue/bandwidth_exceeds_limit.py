import polars as pl

from spectrum_audit.bandwidth.code import NOISE
from spectrum_audit.bandwidth.working import width
from spectrum_audit.normalise.emissions import Context
from spectrum_audit.rules.columns import CARRIER_HZ, LOW, STATED, STATED_CODE
from spectrum_audit.rules.declaration import EmissionRule, Example
from spectrum_audit.rules.finding import with_numbers
from spectrum_audit.wording.messages import message

_MEGAHERTZ = 1e6


def _limits(context: Context) -> list[pl.Expr]:
    """Each band's limit, where the frequency lies in it. Where bands overlap, the first listed counts."""
    megahertz = CARRIER_HZ / _MEGAHERTZ * (1 + NOISE)
    return [
        pl.when(megahertz.is_between(band.from_mhz, band.to_mhz, "left")).then(band.limit_mhz * _MEGAHERTZ)
        for band in context.settings.band_limits + context.profile.band_limits
    ]


RULE = EmissionRule(
    name="bandwidth-exceeds-limit",
    severity="warning",
    order=110,
    summary="The designator is wider than the limit for its band",
    why="The limits come from the profile or from audit.toml; with none, the rule is silent. The example "
    "supposes the limit of 30 MHz that the fcc-uls profile has for 6,525 to 6,875 MHz.",
    action="Check the designator, and whether the licence has a waiver.",
    source="the band limits in force; for fcc-uls, 47 CFR 101.109(c)",
    example=Example(
        header="licence_id,designator,frequency_mhz",
        bad="A1,60M0D7W,6700",
        good="A1,30M0D7W,6700",
        settings="band_limits = [{from_mhz = 6525, to_mhz = 6875, limit_mhz = 30}]",
    ),
    reads=("designator", "frequency"),
    fires=lambda context: [pl.coalesce(limits) < LOW] if (limits := _limits(context)) else [],
    prepare=lambda emissions, context: emissions.with_columns(limit=pl.coalesce(_limits(context))),
    message=message(
        "{code} is {stated}, wider than the limit of {limit} at {carrier}.",
        code=STATED_CODE,
        stated=width(STATED),
        limit=width(pl.col("limit")),
        carrier=width(CARRIER_HZ),
    ),
    details={"identity": with_numbers(CARRIER_HZ)},
)
