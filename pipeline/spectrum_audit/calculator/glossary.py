"""What `audit explain` says of each kind of name."""

import re
from collections.abc import Iterable, Iterator

from spectrum_audit.bandwidth.table import FORMULAS
from spectrum_audit.calculator.designator import assess_text
from spectrum_audit.calculator.explanations import designator_lines, formula_lines, rule_lines, symbol_lines
from spectrum_audit.calculator.frequency import frequency_in, frequency_lines
from spectrum_audit.designator.diagnosis import diagnose_class
from spectrum_audit.designator.repairs import tidy
from spectrum_audit.errors import AuditError, unknown
from spectrum_audit.layout.names import LOOSE, common_names, read_header
from spectrum_audit.normalise.systems import SystemNames, system_in_words
from spectrum_audit.radio.lookup import Radio
from spectrum_audit.rules.causes import CAUSES
from spectrum_audit.rules.registry import RULES
from spectrum_audit.settings import Settings
from spectrum_audit.wording.printable import for_log
from spectrum_audit.wording.sentences import joined, say, titled, translated
from spectrum_schemas.designator import BARE_CARRIER
from spectrum_schemas.fields import FIELDS, Field
from spectrum_schemas.verdicts import VERDICTS
from spectrum_schemas.vocabulary import listed_words


def _field_lines(declared: Field) -> Iterator[str]:
    yield say("{name} (field): {meaning}.", name=titled(declared.name), meaning=translated(declared.meaning))
    if declared.symbol:
        yield say("Symbol: {symbol}", symbol=declared.symbol)
    if str(declared.quantity or ""):
        yield say("Units: {units}", units=declared.quantity)
    if headers := [*listed_words("exact", declared.name), *listed_words("names", declared.name)]:
        yield say("Other headers: {headers}", headers=joined(headers))
    if formulas := [formula.name for formula in FORMULAS.values() if declared.name in formula.fields]:
        yield say("Formulas that read it: {names}", names=joined(formulas))


def _meanings(subject: str, radio: Radio) -> Iterator[Iterable[str]]:
    known = {translated(name): name for name in (*RULES, *VERDICTS, *CAUSES)}
    name = known.get(subject) or subject.lower().replace("_", "-").replace(" ", "-")
    if name in RULES:
        yield rule_lines(RULES[name], radio)
    if name in FORMULAS:
        yield formula_lines(FORMULAS[name], radio)
    if name in VERDICTS:
        yield [say("{name} (verdict): {meaning}.", name=titled(name), meaning=translated(VERDICTS[name]))]
    if name in CAUSES:
        yield [say("{name} (likely cause): {meaning}.", name=titled(name), meaning=translated(CAUSES[name]))]
    if subject in FIELDS:
        yield _field_lines(FIELDS[subject])
    elif (claim := read_header(subject, common_names())) and not claim.group and claim.rank < LOOSE:
        yield _field_lines(FIELDS[claim.field])
    if system := SystemNames(radio.systems).called(subject):
        names = [say("Other names: {names}", names=joined(system.other_names))] if system.other_names else []
        if system.defined_in:
            names.append(say("Specification: {source}", source=system.defined_in))
        yield [say("Radio system: {system}", system=system_in_words(system)), *names]
    if subject and not diagnose_class(symbols := tidy(subject)) and symbols != BARE_CARRIER:
        yield [
            say(
                "{symbols} is a class of emission. A designator has a bandwidth before it, as in 16K0F3E.",
                symbols=symbols,
            ),
            *symbol_lines(symbols),
        ]


def explain_name(subject: str, settings: Settings) -> tuple[list[str], bool]:
    """The lines to show, and whether the subject is a designator that is not well formed."""
    radio = settings.radio(None)
    if hertz := frequency_in(subject.strip()):
        return list(frequency_lines(hertz, radio)), False
    if meanings := list(_meanings(subject.strip(), radio)):
        return [line for lines in meanings for line in ("", *lines)][1:], False
    if re.fullmatch("[a-z]{2,}([-_][a-z]+)+", subject.lower()):
        raise AuditError(unknown(say("name"), subject, [*RULES, *FORMULAS, *CAUSES, *FIELDS]))
    assessment = assess_text(subject)
    return list(map(for_log, designator_lines(assessment, radio))), bool(
        (assessment.emissions["verdict"] == "invalid").any()
    )
