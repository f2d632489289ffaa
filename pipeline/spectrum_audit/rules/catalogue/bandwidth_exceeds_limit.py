import polars as pl

from spectrum_audit.bandwidth.working import frequency, width
from spectrum_audit.rules.bands import BAND_BASIS, BAND_IN_WORDS, IS_OVER_LIMIT, IS_PRACTICE, band_edges
from spectrum_audit.rules.columns import CARRIER_HZ, STATED, STATED_CODE
from spectrum_audit.rules.declaration import EmissionRule, Example
from spectrum_audit.rules.finding import with_numbers
from spectrum_audit.wording.messages import message

_LIMIT = pl.col("limit")
_FACTS = {
    "code": STATED_CODE,
    "stated": width(STATED),
    "limit": width(_LIMIT),
    "carrier": frequency(CARRIER_HZ),
}

RULE = EmissionRule(
    name="bandwidth-exceeds-limit",
    severity="warning",
    order=110,
    summary="The designator is wider than the usual limit for its band",
    why="The limits are the world's, those of --country, and those of the profile or audit.toml. A limit for "
    "a service is silent where the service is unknown. Every such rule has exceptions, and a licence may "
    "have a waiver, so this is a warning.",
    action="Check the designator, and ask which exception or waiver applies.",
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
    message=message("{code} is {stated}, wider than the usual limit of {limit} at {carrier}.", **_FACTS)
    + message("The rule has exceptions.").when(~IS_PRACTICE)
    + BAND_IN_WORDS
    + message("If an exception applies, please tell us which.").for_licensee(),
    details={"identity": with_numbers(CARRIER_HZ), "basis": BAND_BASIS},
)
