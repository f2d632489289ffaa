"""How a rule is declared. Its class is its scope: what it has to see in order to decide."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import polars as pl

from spectrum_audit.normalise.emissions import Context
from spectrum_audit.rules.changes import Change
from spectrum_audit.wording.messages import Message
from spectrum_audit.wording.printable import display_width
from spectrum_audit.wording.sentences import translated
from spectrum_schemas.fields import FIELDS

GRAMMAR_SOURCE = "RR Appendix 1"
USUAL_PRACTICE = "usual practice"
THE_REGISTER = "the register itself"

Preparation = Callable[[pl.DataFrame, Context], pl.DataFrame]


@dataclass(frozen=True, kw_only=True)
class Example:
    """A row that fires the rule, and that row put right."""

    header: str
    bad: str
    good: str
    settings: str = ""  # what it needs in audit.toml
    good_rows_beside: int = 0  # how many it needs

    def lines(self, faulty: str, right: str) -> list[str]:
        """The example under these two labels, which must be equally wide."""
        blank = " " * display_width(faulty)
        texts = ((blank, self.header), (faulty, self.bad), (right, self.good))
        return [
            (blank if at else label) + line
            for label, text in texts
            for at, line in enumerate(text.splitlines())
        ]


@dataclass(frozen=True, kw_only=True)
class Rule:
    """The same texts serve `audit rules`, `audit explain`, the reports and the manual."""

    name: str
    severity: str
    order: int = 1000  # in listings, and among the findings of one emission
    summary: str
    why: str
    action: str
    source: str  # a finding that rests on another gives that as its `basis`, in `details`
    is_for_licensee: bool = True  # False for the office's own business, which no notice holds
    is_about_blank_row: bool = False  # its row shows no designator, so an earlier finding may hide there
    example: Example
    reads: tuple[str, ...] = ("designator",)
    message: Message
    # Columns of the finding, where the usual ones will not do: the `field` at fault, the `identity` that goes
    # into its fingerprint, or any other in `RULE_FINDINGS`. Corrections come from `correcting/`.
    details: Mapping[str, pl.Expr] = field(default_factory=dict)
    prepare: Preparation | None = None  # adds what the message needs, to the emissions that fired
    screens: pl.Expr | None = None  # where it had something to compare the width with, short of a verdict
    # For speed: the frequencies at which a condition may change. Between two, it must hold at the lowest if
    # at all. Without them, a rule that reads the frequency has each row assessed with its own.
    edges: Callable[[Context], Iterable[float]] | None = None

    @property
    def plain_action(self) -> str:
        return translated(self.action).replace("`", '"')


@dataclass(frozen=True, kw_only=True)
class RecordRule(Rule):
    """Fires on each row that could not be split into cells. It sees the row's `raw` text and its `damage`."""


@dataclass(frozen=True, kw_only=True)
class EmissionRule(Rule):
    """Decides from one row. Its expressions see the numeric fields, and what `evidence.py` adds."""

    fires: pl.Expr | Callable[[Context], Sequence[pl.Expr]]  # any one of several conditions is enough
    verdicts: Mapping[str, pl.Expr | None] = field(default_factory=dict)  # when each holds; None: on firing
    evidence: str | None = None  # what those verdicts rest on
    names_frequency: bool = False  # whether a finding needs the row's very frequency
    is_about_cell: bool = False  # a cell that several emissions share is then reported once

    def conditions(self, context: Context) -> Sequence[pl.Expr]:
        conditions = [self.fires] if isinstance(self.fires, pl.Expr) else self.fires(context)
        named = {name for condition in conditions for name in condition.meta.root_names()}
        if undeclared := named.intersection(FIELDS).difference(self.reads):
            raise TypeError(f"the rule {self.name} must list {', '.join(sorted(undeclared))} in `reads`")
        return conditions


@dataclass(frozen=True, kw_only=True)
class TableRule(Rule):
    """Decides from how many emissions of each kind a whole table has near each frequency.

    Counts can be added up, so the result depends neither on batches nor on the order of rows.
    """

    needs: tuple[str, ...] = ()  # fields without which a table is not counted
    kind: Callable[[Context], Mapping[str, pl.Expr]]  # what tells one kind of emission from another
    applies: pl.Expr  # it is open to such emissions, unless they are invalid or a stronger rule fires
    # From rows of `key`, `table`, the kind's columns, `step`, `is_open` and `count`, to the keys on which it
    # fires, each with what the message needs. A `step` is 1% of frequency, and null where there is none.
    judge: Callable[[pl.DataFrame], pl.DataFrame]
    # Whether it would doubt a designator that is tried in place of the row's. `is_twin` says that the
    # one tried is the row's own at the scale that `judge` gave as `twin_decades`, and `lead` names the rule
    # whose finding is being corrected.
    doubts: pl.Expr
    screened: Callable[[pl.DataFrame], pl.Series] | None = None  # the keys that have enough to compare with


@dataclass(frozen=True, kw_only=True)
class InputRule(Rule):
    """Reports the doubts about an input that arose as it was read and planned. They point at the header row.

    In its example, a line that is only a file's name starts another file of a folder.
    """

    about: str  # the kind of `Doubt`


@dataclass(frozen=True, kw_only=True)
class RunRule(Rule):
    """Decides from how a table has changed since the baseline. Its findings point at the header row.

    In its example, `good` is a whole file as it was, and `bad` the same file a night later.
    """

    judge: Callable[[Change], Sequence[Mapping[str, str]]]  # for each finding, what the message needs
    is_event: bool = False  # it is no fault of the register, so it is never called resolved
