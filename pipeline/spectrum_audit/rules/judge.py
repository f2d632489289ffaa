"""Judging emissions: first the evidence, then the rules that it makes fire, and the verdict."""

from collections.abc import Sequence

import polars as pl

from spectrum_audit.normalise.emissions import Context
from spectrum_audit.rules.columns import STATED
from spectrum_audit.rules.declaration import EmissionRule, TableRule
from spectrum_audit.rules.evidence import with_evidence
from spectrum_audit.rules.precedence import outranking, rank
from spectrum_audit.rules.registry import rules_of
from spectrum_audit.rules.verdicts import disagrees, with_verdicts


def any_of(conditions: Sequence[pl.Expr]) -> pl.Expr:
    """Whether any condition holds. It is never null."""
    return pl.any_horizontal(conditions).fill_null(False) if conditions else pl.lit(False)


class Judge:
    """The rules that decide from one row, made ready for one layout."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._rules = sorted(rules_of(EmissionRule), key=lambda rule: rank(rule.name))
        self.reported = [rule for rule in self._rules if context.settings.reports(rule.name)]
        fires = {rule.name: any_of(rule.conditions(context)) for rule in self._rules}
        self._with_verdict = {rule.name: fires[rule.name] for rule in self._rules if rule.verdicts}
        self._without_verdict = {rule.name: fires[rule.name] for rule in self._rules if not rule.verdicts}

    def judge(self, emissions: pl.DataFrame) -> pl.DataFrame:
        """Add the evidence, the `verdict`, and a column for each rule that says whether it fires.

        A rule that is switched off fires too, and its verdict stands. Only the `reported` ones give findings.
        """
        emissions = with_evidence(emissions, self._context).with_columns(**self._with_verdict)
        emissions = with_verdicts(emissions, self._rules).with_columns(
            disagrees=disagrees(self._rules), is_reported_mismatch=disagrees(self.reported)
        )
        return emissions.with_columns(**self._without_verdict)

    def is_open_to(self, rule: TableRule) -> pl.Expr:
        """For judged emissions, whether a rule over the whole table may still fire on them."""
        stronger = outranking(rule.name)
        prior = [other for other in self.reported if other.name in stronger or "invalid" in other.verdicts]
        is_settled = any_of([pl.col(other.name) for other in prior])
        return (rule.applies & STATED.is_not_null() & ~is_settled).fill_null(False)
