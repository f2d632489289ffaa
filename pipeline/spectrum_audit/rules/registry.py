"""Every rule in the catalogue folder."""

from importlib import import_module
from pkgutil import iter_modules
from typing import TypeVar

from spectrum_audit.rules import catalogue
from spectrum_audit.rules.declaration import Rule

Scope = TypeVar("Scope", bound=Rule)

_DECLARED: list[Rule] = [
    import_module(f"{catalogue.__name__}.{module.name}").RULE for module in iter_modules(catalogue.__path__)
]
RULES = {rule.name: rule for rule in sorted(_DECLARED, key=lambda rule: (rule.order, rule.name))}


def rules_of(scope: type[Scope]) -> list[Scope]:
    return [rule for rule in RULES.values() if isinstance(rule, scope)]
