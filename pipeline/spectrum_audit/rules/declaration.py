"""How a rule is declared. Its class is its scope: what it has to see in order to decide."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import polars as pl

from spectrum_audit.normalise.emissions import Context
from spectrum_audit.wording.messages import Message
from spectrum_schemas.fields import FIELDS

GRAMMAR_SOURCE = "RR Appendix 1"

Step = Callable[[pl.DataFrame, Context], pl.DataFrame]


@dataclass(frozen=True, kw_only=True)
class Example:
    """A row that fires the rule, and that row put right."""

    header: str
    bad: str
    good: str
    settings: str = ""  # what it needs in audit.toml


@dataclass(frozen=True, kw_only=True)
class Rule:
    """The same texts serve `audit rules`, `audit explain`, the reports and the manual."""

    name: str
    severity: str
    order: int = 1000  # in listings, and among the findings of one emission
    summary: str
    why: str
    action: str
    source: str
    example: Example
    reads: tuple[str, ...] = ("designator",)
    message: Message
    # Columns of the finding, where the usual ones will not do: `suggestion`, `cause`, the `field` at fault,
    # the `identity` that goes into its fingerprint, or any other in `RULE_FINDINGS`.
    details: Mapping[str, pl.Expr] = field(default_factory=dict)

    @property
    def plain_action(self) -> str:
        return self.action.replace("`", '"')


@dataclass(frozen=True, kw_only=True)
class RecordRule(Rule):
    """Fires on each row that could not be split into cells. It sees the row's `raw` text and its `damage`."""


@dataclass(frozen=True, kw_only=True)
class EmissionRule(Rule):
    """Decides from one row. Its expressions see the numeric fields, and what `columns.py` lists."""

    fires: pl.Expr | Callable[[Context], Sequence[pl.Expr]]  # any one of several conditions is enough
    verdicts: Mapping[str, pl.Expr | None] = field(default_factory=dict)  # when each holds; None: on firing
    prepare: Step | None = None  # adds what the message needs, to the emissions that fired
    is_about_cell: bool = False  # a cell that several emissions share is then reported once

    def conditions(self, context: Context) -> Sequence[pl.Expr]:
        conditions = [self.fires] if isinstance(self.fires, pl.Expr) else self.fires(context)
        named = {name for condition in conditions for name in condition.meta.root_names()}
        if undeclared := named.intersection(FIELDS).difference(self.reads):
            raise TypeError(f"the rule {self.name} must list {', '.join(sorted(undeclared))} in `reads`")
        return conditions
