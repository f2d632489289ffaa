"""The audit proper: a pure function from distinct rows to their emissions and findings."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import polars as pl

from spectrum_audit.bandwidth.evaluate import FORMULA_NAME
from spectrum_audit.ingest.table import without_typed_mark
from spectrum_audit.layout.columns import designator_column
from spectrum_audit.normalise.emissions import Context, read_emissions
from spectrum_audit.normalise.parameters import list_column
from spectrum_audit.rules.columns import STORED, WRITTEN
from spectrum_audit.rules.comparisons import with_comparisons
from spectrum_audit.rules.declaration import EmissionRule, TableRule
from spectrum_audit.rules.finding import RULE_FINDINGS, clipped, findings_of
from spectrum_audit.rules.registry import RULES, rules_of
from spectrum_audit.rules.verdicts import missing, with_verdicts

_KEPT = (
    *("distinct_row", "group", "place", "verdict", "evidence", "symbols", "frequency"),
    *("stated_hz", "computed_hz", "stored_agrees", "is_faulty", "needs_own_frequency"),
)


class Assessment(NamedTuple):
    """Both in order of `distinct_row`."""

    emissions: pl.DataFrame
    findings: pl.DataFrame


class Assessor:
    """The rules, made ready for one layout."""

    def __init__(self, context: Context) -> None:
        self.context = context
        self._rules = rules_of(EmissionRule)
        self.table_rules = [
            rule
            for rule in rules_of(TableRule)
            if set(rule.needs) <= set(context.fields) and context.settings.reports(rule.name)
        ]
        conditions = {rule.name: rule.conditions(context) for rule in self._rules}
        self._fired = {name: any_of(alternatives) for name, alternatives in conditions.items()}
        self._by_frequency = any_of(
            [
                condition if rule.edges else pl.lit(True)
                for rule in self._rules
                for condition in conditions[rule.name]
                if "frequency" in condition.meta.root_names()
            ]
        )
        narrowband = context.profile.narrowband
        self.edges = {edge for rule in self._rules if rule.edges for edge in rule.edges(context)}
        self.edges |= {narrowband.highest_carrier_hz} if narrowband else set()

    def assess(self, cells: pl.DataFrame) -> Assessment:
        """`cells` has the layout's columns, and `distinct_row` counting up from any number."""
        emissions = self._judged(cells)
        kind = {name: value for rule in self.table_rules for name, value in rule.kind.items()}
        kind |= {r.name: (r.applies & ~pl.col("is_faulty")).fill_null(False) for r in self.table_rules}
        kept = emissions.select(
            *_KEPT,
            missing(emissions),
            stored_hz=STORED,
            shown=clipped(WRITTEN),
            formula_used=FORMULA_NAME,
            kind=pl.struct(value.alias(name) for name, value in kind.items()) if kind else None,
        )
        return Assessment(kept, self._findings(emissions.filter("is_faulty"), cells))

    def table_findings(self, cells: pl.DataFrame, rule: TableRule, facts: pl.DataFrame) -> pl.DataFrame:
        """`facts` says for each row which emission is at fault, and what the rule's judge has found."""
        fired = facts.join(self._judged(cells), on=["distinct_row", "group", "place"], maintain_order="left")
        return _located(findings_of(rule, fired), cells, self.context).sort("distinct_row")

    def _judged(self, cells: pl.DataFrame) -> pl.DataFrame:
        """The emissions, with their verdicts and a column for each rule."""
        emissions = with_comparisons(read_emissions(cells, self.context), self.context)
        for rule in self._rules:
            emissions = rule.derive(emissions, self.context) if rule.derive else emissions
        deciding = {rule.name: self._fired[rule.name] for rule in self._rules if rule.verdicts}
        others = {name: fired for name, fired in self._fired.items() if name not in deciding}
        emissions = with_verdicts(_with_fired(emissions, deciding), self._rules)
        return _with_fired(emissions, others).with_columns(
            is_faulty=pl.any_horizontal(list(self._fired)), needs_own_frequency=self._by_frequency
        )

    def _findings(self, faulty: pl.DataFrame, cells: pl.DataFrame) -> pl.DataFrame:
        first = cells["distinct_row"][0]
        faulty = faulty.hstack(cells.drop("distinct_row").gather(faulty["distinct_row"] - first))
        parts = [pl.DataFrame(schema=RULE_FINDINGS)]
        for rule in self._rules:
            if faulty[rule.name].any():
                fired = faulty.filter(rule.name)
                parts.append(findings_of(rule, rule.prepare(fired, self.context) if rule.prepare else fired))
        located = _located(pl.concat(parts), cells, self.context)
        is_about_cell = pl.col("rule").is_in([rule.name for rule in self._rules if rule.is_about_cell])
        order = pl.col("rule").cast(pl.Enum(list(RULES)))
        return located.sort("distinct_row", "group", "place", order, "position", "message").filter(
            ~is_about_cell | pl.struct("distinct_row", "position", "rule").is_first_distinct()
        )


def _with_fired(emissions: pl.DataFrame, conditions: Mapping[str, pl.Expr]) -> pl.DataFrame:
    """Add a column for each condition. Where a cell lists frequencies, it must hold for every one."""
    fired, listed = emissions.with_columns(**conditions), list_column("frequency")
    if (at := (emissions[listed].list.len() > 1).arg_true()).is_empty():
        return fired
    each = emissions.gather(at).with_columns(frequency=listed, at=at).explode("frequency")
    always = each.with_columns(**conditions).group_by("at").agg(pl.col(list(conditions)).all())
    return fired.with_columns(fired[rule].scatter(always["at"], always[rule]) for rule in conditions)


def any_of(conditions: Sequence[pl.Expr]) -> pl.Expr:
    return pl.any_horizontal(conditions).fill_null(False) if conditions else pl.lit(False)


def _located(found: pl.DataFrame, cells: pl.DataFrame, context: Context) -> pl.DataFrame:
    """Tie each finding to the column of its `field`, whose text is the value at fault."""
    parts = [found.clear().with_columns(position=pl.lit(None, pl.UInt32))]
    for (number, name), part in found.partition_by("group", "field", as_dict=True).items():
        group, value = context.groups[number], pl.col("value")
        if name != "designator" and name in group:
            texts = cells[group[name].name].gather(part["distinct_row"] - cells["distinct_row"][0])
            value = without_typed_mark(pl.lit(texts)).str.strip_chars()
        column = group.get(name) or designator_column(group)
        parts.append(part.with_columns(value=value, position=pl.lit(column.position, pl.UInt32)))
    return pl.concat(parts).with_columns(clipped(pl.col("value", "designator", "identity")).name.keep())
