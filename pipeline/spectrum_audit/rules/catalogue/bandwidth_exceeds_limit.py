from collections.abc import Iterable, Sequence

import polars as pl

from spectrum_audit.bandwidth.code import NOISE
from spectrum_audit.bandwidth.working import width
from spectrum_audit.normalise.emissions import Context
from spectrum_audit.rules.columns import CARRIER_HZ, LOW, STATED, STATED_CODE, is_class
from spectrum_audit.rules.declaration import EmissionRule, Example
from spectrum_audit.rules.finding import with_numbers
from spectrum_audit.settings import BandLimit
from spectrum_audit.wording.messages import message

_MEGAHERTZ = 1e6


def _limits(context: Context) -> tuple[BandLimit, ...]:
    return context.settings.band_limits + context.profile.band_limits


def _scopes(context: Context) -> dict[str, tuple[tuple[str, ...], tuple[str, ...]]]:
    """Each set of services and classes that has limits, by the column that says whether it applies."""
    scopes = dict.fromkeys(
        (b.services, b.classes) for b in _limits(context) if "service" in context.fields or not b.services
    )
    return {f"is_in_scope_{number}": scope for number, scope in enumerate(scopes)}


def _with_scopes(emissions: pl.DataFrame, context: Context) -> pl.DataFrame:
    def applies(services: Sequence[str], classes: Sequence[str]) -> pl.Expr:
        pattern = "|".join(symbols.replace("x", ".").upper() for symbols in classes)
        has_service = (
            pl.col("service").is_in([name.strip().lower() for name in services]) if services else True
        )
        return is_class(pattern) & has_service

    return emissions.with_columns(applies(*scope).alias(name) for name, scope in _scopes(context).items())


def _of_band(context: Context, values: Iterable[object]) -> pl.Expr:
    """Look up the emission's band, given a value for each. Where bands overlap, the first listed counts."""
    limits = _limits(context)
    edges = sorted({edge for band in limits for edge in (band.from_mhz, band.to_mhz)})
    stretch = pl.lit(pl.Series(edges)).search_sorted(
        CARRIER_HZ.fill_null(-1) / _MEGAHERTZ * (1 + NOISE), "right"
    )
    firsts = []
    for name, scope in _scopes(context).items():
        own = [(at, band) for at, band in enumerate(limits) if (band.services, band.classes) == scope]
        starts = (next((at for at, b in own if b.from_mhz <= edge < b.to_mhz), None) for edge in edges)
        firsts.append(pl.when(name).then(pl.lit(pl.Series([None, *starts], dtype=pl.UInt32)).gather(stretch)))
    return pl.lit(pl.Series(list(values))).gather(pl.min_horizontal(firsts))


def _limit_hz(context: Context) -> pl.Expr:
    return _of_band(context, (band.limit_mhz * _MEGAHERTZ for band in _limits(context)))


def _with_limit(emissions: pl.DataFrame, context: Context) -> pl.DataFrame:
    source = _of_band(context, (band.source for band in _limits(context)))
    return emissions.with_columns(limit=_limit_hz(context), source=source)


RULE = EmissionRule(
    name="bandwidth-exceeds-limit",
    severity="warning",
    order=110,
    summary="The designator is wider than the limit for its band",
    why="The limits come from the profile or from audit.toml; with none, the rule is silent. So is a limit "
    "for a service, where the service is unknown. A limit may have exceptions, so this is a warning.",
    action="Check the designator, and whether the licence has a waiver.",
    source="the band limits in force",
    example=Example(
        header="licence_id,designator,frequency_mhz",
        bad="A1,60M0D7W,6700",
        good="A1,30M0D7W,6700",
        settings="band_limits = [{from_mhz = 6525, to_mhz = 6875, limit_mhz = 30}]",
    ),
    reads=("designator", "frequency", "service"),
    derive=_with_scopes,
    edges=lambda context: (mhz * _MEGAHERTZ for b in _limits(context) for mhz in (b.from_mhz, b.to_mhz)),
    fires=lambda context: [_limit_hz(context) < LOW] if _scopes(context) else [],
    prepare=_with_limit,
    message=message(
        "{code} is {stated}, wider than the limit of {limit} at {carrier}.",
        code=STATED_CODE,
        stated=width(STATED),
        limit=width(pl.col("limit")),
        carrier=width(CARRIER_HZ),
    )
    + message("Source: {source}.").when(pl.col("source") != ""),
    details={"identity": with_numbers(CARRIER_HZ)},
)
