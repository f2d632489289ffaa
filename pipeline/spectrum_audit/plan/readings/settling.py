"""One section's doubtful columns, from its layout to the columns as they are to be read."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import polars as pl

from spectrum_audit.layout.columns import Column, Group, Hint, as_group, each_column
from spectrum_audit.layout.content import holds_figures
from spectrum_audit.normalise.emissions import Context
from spectrum_audit.normalise.numbers import trimmed
from spectrum_audit.normalise.precision import finest_step
from spectrum_audit.plan.readings.fit import Fitter
from spectrum_audit.plan.readings.guesses import Guess, Reading, Unclear, first_to_try, guess_for, lacks_unit
from spectrum_audit.plan.readings.reasons import notes_on, reason_for, unit_note
from spectrum_audit.plan.readings.sample import sample_of
from spectrum_audit.plan.readings.trial import Outcome, settle
from spectrum_audit.wording.sentences import say
from spectrum_schemas.fields import FIELDS

LookAhead = Callable[[], Iterable[pl.DataFrame]]  # gives the section's records, each time from the first
FirstCells = Callable[[Column], list[str]]  # gives the filled ones in the first rows of its own table


class Read(NamedTuple):
    """A column as it is to be read."""

    name: str
    column: Column


@dataclass
class Settled:
    changed: dict[Column, Read | None] = field(default_factory=dict)  # None where it is not used after all
    added: list[tuple[tuple[int, ...], Read]] = field(default_factory=list)  # each with its groups
    lacking_unit: set[Column] = field(default_factory=set)
    hints: list[Hint] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def read(self, name: str, column: Column) -> Read | None:
        return self.changed.get(column, Read(name, column))

    def group(self, group: Group, number: int) -> Group:
        own = (self.read(name, column) for name, column in each_column(group))
        added = (read for groups, read in self.added if number in groups)
        return as_group([*filter(None, own), *added])


def settle_columns(
    first_cells: FirstCells, context: Context, unused: Sequence[Guess], look_ahead: LookAhead
) -> Settled:
    """Settle the doubtful columns of the `context`'s groups, own or borrowed, and the `unused` ones."""
    settled = Settled()
    guesses = [*_guesses_for_claimed(first_cells, context.groups), *unused]
    if guesses:
        outcomes = _outcomes(context, guesses, look_ahead, settled)
        _take(outcomes, settled)
        settled.notes += notes_on(outcomes)
    _settle_by_cells(context, look_ahead, settled)
    return settled


def _guesses_for_claimed(first_cells: FirstCells, groups: Sequence[Group]) -> Iterator[Guess]:
    numbers = defaultdict(list)
    for number, group in enumerate(groups):
        for pair in each_column(group):
            numbers[pair].append(number)
    for (name, column), own in numbers.items():
        # Beside a column of channels, a "bandwidth" is no other.
        has_other = any(column.other_field in groups[number] for number in own)
        if guess := guess_for(name, column, own, first_cells(column)):
            readings = tuple(r for r in guess.readings if r.field == name or not has_other)
            yield replace(guess, readings=readings)


def _outcomes(
    context: Context, guesses: list[Guess], look_ahead: LookAhead, settled: Settled
) -> dict[Guess, Outcome]:
    doubtful = list(dict.fromkeys(guess.column.name for guess in guesses))
    sample = sample_of(look_ahead(), list(dict.fromkeys([*context.cell_names, *doubtful])), doubtful)
    columns = {guess.column for guess in guesses}
    plain = tuple(as_group(p for p in each_column(group) if p[1] not in columns) for group in context.groups)
    cells = {guess: _cells_of(sample, guess.column) for guess in guesses}
    for guess in [guess for guess in guesses if _holds_words(guess, cells[guess])]:
        guesses.remove(guess)
        settled.changed[guess.column] = None
        settled.notes.append(say("'{header}' was not used, as it holds words.", header=guess.column.header))
    if sample.is_empty() or not guesses:
        return {}
    fitter = Fitter(sample, guesses, replace(context, groups=plain))
    return settle(fitter, {guess: first_to_try(guess, cells[guess]) for guess in guesses})


def _cells_of(sample: pl.DataFrame, column: Column) -> list[str]:
    return sample.select(trimmed(pl.col(column.name)).drop_nulls()).to_series().to_list()


def _holds_words(guess: Guess, cells: Sequence[str]) -> bool:
    """Whether a column that was guessed to hold numbers mostly has words, such as Wide and Narrow."""
    is_numeric = guess.unclear is Unclear.NAME and FIELDS[guess.readings[0].field].quantity is not None
    return is_numeric and guess.column.is_claimed and not holds_figures(cells)


def _take(outcomes: Mapping[Guess, Outcome], settled: Settled) -> None:
    for guess, outcome in outcomes.items():
        name, unit = outcome.reading
        is_guessed = guess.unclear is not Unclear.UNIT or outcome.reading != guess.default
        reason = reason_for(outcome) if is_guessed else ""
        read = Read(name, replace(guess.column, unit=unit, reason=reason))
        if guess.column.is_claimed:
            settled.changed[guess.column] = read if outcome.is_used else None
        elif outcome.is_used:
            settled.added.append((guess.groups, read))
        elif outcome.fit.agreeing > outcome.fit.faulted:
            settled.hints.append(Hint(name, read.column))


def _settle_by_cells(context: Context, look_ahead: LookAhead, settled: Settled) -> None:
    """Settle what takes every cell: how finely a width is written, and whether a unit is lacking."""

    def with_step(read: Read) -> Read:
        if read.name != "necessary_bandwidth":
            return read
        step = finest_step(read.column, look_ahead(), context.conventions.decimal)
        return Read(read.name, replace(read.column, step=step))

    settled.added = [(groups, with_step(read)) for groups, read in settled.added]
    for name, column in dict.fromkeys(pair for group in context.groups for pair in each_column(group)):
        if read := settled.read(name, column):
            settled.changed[column] = read = with_step(read)
            if lacks_unit(Reading(read.name, read.column.unit)) and _has_bare_number(column, look_ahead()):
                settled.lacking_unit.add(read.column)
                settled.notes.insert(0, unit_note(read.name, column.header))


def _has_bare_number(column: Column, batches: Iterable[pl.DataFrame]) -> bool:
    is_bare = trimmed(pl.col(column.name)).str.contains(r"^[-+0-9.,\s]*[1-9][-+0-9.,eE\s]*$")
    return any(records.select(is_bare.any()).item() for records in batches)
