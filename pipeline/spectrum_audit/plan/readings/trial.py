"""Choosing each doubtful column's reading: the one under which most rows agree and fewest are at fault."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from spectrum_audit.plan.readings.fit import Fit, Fitter, Readings
from spectrum_audit.plan.readings.guesses import Guess, Reading, Unclear, lacks_unit

_FEW_FAULTS = 2  # rows; one row that another reading would mend is just a fault
_LEAST_PROOF = 5  # rows
_Fits = Mapping[tuple[Guess, Reading], Fit]


class Outcome(NamedTuple):
    reading: Reading  # the best one
    fit: Fit
    is_used: bool

    @property
    def chosen(self) -> Reading | None:
        return self.reading if self.is_used else None


def settle(fitter: Fitter, first: Readings) -> dict[Guess, Outcome]:
    """Change one column's reading at a time, the most rewarding first, until none is worth changing."""
    current = dict(first)
    seen = []
    fits = fitter.fits(current)
    while True:
        outcomes = {guess: _outcome(guess, fits, current) for guess in current}
        changed = [guess for guess, outcome in outcomes.items() if outcome.chosen != current[guess]]
        if not changed or current in seen:
            return outcomes
        seen.append(dict(current))
        gains = {
            guess: _score(guess, outcomes[guess].chosen, fits) - _score(guess, current[guess], fits)
            for guess in changed
        }
        guess = max(changed, key=gains.__getitem__)
        current[guess] = outcomes[guess].chosen
        if len(current) > 1:  # a column's fits depend only on how the others are read
            fits = fitter.fits(current)


def _score(guess: Guess, reading: Reading | None, fits: _Fits) -> float:
    return fits[guess, reading].score if reading else 0.0


def _outcome(guess: Guess, fits: _Fits, current: Readings) -> Outcome:
    own = {reading: fits[guess, reading] for reading in guess.readings}
    if guess.default:
        reading = _best_of_named(guess.default, own)
        is_dropped = guess.unclear is Unclear.NAME and _faults_most(own[reading])
        return Outcome(reading, own[reading], not is_dropped)
    # Two unknown columns cannot both be one field.
    taken = {reading.field for other, reading in current.items() if reading and other is not guess}
    free = [r for r in own if r.field not in taken or r.field == "description"]
    reading = max(free or own, key=lambda reading: (_is_proven(reading, own[reading]), own[reading].score))
    is_used = bool(free) and guess.unclear is Unclear.UNKNOWN and _is_proven(reading, own[reading])
    return Outcome(reading, own[reading], is_used)


def _best_of_named(default: Reading, fits: Mapping[Reading, Fit]) -> Reading:
    """Keep what the header suggests, unless the rows speak clearly for another reading."""
    best = max(fits, key=lambda reading: fits[reading].score)
    if lacks_unit(default) and not _has_own_units(fits[default]):
        with_units = {reading: fit for reading, fit in fits.items() if reading.unit}
        best = max(with_units, key=lambda reading: (fits[reading].agreeing > 0, fits[reading].score))
        if not _is_clear(
            fits[best], [fit for reading, fit in with_units.items() if reading.unit != best.unit]
        ):
            return default
        default = Reading(default.field, best.unit)
    mended = fits[default].faulted - fits[best].faulted
    return best if mended >= _FEW_FAULTS else default


def _is_clear(best: Fit, others: Sequence[Fit]) -> bool:
    """Whether one unit suits at least half of the rows, and no other comes near it."""
    is_rival = (2 * other.agreeing >= best.agreeing and other.score >= 0 for other in others)
    return 2 * best.agreeing >= max(best.filled, 1) and not any(is_rival)


def _has_own_units(fit: Fit) -> bool:
    """Whether every cell of a column that lacks a unit has had its say all the same."""
    return fit.agreeing + fit.faulted == fit.filled


def _faults_most(fit: Fit) -> bool:
    is_widespread = 4 * fit.faulted > fit.filled  # not just the few rows that it bears on
    return fit.faulted > max(fit.agreeing, _FEW_FAULTS) and is_widespread


def _is_proven(reading: Reading, fit: Fit) -> bool:
    # Many descriptions give no figure, and so prove nothing. That does not speak against their column.
    speaking_for = fit.proving if reading.field == "description" else fit.agreeing
    borne_on = speaking_for + fit.faulted
    return fit.proving >= _LEAST_PROOF and 3 * fit.proving >= 2 * borne_on
