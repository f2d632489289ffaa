"""Why each doubtful column is read as it is, and the option that overrides that."""

from collections.abc import Iterator, Mapping

from spectrum_audit.layout.columns import field_with_unit
from spectrum_audit.plan.readings.guesses import Guess, Unclear
from spectrum_audit.plan.readings.trial import Outcome
from spectrum_audit.wording.notes import Overridable, Urgent
from spectrum_audit.wording.sentences import joined, quoted, say, sentences


def reason_for(outcome: Outcome) -> str:
    fit = outcome.fit
    return say(
        "rows that agree: {agreeing:,} of {filled:,}; at fault: {faulted:,}",
        filled=fit.filled,
        agreeing=fit.agreeing,
        faulted=fit.faulted,
    )


def option_for(guess: Guess, outcome: Outcome) -> str:
    """The option that has the column read in its best way."""
    header = guess.column.header
    return f'--column {field_with_unit(*outcome.reading, header)}="{header}"'


def unit_note(field: str, header: str) -> str:
    return Urgent(
        say(
            "'{header}' names no unit, so the checks that need it were skipped. Give one, as in {option}.",
            header=header,
            option=f'--column {field}_{"mhz" if field == "frequency" else "khz"}="{header}"',
        )
    )


def notes_on(outcomes: Mapping[Guess, Outcome]) -> Iterator[str]:
    """A note for each reading that the header alone does not give, and one for all the loose names."""
    by_loose_name = []
    for guess, outcome in outcomes.items():
        is_as_named = outcome.reading == guess.default and guess.column.is_claimed
        if not outcome.is_used and guess.unclear is Unclear.NAME:
            yield _dropped_note(guess, outcome)
        elif outcome.is_used and not is_as_named:
            yield _reading_note(guess, outcome)
        elif outcome.is_used and guess.unclear is Unclear.NAME:
            by_loose_name.append(f"{outcome.reading.field}={quoted(guess.column.header)}")
    if by_loose_name:
        yield Overridable(
            say(
                "These columns were guessed from their names, and fit their rows: {columns}. "
                "--column FIELD=HEADER overrides that.",
                columns=joined(by_loose_name),
            )
        )


def _dropped_note(guess: Guess, outcome: Outcome) -> str:
    return Urgent(
        say(
            "'{header}' was not used, since as {field} it would put most rows at fault ({reason}). "
            "If the register is what is wrong, use {option}.",
            header=guess.column.header,
            field=outcome.reading.field,
            reason=reason_for(outcome),
            option=option_for(guess, outcome),
        )
    )


def _reading_note(guess: Guess, outcome: Outcome) -> str:
    field, unit = outcome.reading
    facts = {"header": guess.column.header, "field": field, "reason": reason_for(outcome)}
    named = guess.readings[0]
    if not unit or named.unit or not guess.column.is_claimed:
        reading = say("'{header}' was read as {field} ({reason}).", **facts)
    elif field == named.field:
        reading = say("'{header}' names no unit. It was read as {unit} ({reason}).", unit=unit.name, **facts)
    else:
        reading = say("'{header}' was read as {field} in {unit} ({reason}).", unit=unit.name, **facts)
    if guess.column.is_claimed and field != named.field:
        option = f'--column {named.field}="{guess.column.header}"'
    else:
        option = (
            f'--column {field}_UNIT="{guess.column.header}"'
            if guess.column.is_claimed
            else f"--column {field}="
        )
    return Overridable(sentences(reading, say("To override that: {option}", option=option)))
