import polars as pl

from spectrum_audit.bandwidth.working import width
from spectrum_audit.normalise.worded import is_worded
from spectrum_audit.rules.columns import CARRIER_HZ, CHANNEL, LOW, STATED, STATED_CODE
from spectrum_audit.rules.declaration import THE_REGISTER, EmissionRule, Example
from spectrum_audit.rules.finding import with_numbers
from spectrum_audit.rules.usual import IS_LOST_IN_CHANNEL
from spectrum_audit.rules.working_message import QUOTATION
from spectrum_audit.wording.messages import message

# A range of frequencies may give only the centres of its first and last channel, so it is allowed twice over.
_RANGE = pl.col("range_hz")
_EXCEEDS_RANGE = (LOW > 2 * _RANGE) & CHANNEL.is_null() & (LOW <= CARRIER_HZ)  # beyond that it is implausible
_STORED_ROOM = pl.when(CHANNEL.is_not_null()).then("channel_width").otherwise(_RANGE)
_FACTS = {"code": STATED_CODE, "stated": width(STATED)}

RULE = EmissionRule(
    name="bandwidth-exceeds-channel",
    severity="warning",
    order=80,
    summary="The designator is wider than its channel",
    why="The emission would spill into its neighbours. The lower end of the code's interval is compared, "
    "so 11K3 fits 11.25 kHz. Each designator in a cell has to fit. With no channel, it may be up to "
    "twice as wide as a range of frequencies. A channel spacing is no ceiling for FM broadcasting or GSM, "
    "and one of 7.5 or 15 kHz is interleaved: its channels are 12.5 or 25 kHz.",
    action="Check the designator and the channel assignment.",
    source=THE_REGISTER,
    example=Example(
        header="licence_id,designator,channel_width_khz", bad="A1,16K0F3E,12.5", good="A1,11K0F3E,12.5"
    ),
    reads=("designator", "channel_width", "frequency", "description"),
    fires=(LOW > CHANNEL) | _EXCEEDS_RANGE,
    edges=lambda _: (),
    verdicts={"mismatch": None, "plausible": (LOW <= CHANNEL) & ~IS_LOST_IN_CHANNEL},
    evidence="channel",
    message=(
        message("{code} is {stated}, wider than its channel of {channel}.", channel=width(CHANNEL), **_FACTS)
        | message("{code} is {stated}, but its frequencies span only {span}.", span=width(_RANGE), **_FACTS)
    )
    + QUOTATION.when(is_worded("channel_width")),
    details={"identity": with_numbers(_STORED_ROOM)},
)
