"""The audit proper: a pure function from distinct rows to their emissions and findings."""

from collections.abc import Collection, Mapping, Sequence
from functools import reduce
from itertools import chain
from typing import NamedTuple

import polars as pl

from spectrum_audit.bandwidth.evaluate import FORMULA_NAME
from spectrum_audit.ingest.table import without_typed_mark
from spectrum_audit.layout.columns import designator_column
from spectrum_audit.normalise.emissions import Context, read_emissions, reading_conditions
from spectrum_audit.normalise.parameters import list_column
from spectrum_audit.rules.columns import STORED, WRITTEN
from spectrum_audit.rules.comparisons import with_comparisons
from spectrum_audit.rules.declaration import EmissionRule, TableRule
from spectrum_audit.rules.finding import RULE_FINDINGS, clipped, findings_of
from spectrum_audit.rules.keys import key_of, kind_column, with_kind
from spectrum_audit.rules.registry import RULES, rules_of
from spectrum_audit.rules.verdicts import missing, with_verdicts
from spectrum_schemas.fields import VARYING_FIELDS

_KEPT = (
    "distinct_row",
    "group",
    "verdict",
    "evidence",
    "symbols",
    "stated_hz",
    "computed_hz",
    "stored_agrees",
)


class Assessment(NamedTuple):
    """Both in order of `distinct_row`."""

    emissions: pl.DataFrame
    findings: pl.DataFrame


class Assessor:
    """The rules, made ready for one table."""

    def __init__(self, context: Context) -> None:
        self.context = context
        self._rules = rules_of(EmissionRule)
        self.table_rules = [rule for rule in rules_of(TableRule) if set(rule.needs) <= set(context.fields)]
        conditions = {rule.name: rule.conditions(context) for rule in self._rules}
        self._fired = {name: any_of(alternatives) for name, alternatives in conditions.items()}
        varying = set(VARYING_FIELDS).intersection(context.fields)
        # A condition that names a varying field cannot be decided once for all the rows that are alike.
        every = chain(*conditions.values(), reading_conditions(context))
        by_row = [condition for condition in every if varying.intersection(condition.meta.root_names())]
        self.depends_on_row = any_of(by_row)
        # Only these rules' findings differ between such rows, unless a verdict or a reading does too.
        reading = [rule for rule in self._rules if varying.intersection(rule.reads)]
        deciding = [c for rule in reading if set(rule.verdicts) - {"invalid"} for c in conditions[rule.name]]
        affects_all = reading_conditions(context) or any(
            varying.intersection(c.meta.root_names()) for c in deciding
        )
        self.row_rules = [rule.name for rule in (self._rules if affects_all else reading)]
        self.row_columns = sorted(set(self.depends_on_row.meta.root_names()) - varying)

    def assess(self, cells: pl.DataFrame, worded: Collection[str] = RULES) -> Assessment:
        """`cells` has the layout's columns, and `distinct_row` counting up from any number.

        Only the rules named in `worded` give findings.
        """
        emissions = self._judged(cells)
        counted = [name for rule in self.table_rules for name in (rule.name, kind_column(rule))]
        kept = emissions.select(
            *dict.fromkeys([*_KEPT, *self.row_columns, *counted, "is_faulty"]),
            missing(emissions),
            stored_hz=STORED,
        )
        if not worded:
            return Assessment(kept, pl.DataFrame())
        kept = kept.hstack(emissions.select(shown=clipped(WRITTEN), formula_used=FORMULA_NAME))
        return Assessment(kept, self._findings(emissions.filter("is_faulty"), cells, worded))

    def table_findings(self, cells: pl.DataFrame, rule: TableRule, judged: pl.DataFrame) -> pl.DataFrame:
        """The findings on these rows, once the rule's judge has seen the whole table."""
        keyed = _with_fired(self._judged(cells), {"fires": key_of(rule).is_in(judged["key"].implode())})
        fired = keyed.filter("fires").with_columns(key_of(rule)).join(judged, on="key", maintain_order="left")
        return _located(findings_of(rule, fired), cells, self.context).sort("distinct_row", "group", "place")

    def _judged(self, cells: pl.DataFrame) -> pl.DataFrame:
        """The emissions, with their verdicts and a column for each rule."""
        emissions = with_comparisons(read_emissions(cells, self.context), self.context)
        varying = emissions[list(VARYING_FIELDS)]
        emissions = emissions.drop(VARYING_FIELDS)
        for rule in self._rules:
            emissions = rule.derive(emissions, self.context) if rule.derive else emissions
        deciding = {rule.name: self._fired[rule.name] for rule in self._rules if rule.verdicts}
        others = {name: fired for name, fired in self._fired.items() if name not in deciding}
        emissions = with_verdicts(emissions.hstack(varying).pipe(_with_fired, deciding), self._rules)
        emissions = _with_fired(emissions, others).with_columns(
            is_faulty=pl.any_horizontal(list(self._fired))
        )
        return reduce(with_kind, self.table_rules, emissions)

    def _findings(self, faulty: pl.DataFrame, cells: pl.DataFrame, worded: Collection[str]) -> pl.DataFrame:
        first = cells["distinct_row"][0]
        faulty = faulty.hstack(cells.drop("distinct_row").gather(faulty["distinct_row"] - first))
        parts = [pl.DataFrame(schema=RULE_FINDINGS)]
        for rule in self._rules:
            if rule.name in worded and not (fired := faulty.filter(rule.name)).is_empty():
                parts.append(findings_of(rule, rule.prepare(fired, self.context) if rule.prepare else fired))
        located = _located(pl.concat(parts), cells, self.context)
        is_about_cell = pl.col("rule").is_in([rule.name for rule in self._rules if rule.is_about_cell])
        order = pl.col("rule").cast(pl.Enum(list(RULES)))
        return (
            located.sort("distinct_row", "group", "place", order, "position", "message")
            .filter(~is_about_cell | pl.struct("distinct_row", "position", "rule").is_first_distinct())
            .with_columns(order=order.to_physical())
        )


def _with_fired(emissions: pl.DataFrame, conditions: Mapping[str, pl.Expr]) -> pl.DataFrame:
    """Add a column for each condition. Where a cell lists values, it must hold for every one of them."""
    fired = emissions.with_columns(**conditions)
    for name in VARYING_FIELDS:
        if (at := (emissions[list_column(name)].list.len() > 1).arg_true()).is_empty():
            continue
        each = emissions.gather(at).with_columns(pl.col(list_column(name)).alias(name), at=at).explode(name)
        always = each.with_columns(**conditions).group_by("at").agg(pl.col(list(conditions)).all())
        fired = fired.with_columns(fired[rule].scatter(always["at"], always[rule]) for rule in conditions)
    return fired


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
