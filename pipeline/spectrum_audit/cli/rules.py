"""`audit rules`."""

from spectrum_audit.cli import console


def rules() -> int:
    """List the rules."""
    from spectrum_audit.rules.registry import RULES

    width = max(map(len, RULES))
    console.show(*(f"{rule.name:<{width}}  {rule.severity:<7}  {rule.summary}" for rule in RULES.values()))
    console.show("", "For more on one: audit explain RULE")
    return 0
