"""The audit proper: a pure function from distinct rows to their emissions and findings."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import polars as pl

from spectrum_audit.bandwidth.evaluate import FORMULA_NAME
from spectrum_audit.ingest.table import without_typed_mark
from spectrum_audit.layout.columns import designator_column
from spectrum_audit.normalise.designators import with_designator
from spectrum_audit.normalise.emissions import Context, read_emissions
from spectrum_audit.normalise.parameters import FREQUENCIES
from spectrum_audit.rules.columns import STORED, VERDICT, WELL_FORMED, WRITTEN
from spectrum_audit.rules.comparisons import with_comparisons
from spectrum_audit.rules.declaration import EmissionRule, RecordRule, Rule, TableRule
from spectrum_audit.rules.finding import RULE_FINDINGS, clipped, findings_of
from spectrum_audit.rules.frequency_ranges import FrequencyRanges
from spectrum_audit.rules.registry import RULES, rules_of
from spectrum_audit.rules.verdicts import disagrees, missing, with_verdicts

_KEPT = (
    *("distinct_row", "group", "place", "verdict", "evidence", "symbols", "frequency"),
    *("stated_hz", "computed_hz", "stored_agrees"),
)
_SEVERAL = pl.when(pl.col(FREQUENCIES).list.len() > 1).then(FREQUENCIES)
_EMISSION = ["distinct_row", "group", "place"]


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
        self._fired = {rule.name: any_of(rule.conditions(context)) for rule in self._rules}
        # The emission rules' conditions may need what a table rule derives, even if that is switched off.
        self._steps = list(dict.fromkeys(rule.derive for rule in RULES.values() if rule.derive))
        self._strengths = {
            rule.name: rule.strength
            for rule in self._rules
            if rule.strength is not None and context.settings.reports(rule.name)
        }
        # Bounds the memory. Each further designator column adds both rows and columns.
        self.most_at_once = max(100_000 // len(context.groups) ** 2, 5000)
        self.ranges = FrequencyRanges(context)

    def assess(self, cells: pl.DataFrame) -> Assessment:
        """`cells` has the layout's columns, and `distinct_row` counting up from any number."""
        read = read_emissions(cells, self.context)
        emissions = self._judged(read)
        findings = self._one_for_each_fault(self._findings(emissions, cells), read)
        kept = self._kept(emissions, designator=clipped(WRITTEN), formula=FORMULA_NAME)
        return Assessment(kept, findings.drop("correction"))

    def without_wording(self, cells: pl.DataFrame) -> Assessment:
        """It costs much less. A finding has only its `distinct_row`."""
        emissions = self._judged(read_emissions(cells, self.context))
        reported = [pl.col(rule.name) for rule in self._rules if self.context.settings.reports(rule.name)]
        faulty = emissions[["distinct_row"]].filter(emissions.select(any_of(reported)).to_series())
        return Assessment(self._kept(emissions), faulty)

    def _kept(self, emissions: pl.DataFrame, **others: pl.Expr) -> pl.DataFrame:
        kind = {name: value for rule in self.table_rules for name, value in rule.kind.items()}
        kind |= {rule.name: self._is_open(rule) for rule in self.table_rules}
        reported = (rule for rule in RULES.values() if self.context.settings.reports(rule.name))
        is_compared = any_of([rule.screens for rule in reported if rule.screens is not None])
        kind |= {"is_unscreened": (VERDICT == "unchecked") & ~is_compared} if kind else {}
        return emissions.select(
            *_KEPT,
            missing(emissions),
            stored_hz=STORED,
            disagrees=disagrees(self._rules),
            is_screened=(VERDICT == "unchecked") & is_compared,
            well_formed=WELL_FORMED,
            lowest=_SEVERAL.list.min(),
            highest=_SEVERAL.list.max(),
            kind=pl.struct(value.alias(name) for name, value in kind.items()) if kind else None,
            **others,
        )

    def record_findings(self, damaged: pl.DataFrame) -> Iterator[pl.DataFrame]:
        for rule in rules_of(RecordRule):
            if self.context.settings.reports(rule.name):
                worded = findings_of(rule, damaged).drop("distinct_row", "correction")
                yield damaged.hstack(worded).with_columns(position=pl.lit(None, pl.UInt32))

    def table_findings(self, rows: pl.DataFrame, rule: TableRule, facts: pl.DataFrame) -> pl.DataFrame:
        """`facts` says for each row which emission is at fault, and what the rule's judge has found."""
        cells = rows[self.context.cell_names].with_row_index("distinct_row")
        judged = self._judged(read_emissions(cells, self.context))
        fired = facts.with_row_index("distinct_row").join(judged, on=_EMISSION, maintain_order="left")
        found = _located(self._worded(rule, fired), cells, self.context).sort("distinct_row")
        return found.hstack(
            rows.drop(*self.context.cell_names, "group", "place").gather(found["distinct_row"])
        )

    def _is_open(self, rule: TableRule) -> pl.Expr:
        stronger = [
            r.name for r in self._rules if r.strength is not None and r.strength < (rule.strength or 0)
        ]
        return (rule.applies & ~pl.any_horizontal(VERDICT == "invalid", *stronger)).fill_null(False)

    def _judged(self, emissions: pl.DataFrame) -> pl.DataFrame:
        """With their verdicts, and a column for each rule."""
        emissions = with_comparisons(emissions, self.context)
        for step in self._steps:
            emissions = step(emissions, self.context)
        deciding = {rule.name: self._fired[rule.name] for rule in self._rules if rule.verdicts}
        others = {name: fired for name, fired in self._fired.items() if name not in deciding}
        return with_verdicts(emissions.with_columns(**deciding), self._rules).with_columns(**others)

    def _worded(self, rule: Rule, fired: pl.DataFrame) -> pl.DataFrame:
        return findings_of(rule, rule.prepare(fired, self.context) if rule.prepare else fired)

    def _findings(self, emissions: pl.DataFrame, cells: pl.DataFrame) -> pl.DataFrame:
        rules = [r for r in self._rules if self.context.settings.reports(r.name) and emissions[r.name].any()]
        if not rules:
            return pl.DataFrame(schema=RULE_FINDINGS | {"position": pl.UInt32})
        faulty = emissions.filter(pl.any_horizontal(rule.name for rule in rules))
        faulty = faulty.hstack(
            cells.drop("distinct_row").gather(faulty["distinct_row"] - cells["distinct_row"][0])
        )
        located = _located(
            pl.concat(self._worded(rule, faulty.filter(rule.name)) for rule in rules), cells, self.context
        )
        is_about_cell = pl.col("rule").is_in([rule.name for rule in rules if rule.is_about_cell])
        return located.sort(
            *_EMISSION, pl.col("rule").cast(pl.Enum(list(RULES))), "position", "message"
        ).filter(~is_about_cell | pl.struct("distinct_row", "position", "rule").is_first_distinct())

    def _one_for_each_fault(self, findings: pl.DataFrame, read: pl.DataFrame) -> pl.DataFrame:
        """Where several rules doubt one width, try the strongest one's correction on the others."""
        strength = pl.col("rule").replace_strict(self._strengths, default=None, return_dtype=pl.Int64)
        rivals = findings.select(
            *_EMISSION, "rule", strength=strength, meant=pl.coalesce("suggestion", "correction")
        )
        rivals = rivals.with_row_index().drop_nulls("strength").filter(pl.len().over(_EMISSION) > 1)
        speakers = rivals.drop_nulls("meant").sort("strength").unique(_EMISSION, keep="first")
        if speakers.is_empty():
            return findings
        trials = speakers[[*_EMISSION, "meant"]].join(read, on=_EMISSION, maintain_order="left")
        trials = with_designator(trials, pl.col("meant"), self.context.settings.tolerance)
        judged = self._judged(trials.with_columns(distinct_row=pl.int_range(pl.len(), dtype=pl.UInt32)))
        others = rivals.join(
            speakers[[*_EMISSION, "strength"]].hstack(judged[list(self._strengths)]), on=_EMISSION
        )
        still_fires = pl.any_horizontal((pl.col("rule") == name) & pl.col(name) for name in self._strengths)
        # A stronger rule that has no correction of its own gives way only if it is a mere warning.
        gives_way = (pl.col("strength") > pl.col("strength_right")) | (
            (pl.col("strength") < pl.col("strength_right"))
            & pl.col("rule").is_in([rule.name for rule in self._rules if rule.severity != "error"])
        )
        silent = others.filter(~still_fires, gives_way)["index"]
        return findings.filter(pl.repeat(True, findings.height, eager=True).scatter(silent, False))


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
