"""How well each reading fits: the sample is judged with it and without it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import polars as pl

from spectrum_audit.bandwidth.evaluate import CONTRADICTED, PLAUSIBLE, VERIFIED
from spectrum_audit.layout.columns import Column, Group, as_group, each_column
from spectrum_audit.normalise.emissions import Context
from spectrum_audit.normalise.parameters import is_filled
from spectrum_audit.normalise.precision import finest_step
from spectrum_audit.normalise.validity import fits_grammar
from spectrum_audit.plan.readings.guesses import Guess, Reading
from spectrum_audit.radio.usual import is_ordinary
from spectrum_audit.rules.best_choice import best_emissions
from spectrum_audit.rules.columns import AGREEMENT, CHANNEL, STATED, fills_channel
from spectrum_audit.rules.judge import Judge
from spectrum_audit.rules.lookups import with_looked_up
from spectrum_schemas.modulations import UNKNOWN

Readings = Mapping[Guess, Reading | None]  # how each doubtful column is read; None if it is not used

_FIRST_POSITION = 1 << 30  # of the columns that stand for readings; no table has so many
_IN_BOUND = pl.col("from_hz").is_not_null() & AGREEMENT.ne_missing(CONTRADICTED)
# What speaks for a reading, with its weight. Being equal says more than fitting.
_AGREEMENTS = (
    (AGREEMENT == VERIFIED, 1.0),
    (AGREEMENT == PLAUSIBLE, 0.6),
    (AGREEMENT.is_null() & _IN_BOUND & (20 * pl.col("from_hz") > STATED), 0.4),
    (pl.col("stored_agrees"), 1.0),
    (fills_channel(STATED), 0.6),
    ((STATED / CHANNEL).is_between(0.1, 0.5, "right"), 0.2),
    (pl.col("is_ordinary"), 1.0),
    (pl.col("fits_system"), 0.6),
    ((pl.col("family") != UNKNOWN) & pl.col("class_contradicts").is_null(), 0.1),
)
_PROOFS = (
    AGREEMENT == VERIFIED,
    (pl.col("worded_fields") > 0)
    & (_IN_BOUND | (AGREEMENT == VERIFIED)),  # a text's units bear its figures out
    pl.col("stored_agrees"),
    fills_channel(STATED),
    pl.col("is_ordinary"),
)


class Fit(NamedTuple):
    """How many of the sample's rows a reading does each thing to."""

    filled: int
    agreeing: int
    proving: int
    faulted: int
    score: float


def _with_ordinary(emissions: pl.DataFrame, context: Context) -> pl.DataFrame:
    """Add whether each emission `is_ordinary` at one of its frequencies."""

    def look_up(symbols: str, width: float, frequencies: Sequence[float]) -> list[bool]:
        return [any(is_ordinary(context.radio, symbols, width, hertz) for hertz in frequencies)]

    has_both = STATED.is_not_null() & pl.col("frequency").is_not_null()
    return with_looked_up(
        emissions, look_up, by=["symbols", "stated_hz"], where=has_both, adds={"is_ordinary": pl.Boolean}
    )


class Fitter:
    """Judges a sample under many readings at once. Each reading has a column of its own, filled or empty."""

    def __init__(self, sample: pl.DataFrame, guesses: Sequence[Guess], plain: Context) -> None:
        """`plain` has only the columns that are not in doubt."""
        self._sample = sample
        self._guesses = guesses
        self._plain_names = plain.cell_names
        pairs = [(guess, reading) for guess in guesses for reading in guess.readings]
        self._columns = {
            pair: self._column_for(*pair, position, plain)
            for position, pair in enumerate(pairs, _FIRST_POSITION)
        }
        groups = tuple(self._with_readings(group, number) for number, group in enumerate(plain.groups))
        every_rule = replace(plain.settings, select=(), ignore=())
        self._context = replace(plain, groups=groups, settings=every_rule, designator_check=fits_grammar)
        self._judge = Judge(self._context)

    def _column_for(self, guess: Guess, reading: Reading, position: int, plain: Context) -> Column:
        column = replace(guess.column, unit=reading.unit)
        if reading.field == "necessary_bandwidth":
            column = replace(column, step=finest_step(column, [self._sample], plain.conventions.decimal))
        return replace(column, position=position)

    def _with_readings(self, group: Group, number: int) -> Group:
        own = ((reading.field, c) for (guess, reading), c in self._columns.items() if number in guess.groups)
        return as_group([*each_column(group), *own])

    def fits(self, current: Readings) -> dict[tuple[Guess, Reading], Fit]:
        """The fit of every reading of every column, while the other columns are read as they are now."""
        changes = [(guess, reading) for guess in self._guesses for reading in (None, *guess.readings)]
        cells = pl.concat(self._cells({**current, guess: reading}) for guess, reading in changes)
        outcomes = self._outcomes(cells.with_row_index("distinct_row"))
        parts = dict(zip(changes, outcomes.iter_slices(self._sample.height), strict=True))
        return {
            (guess, reading): self._fit(guess, reading, parts[guess, reading], parts[guess, None])
            for guess, reading in self._columns
        }

    def _cells(self, readings: Readings) -> pl.DataFrame:
        empty = pl.repeat(None, self._sample.height, dtype=pl.String, eager=True)
        columns = [self._sample[name] for name in self._plain_names]
        for (guess, reading), column in self._columns.items():
            texts = self._sample[guess.column.name] if readings[guess] == reading else empty
            columns.append(texts.alias(column.name))
        return pl.DataFrame(columns)

    def _outcomes(self, cells: pl.DataFrame) -> pl.DataFrame:
        """For each row, its `points` of agreement, and how many `proofs` and `faults` it has."""
        context = self._context
        judged = _with_ordinary(self._judge.judge(best_emissions(cells, context)), context)
        faults = [pl.col(rule.name) for rule in self._judge.reported]
        totals = judged.group_by("distinct_row").agg(
            points=pl.sum_horizontal(holds.fill_null(False) * weight for holds, weight in _AGREEMENTS).sum(),
            proofs=pl.sum_horizontal(_PROOFS).sum(),
            faults=pl.sum_horizontal(*faults, pl.col("is_lost_in_channel")).sum(),
        )
        return cells[["distinct_row"]].join(totals, on="distinct_row", how="left", maintain_order="left")

    def _fit(self, guess: Guess, reading: Reading, used: pl.DataFrame, unused: pl.DataFrame) -> Fit:
        gains = {name: used[name].cast(pl.Float64) - unused[name] for name in ("points", "proofs", "faults")}
        rows = self._sample.with_columns(**gains)
        count = pl.col("count")
        is_faulted = pl.col("faults") > 0
        totals = rows.select(
            filled=count.filter(is_filled(reading.field, guess.column)).sum(),
            agreeing=count.filter(pl.col("points") > 0, ~is_faulted).sum(),
            proving=count.filter(pl.col("proofs") > 0, ~is_faulted).sum(),
            faulted=count.filter(is_faulted).sum(),
            score=(count * (pl.col("points") - pl.col("faults"))).sum().round(6),
        )
        return Fit(*totals.row(0))
