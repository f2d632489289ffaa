"""The texts of `audit explain` and `audit calc`."""

from collections.abc import Iterator, Sequence

import polars as pl

from spectrum_audit.bandwidth.formula import ANY_CLASS, Formula
from spectrum_audit.bandwidth.table import FORMULAS
from spectrum_audit.bandwidth.working import width_text
from spectrum_audit.calculator.bandwidth import Bandwidth
from spectrum_audit.calculator.designator import assess_text, describe
from spectrum_audit.designator.diagnosis import diagnose_class
from spectrum_audit.designator.repairs import tidy
from spectrum_audit.rules.assess import Assessment
from spectrum_audit.rules.declaration import Rule
from spectrum_audit.wording.printable import padded
from spectrum_audit.wording.sentences import say
from spectrum_schemas.designator import CODE_LENGTH
from spectrum_schemas.symbols import SYMBOLS


def rule_lines(rule: Rule) -> list[str]:
    return [
        f"{rule.name} ({rule.severity})",
        f"{rule.summary}.",
        "",
        rule.why,
        "",
        *rule.example.lines(*(f"  {padded(label, 7)} " for label in (say("Faulty:"), say("Right:")))),
        "",
        f"What to do: {rule.action}",
        f"Source: {rule.source}",
    ]


def formula_variants(formula: Formula) -> Iterator[str]:
    for reading in formula.readings:
        remarks = [reading.condition] if reading.condition else []
        remarks += [f"K = {reading.typical_k:g} if not stored"] if reading.typical_k else []
        remarks += [reading.leeway.words] if reading.leeway and reading.leeway.words else []
        yield f"Bn = {reading.printed}" + (f" ({'; '.join(remarks)})" if remarks else "")


def formula_classes(formula: Formula) -> str:
    classes = "any" if formula.classes == ANY_CLASS else ", ".join(formula.classes.split())
    return f"{classes}; {formula.condition}" if formula.condition else classes


def formula_needs(formula: Formula) -> str:
    return "; or ".join(", ".join(needs.split()) for needs in formula.needs)


def formula_lines(formula: Formula) -> list[str]:
    return [
        f"{formula.name}: {formula.title}",
        *(f"  {variant}" for variant in formula_variants(formula)),
        f"Classes: {formula_classes(formula)}",
        f"Needs: {formula_needs(formula)}",
        f"Source: {formula.source}",
    ]


def symbol_lines(symbols: str) -> Iterator[str]:
    for symbol, character in zip(SYMBOLS, symbols, strict=False):
        yield f"  {character:<{CODE_LENGTH}}  {symbol.subject}: {symbol.meanings[character]}"
    for formula in FORMULAS.values():
        if formula.classes != ANY_CLASS and formula.covers(symbols):
            yield f"  The formula {formula.name} checks it, given {formula_needs(formula)}"


def designator_lines(assessment: Assessment) -> Iterator[str]:
    emissions, findings = assessment
    for emission in emissions.to_dicts():
        written = emission["shown"]
        if emission["verdict"] == "invalid":
            yield f"'{written or ''}' is not well formed."
            if written and not diagnose_class(tidy(written)):
                yield from symbol_lines(tidy(written))
        else:
            designator = describe(tidy(written), emission["stated_hz"])
            yield designator.text
            if designator.bandwidth_hz is not None:
                yield (
                    f"  {designator.text[:CODE_LENGTH]}  necessary bandwidth: "
                    f"{width_text(designator.bandwidth_hz)}"
                )
            yield from symbol_lines(designator.emission_class)
        for finding in (
            findings.filter(pl.col("designator").eq_missing(written))
            .unique("rule", maintain_order=True)
            .to_dicts()
        ):
            yield f"  {finding['rule']}: {finding['message']}"
            if finding["suggestion"]:
                yield (
                    f"  Suggestion: {finding['suggestion']} "
                    f"({'safe' if finding['safe'] else 'not safe: review it'})"
                )


def bandwidth_lines(results: Sequence[Bandwidth]) -> Iterator[str]:
    for index, result in enumerate(results):
        if index == 0 or result.formula != results[index - 1].formula:
            yield f"Formula:    {result.formula} ({FORMULAS[result.formula].title}; {result.source})"
        yield f"Working:    {result.working}"
        if result.hz is not None:
            yield f"Designator: {result.designator or 'none: no code stands for such a bandwidth'}"
        if result.range_hz:
            yield f"Plausible:  {width_text(result.range_hz[0])} to {width_text(result.range_hz[1])}"

    designators = [result.designator for result in results if result.designator]
    for doubt in (
        assess_text(designators[0]).findings.filter(rule="bandwidth-implausible")["message"]
        if designators
        else ()
    ):
        yield say("Warning: {doubt} A value with no unit is taken in Hz; for kHz, write M=3kHz.", doubt=doubt)
