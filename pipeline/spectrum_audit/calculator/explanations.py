"""The texts of `audit explain` and `audit calc`."""

import math
from collections.abc import Iterator, Sequence
from functools import reduce

import polars as pl

from spectrum_audit.bandwidth.arithmetic import as_printed
from spectrum_audit.bandwidth.digital import SYMBOL_RATE
from spectrum_audit.bandwidth.formula import ANY_CLASS, Formula
from spectrum_audit.bandwidth.table import FORMULAS
from spectrum_audit.bandwidth.working import span_in_words
from spectrum_audit.calculator.bandwidth import Bandwidth, Values, doubts_about
from spectrum_audit.calculator.designator import assess_text, describe
from spectrum_audit.designator.diagnosis import diagnose_class
from spectrum_audit.designator.repairs import tidy
from spectrum_audit.radio.lookup import Radio
from spectrum_audit.rules.assess import Assessment
from spectrum_audit.rules.declaration import Rule
from spectrum_audit.wording.counts import width_text
from spectrum_audit.wording.printable import in_columns
from spectrum_audit.wording.sentences import clauses, joined, labelled, remarked, say, titled, translated
from spectrum_schemas.designator import CODE_LENGTH
from spectrum_schemas.symbols import SYMBOLS


def _source_line(declared: Rule | Formula, radio: Radio) -> str:
    return say("Source: {source}", source=radio.basis(declared.source, declared.name))


def rule_lines(rule: Rule, radio: Radio) -> list[str]:
    return [
        remarked(titled(rule.name), translated(rule.severity)),
        say("{sentence}.", sentence=translated(rule.summary)),
        "",
        translated(rule.why),
        "",
        *rule.example.lines(
            *(f"  {label}" for label in in_columns([(say("Faulty:"), ""), (say("Right:"), "")], " "))
        ),
        "",
        say("What to do: {action}", action=translated(rule.action)),
        _source_line(rule, radio),
    ]


def formula_variants(formula: Formula) -> Iterator[str]:
    """Each variant of a formula, with its conditions and its span."""
    for variant in formula.variants:
        remarks = [translated(variant.condition)] if variant.condition else []
        remarks += [f"{n} = {as_printed(term)}" for n, term in variant.terms.items() if isinstance(term, str)]
        if variant.typical_k:
            remarks.append(say("K = {k:g} if not stored", k=variant.typical_k))
        parts = [f"Bn = {as_printed(variant.arithmetic)}"] if variant.arithmetic else []
        if variant.span and variant.can_confirm:
            parts.append(say("{span} is plausible", span=span_in_words(variant)))
        elif variant.span:
            parts.append(f"Bn ≥ {as_printed(variant.span.low)}")
        yield remarked(clauses(parts), clauses(remarks)) if remarks else clauses(parts)


def formula_classes(formula: Formula) -> str:
    classes = say("any") if formula.classes == ANY_CLASS else joined(formula.classes.split())
    return clauses(filter(None, (classes, translated(formula.condition))))


def formula_needs(formula: Formula) -> str:
    choices = (joined(map(titled, needs.split())) for needs in formula.needs)
    return reduce(lambda first, second: say("{first}; or {second}", first=first, second=second), choices)


def formula_lines(formula: Formula, radio: Radio) -> list[str]:
    return [
        labelled(formula.name, translated(formula.title)),
        *(f"  {variant}" for variant in formula_variants(formula)),
        say("Classes: {classes}", classes=formula_classes(formula)),
        say("Needs: {fields}", fields=formula_needs(formula)),
        _source_line(formula, radio),
    ]


def symbol_lines(symbols: str) -> Iterator[str]:
    for symbol, character in zip(SYMBOLS, symbols, strict=False):
        meaning = labelled(translated(symbol.subject), translated(symbol.meanings[character]))
        yield f"  {character:<{CODE_LENGTH}}  {meaning}"
    for formula in FORMULAS.values():
        if formula.classes != ANY_CLASS and formula is not SYMBOL_RATE and formula.covers(symbols):
            yield "  " + say(
                "The formula {name} checks it, given {fields}",
                name=formula.name,
                fields=formula_needs(formula),
            )


def designator_lines(assessment: Assessment, radio: Radio) -> Iterator[str]:
    emissions, findings = assessment
    for emission in emissions.to_dicts():
        written = emission["designator"]
        if emission["verdict"] == "invalid":
            yield say("'{text}' is not well formed.", text=written or "")
            if written and not diagnose_class(tidy(written)):
                yield from symbol_lines(tidy(written))
        else:
            designator = describe(tidy(written), emission["stated_hz"])
            yield designator.text
            if designator.bandwidth_hz is not None:
                yield f"  {designator.text[:CODE_LENGTH]}  " + say(
                    "necessary bandwidth: {width}", width=width_text(designator.bandwidth_hz)
                )
            if uses := radio.usually(designator.text):
                yield "  " + say("Usually: {uses}", uses=clauses(uses))
            yield from symbol_lines(designator.emission_class)
        own = findings.filter(pl.col("designator").eq_missing(written)).unique("rule", maintain_order=True)
        for rule, text, suggestion, is_safe in own["rule", "message", "suggestion", "safe"].iter_rows():
            yield f"  {labelled(rule, text)}"
            if suggestion:
                safety = say("safe") if is_safe else say("not safe: review it")
                yield "  " + say("Suggestion: {designator} ({safety})", designator=suggestion, safety=safety)


def bandwidth_lines(results: Sequence[Bandwidth], values: Values, radio: Radio) -> Iterator[str]:
    rows = []
    for index, result in enumerate(results):
        if index == 0 or (result.formula, result.source) != (
            results[index - 1].formula,
            results[index - 1].source,
        ):
            formula = FORMULAS[result.formula]
            has_usual_source = result.source == translated(formula.source)
            source = radio.basis(formula.source, formula.name) if has_usual_source else result.source
            about = clauses([translated(formula.title), source])
            rows.append((say("Formula:"), remarked(result.formula, about)))
        rows.append((say("Working:"), result.working))
        if result.hz is not None:
            rows.append(
                (say("Designator:"), result.designator or say("none: no code stands for such a bandwidth"))
            )
        if result.range_hz:
            rows.append((say("Plausible:"), _range_in_words(*result.range_hz)))
    yield from in_columns(rows, " ")
    designators = [result.designator for result in results if result.designator]
    if designators:
        yield from _warnings(designators[0], values)


def _range_in_words(low: float, high: float) -> str:
    if math.isinf(high):
        return say("{low} or more", low=width_text(low))
    return say("{low} to {high}", low=width_text(low), high=width_text(high))


def _warnings(designator: str, values: Values) -> Iterator[str]:
    """What an audit would say of the designator, alone and beside its parameters."""
    for doubt in assess_text(designator).findings.filter(rule="bandwidth-implausible")["message"]:
        yield say("Warning: {doubt} A value with no unit is taken in Hz; for kHz, write M=3kHz.", doubt=doubt)
    for rule, doubt in doubts_about(designator, values):
        if rule != "bandwidth-implausible":
            yield say("Warning: {doubt}", doubt=doubt)
