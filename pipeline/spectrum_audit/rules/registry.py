"""Every rule in the catalogue folder."""

from importlib import import_module
from pkgutil import iter_modules
from typing import TypeVar

import polars as pl

from spectrum_audit.rules import catalogue
from spectrum_audit.rules.declaration import EmissionRule, Rule

Scope = TypeVar("Scope", bound=Rule)

_DECLARED: list[Rule] = [
    import_module(f"{catalogue.__name__}.{module.name}").RULE for module in iter_modules(catalogue.__path__)
]
RULES = {rule.name: rule for rule in sorted(_DECLARED, key=lambda rule: (rule.order, rule.name))}


def rules_of(scope: type[Scope]) -> list[Scope]:
    return [rule for rule in RULES.values() if isinstance(rule, scope)]


def rests_on(field: str) -> pl.Expr:
    """Whether the value of this field bears on a finding."""
    about_cell = [rule.name for rule in rules_of(EmissionRule) if rule.is_about_cell]
    variant = [rule.name for rule in RULES.values() if field in rule.reads]
    return pl.col("rule").is_in(variant) & (~pl.col("rule").is_in(about_cell) | (pl.col("field") == field))
