"""The rules that compare a designator with its frequency."""

from collections.abc import Iterator, Sequence

import polars as pl

from spectrum_audit.bandwidth.code import NOISE, encode
from spectrum_audit.bandwidth.working import width
from spectrum_audit.rules.catalogue import BANDWIDTH_EXCEEDS_LIMIT, BANDWIDTH_IMPLAUSIBLE
from spectrum_audit.rules.finding import findings, with_numbers
from spectrum_audit.settings import BandLimit
from spectrum_schemas.designator import CODE_LENGTH

_FREQUENCY, _LOW = pl.col("frequency"), pl.col("low_hz")
_MEGAHERTZ = 1e6


def _limit(limits: Sequence[BandLimit]) -> pl.Expr:
    """The limit at each frequency. Where bands overlap, the first listed counts."""
    megahertz = _FREQUENCY / _MEGAHERTZ * (1 + NOISE)
    return pl.coalesce(
        *(
            pl.when(megahertz.is_between(band.from_mhz, band.to_mhz, closed="left")).then(
                band.limit_mhz * _MEGAHERTZ
            )
            for band in limits
        ),
        pl.lit(None, pl.Float64),
    )


def is_too_wide(limits: Sequence[BandLimit]) -> pl.Expr:
    """Whether either rule fires, given `frequency` and `low_hz`."""
    return (_LOW > _FREQUENCY) | (_limit(limits) < _LOW) if limits else _LOW > _FREQUENCY


def band_findings(emissions: pl.DataFrame, limits: Sequence[BandLimit]) -> Iterator[pl.DataFrame]:
    if emissions["frequency"].null_count() == emissions.height:
        return
    too_wide = emissions.filter(is_too_wide(limits)).with_columns(limit=_limit(limits))
    if too_wide.is_empty():
        return
    stated, limit = pl.col("stated_hz"), pl.col("limit")
    opening = pl.format("{} is {}, wider than", pl.col("designator").str.head(CODE_LENGTH), width(stated))
    known = pl.when(pl.col("known_hz") < pl.min_horizontal(_FREQUENCY, _LOW)).then("known_hz")
    yield findings(
        too_wide.filter(_LOW > _FREQUENCY),
        BANDWIDTH_IMPLAUSIBLE,
        pl.format("{} its own carrier frequency of {}.", opening, width(_FREQUENCY)),
        suggestion=encode(known) + pl.col("full_class"),
        evidence=with_numbers(_FREQUENCY),
    )
    yield findings(
        too_wide.filter(limit < _LOW),
        BANDWIDTH_EXCEEDS_LIMIT,
        pl.format("{} the limit of {} at {}.", opening, width(limit), width(_FREQUENCY)),
        evidence=with_numbers(_FREQUENCY),
    )
