from collections.abc import Sequence

import polars as pl

from spectrum_audit.bandwidth.code import CODES_A_DECADE
from spectrum_audit.bandwidth.working import frequency, width
from spectrum_audit.normalise.emissions import Context
from spectrum_audit.radio.slips import SLIPS
from spectrum_audit.rules.columns import CARRIER_HZ, CHANNEL, CODE_NUMBER, STATED, STATED_CODE, TIDIED
from spectrum_audit.rules.declaration import USUAL_PRACTICE, Example, TableRule
from spectrum_audit.rules.lookups import with_looked_up
from spectrum_audit.rules.usual import IS_LOST_IN_CHANNEL, usual_edges
from spectrum_audit.wording.counts import spans_in_words
from spectrum_audit.wording.messages import message

# A width is the register's habit if it is used more often than this, and in over this share of the table.
_RARE_COUNT = 2
_RARE_SHARE = 0.01
_HABIT_IN_ANY_TABLE = 20  # emissions, however small their share
_IS_UNUSUAL = pl.col("is_unusual") & ~pl.col("fits_system").fill_null(False)
_IS_EVIDENT = IS_LOST_IN_CHANNEL | pl.col("looks_slipped") | pl.col("is_always_reported")
_TWIN = pl.col("twin_decades")


def _unusual(counts: pl.DataFrame) -> pl.DataFrame:
    """The rare widths that look like a slip, or whose twin at a usual scale occurs in the table."""
    count = pl.col("count")
    width = pl.col("table") * (1 << 16) + pl.col("code")
    counts = counts.with_columns(same=count.sum().over("table", "code"), everyone=count.sum().over("table"))
    is_rare = (pl.col("same") <= _RARE_COUNT) | (pl.col("same") <= pl.col("everyone") * _RARE_SHARE)
    widths = counts.select(width.unique()).to_series().implode()
    occurring = (
        pl.when(
            (pl.col("usual_slips") & (1 << bit)) > 0, (width + decades * CODES_A_DECADE).is_in(widths)
        ).then(decades)
        for bit, decades in enumerate(SLIPS)
    )
    rare = counts.with_columns(twin_decades=pl.coalesce(occurring)).filter(
        "is_open", is_rare, pl.col("same") <= _HABIT_IN_ANY_TABLE
    )
    return rare.filter(pl.col("is_evident") | _TWIN.is_not_null()).select("key", _TWIN)


def _with_usual(emissions: pl.DataFrame, context: Context) -> pl.DataFrame:
    def usual(symbols: str, frequencies: Sequence[float | None]) -> list[str | None]:
        entries = [entry for hertz in frequencies for entry in context.radio.usual_for(symbols, hertz)]
        return [spans_in_words(span for entry in entries for span in entry.widths) or None]

    return with_looked_up(
        emissions, usual, by=["symbols"], where=~IS_LOST_IN_CHANNEL, adds={"usual": pl.String}
    )


_FACTS = {
    "code": STATED_CODE,
    "stated": width(STATED),
    "carrier": frequency(CARRIER_HZ),
    "channel": width(CHANNEL),
}

RULE = TableRule(
    name="bandwidth-unusual",
    severity="warning",
    order=117,
    summary="A width that is not met for its class and frequency",
    why="The same digits at another scale are usual there, so the point or the unit letter has probably "
    "slipped. So it has where a designator that is not standard fills a tenth of its channel or less, and "
    "would fill it at another scale. This rests on practice, not on law: stronger evidence silences it, "
    "and so does a width that the register uses often.",
    action="Check the designator against the licence file.",
    source=USUAL_PRACTICE,
    example=Example(
        header="licence_id,designator,frequency_mhz", bad="A1,110KF3E,462.2", good="A1,11K0F3E,462.2"
    ),
    reads=("designator", "frequency", "channel_width"),
    edges=usual_edges,
    screens=pl.col("is_unusual").is_not_null(),
    kind=lambda _: {"code": CODE_NUMBER, "is_evident": _IS_EVIDENT, "usual_slips": pl.col("usual_slips")},
    applies=_IS_UNUSUAL | IS_LOST_IN_CHANNEL,
    judge=_unusual,
    doubts=(_IS_UNUSUAL | IS_LOST_IN_CHANNEL) & _IS_EVIDENT,
    prepare=_with_usual,
    message=(
        message("{code} is {stated}, a small part of its channel of {channel}.", **_FACTS).when(
            IS_LOST_IN_CHANNEL
        )
        | message("{code} is {stated}, but {symbols} at {carrier} usually takes {usual}.", **_FACTS)
        | message("{code} is {stated}, but {symbols} usually takes {usual}.", **_FACTS)
        | message("{symbols} is not used at {carrier}: check the class, and the frequency's unit.", **_FACTS)
    ),
    details={"identity": TIDIED},
)
