"""One designator, put through the same rules as a register."""

from collections.abc import Mapping
from dataclasses import dataclass

import polars as pl

from spectrum_audit.designator.repairs import tidy
from spectrum_audit.errors import AuditError
from spectrum_audit.layout.columns import Column, Group
from spectrum_audit.normalise.emissions import Context
from spectrum_audit.normalise.validity import fits_grammar
from spectrum_audit.rules.assess import Assessment, Assessor
from spectrum_audit.wording.sentences import say, sentences, translated
from spectrum_schemas.designator import BARE_CARRIER, CODE_LENGTH
from spectrum_schemas.symbols import SYMBOLS


@dataclass(frozen=True)
class Designator:
    """A well-formed designator. `meanings` has one entry for each symbol of its class."""

    text: str
    bandwidth_hz: float | None
    emission_class: str
    meanings: tuple[str, ...]


def assess_cells(cells: Mapping[str, str | None], group: Group) -> Assessment:
    row = pl.DataFrame([cells], dict.fromkeys(cells, pl.String)).with_row_index("distinct_row")
    return Assessor(Context((group,), designator_check=fits_grammar)).assess(row)


def assess_text(text: str) -> Assessment:
    column = Column(0, "designator")
    return assess_cells({column.name: text}, {"designator": column})


def describe(text: str, bandwidth_hz: float | None) -> Designator:
    symbols = text if text == BARE_CARRIER else text[CODE_LENGTH:]
    meanings = tuple(
        translated(symbol.meanings[character]) for symbol, character in zip(SYMBOLS, symbols, strict=False)
    )
    return Designator(text, bandwidth_hz, symbols, meanings)


def one_designator(text: str) -> Designator:
    emissions, findings = assess_text(text)
    if emissions.height > 1:
        raise AuditError(
            say("'{text}' lists {count} designators. Give one at a time.", text=text, count=emissions.height)
        )
    if emissions["verdict"][0] == "invalid":
        message, suggestion = findings.select("message", "suggestion").row(0)
        hint = say("Did you mean {designator}?", designator=suggestion) if suggestion else ""
        raise AuditError(sentences(say("'{text}' is not a designator.", text=text), message, hint))
    return describe(tidy(emissions["designator"][0]), emissions["stated_hz"][0])
