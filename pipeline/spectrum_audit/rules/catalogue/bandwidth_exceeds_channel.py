import polars as pl

from spectrum_audit.bandwidth.code import NOISE, encode
from spectrum_audit.bandwidth.working import width
from spectrum_audit.rules.causes import slip_cause, slip_factor
from spectrum_audit.rules.columns import CARRIER_HZ, CHANNEL, LOW, STATED, STATED_CODE, with_bandwidth
from spectrum_audit.rules.declaration import THE_REGISTER, EmissionRule, Example
from spectrum_audit.rules.finding import with_numbers
from spectrum_audit.rules.usual import IS_LOST_IN_CHANNEL
from spectrum_audit.wording.messages import message

_FACTOR = pl.col("factor")
# A range of frequencies may give only the centres of its first and last channel, so it is allowed twice over.
_RANGE = pl.col("range_hz")
_EXCEEDS_RANGE = (LOW > 2 * _RANGE) & CHANNEL.is_null() & (LOW <= CARRIER_HZ)  # beyond that it is implausible
_ROOM = pl.coalesce(CHANNEL, _RANGE)
_MOST_FILLED = pl.when(CHANNEL.is_null()).then(1.1).otherwise(1 + NOISE)
_SLIP = slip_factor(lambda factor: (STATED * factor / _ROOM).is_between(0.4, _MOST_FILLED))

_FACTS = {"code": STATED_CODE, "stated": width(STATED)}

RULE = EmissionRule(
    name="bandwidth-exceeds-channel",
    severity="warning",
    order=80,
    summary="The designator is wider than its channel",
    why="The emission would spill into its neighbours. The lower end of the code's interval is compared, "
    "so 11K3 fits 11.25 kHz. Each designator in a cell has to fit. With no channel, it may be up to "
    "twice as wide as a range of frequencies. A channel spacing is no ceiling for FM broadcasting or GSM.",
    action="Check the designator and the channel assignment.",
    source=THE_REGISTER,
    example=Example(
        header="licence_id,designator,channel_width_khz", bad="A1,16K0F3E,12.5", good="A1,11K0F3E,12.5"
    ),
    reads=("designator", "channel_width", "frequency"),
    fires=(LOW > CHANNEL) | _EXCEEDS_RANGE,
    edges=lambda _: (),
    verdicts={"mismatch": None, "plausible": (LOW <= CHANNEL) & ~IS_LOST_IN_CHANNEL},
    evidence="channel",
    prepare=lambda emissions, _: emissions.with_columns(factor=_SLIP),
    message=(
        message("{code} is {stated}, wider than its channel of {channel}.", channel=width(CHANNEL), **_FACTS)
        | message("{code} is {stated}, but its frequencies span only {span}.", span=width(_RANGE), **_FACTS)
    )
    + message("The designator would fit as {code}.", code=encode(STATED * _FACTOR)),
    details={
        "identity": with_numbers(_ROOM),
        "suggestion": with_bandwidth(STATED * _FACTOR),
        "cause": slip_cause(_FACTOR),
        "trial": with_bandwidth(_ROOM),
    },
)
