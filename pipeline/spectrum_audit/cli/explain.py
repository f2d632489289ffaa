"""`audit explain`."""

import re
from typing import Annotated

import typer

from spectrum_audit.cli import console
from spectrum_audit.errors import AuditError, unknown
from spectrum_audit.wording.printable import for_log

EXAMPLES = """\b
Examples:
  audit explain 16K0F3EJN
  audit explain 16KOF3E
  audit explain bandwidth-mismatch
  audit explain fm-fdm
"""


def explain(
    text: Annotated[
        list[str], typer.Argument(metavar="TEXT", help="A designator, a rule's name or a formula's name.")
    ],
) -> int:
    """Spell out a designator, a rule or a formula.

    Exit status 1 if the designator is not well formed.
    """
    from spectrum_audit.bandwidth.table import FORMULAS
    from spectrum_audit.calculator import explanations
    from spectrum_audit.calculator.designator import assess_text
    from spectrum_audit.rules.registry import RULES

    subject = " ".join(text)
    name = subject.lower().replace("_", "-")
    if name in RULES:
        console.show(*explanations.rule_lines(RULES[name]))
    elif name in FORMULAS:
        console.show(*explanations.formula_lines(FORMULAS[name]))
    elif re.fullmatch("[a-z]{2,}(-[a-z]+)+", name):
        raise AuditError(unknown("rule or formula", subject, [*RULES, *FORMULAS]))
    else:
        assessment = assess_text(subject)
        console.show(*map(for_log, explanations.designator_lines(assessment)))
        return int((assessment.emissions["verdict"] == "invalid").any())
    return 0
