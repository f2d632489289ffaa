"""The audit proper: a pure function from distinct rows to their emissions and findings."""

from collections.abc import Iterator
from typing import NamedTuple

import polars as pl

from spectrum_audit.bandwidth.evaluate import FORMULA_NAME
from spectrum_audit.ingest.table import cell_column, without_typed_mark
from spectrum_audit.layout.columns import designator_column
from spectrum_audit.normalise.emissions import Context
from spectrum_audit.normalise.parameters import FREQUENCIES
from spectrum_audit.normalise.rescaling import rescale, with_unit_mended
from spectrum_audit.rules.best_choice import best_emissions
from spectrum_audit.rules.columns import EMISSION_KEY, STORED, VERDICT, WELL_FORMED, WRITTEN
from spectrum_audit.rules.correcting.stage import Corrector, for_rule
from spectrum_audit.rules.declaration import RecordRule, Rule, TableRule
from spectrum_audit.rules.finding import RULE_FINDINGS, clipped, findings_of
from spectrum_audit.rules.former import with_former_faults
from spectrum_audit.rules.frequency_ranges import FrequencyRanges
from spectrum_audit.rules.judge import Judge, any_of
from spectrum_audit.rules.precedence import rank
from spectrum_audit.rules.registry import RULES, rules_of
from spectrum_audit.rules.verdicts import missing

_KEPT = (
    *EMISSION_KEY,
    "verdict",
    "evidence",
    "symbols",
    "frequency",
    "stated_hz",
    "computed_hz",
    "stored_agrees",
    "disagrees",
)
_SEVERAL_FREQUENCIES = pl.when(pl.col(FREQUENCIES).list.len() > 1).then(FREQUENCIES)
_MOST_EMISSIONS_AT_ONCE = 100_000
_LEAST_ROWS_AT_ONCE = 5000


class Assessment(NamedTuple):
    """The emissions and the findings of some rows, both in order of `distinct_row`."""

    emissions: pl.DataFrame
    findings: pl.DataFrame


class Assessor:
    """Reads, judges and words the rows of one layout."""

    def __init__(self, context: Context) -> None:
        self.context = context
        self._judge = Judge(context)
        self._corrector = Corrector(self._judge, context)
        self.table_rules = [
            rule
            for rule in sorted(rules_of(TableRule), key=lambda rule: rank(rule.name))
            if set(rule.needs) <= set(context.fields) and context.settings.reports(rule.name)
        ]
        # Bounds the memory. Each further designator column adds both rows and columns.
        self.most_at_once = max(_MOST_EMISSIONS_AT_ONCE // len(context.groups) ** 2, _LEAST_ROWS_AT_ONCE)
        self.ranges = FrequencyRanges(context)

    def assess(self, cells: pl.DataFrame) -> Assessment:
        """Judge rows and word their findings.

        `cells` has the layout's columns, and `distinct_row` counting up from any number.
        """
        read = self._read(cells)
        emissions = self._judge.judge(read)
        findings = self._findings(emissions, read, cells)
        kept = self._columns_to_keep(emissions, designator=clipped(WRITTEN), formula=FORMULA_NAME)
        return Assessment(kept, findings)

    def assess_without_wording(self, cells: pl.DataFrame) -> Assessment:
        """Judge rows without wording their findings, which costs much less.

        A finding then has only its `distinct_row`.
        """
        emissions = self._judge.judge(self._read(cells))
        has_finding = emissions.select(any_of([pl.col(rule.name) for rule in self._judge.reported]))
        faulty = emissions[["distinct_row"]].filter(has_finding.to_series())
        return Assessment(self._columns_to_keep(emissions), faulty)

    def record_findings(self, damaged: pl.DataFrame) -> Iterator[pl.DataFrame]:
        """The findings on rows that could not be split into cells."""
        for rule in rules_of(RecordRule):
            if self.context.settings.reports(rule.name):
                worded = findings_of(rule, damaged).drop("distinct_row")
                yield damaged.hstack(worded)

    def table_findings(self, rows: pl.DataFrame, rule: TableRule, facts: pl.DataFrame) -> pl.DataFrame:
        """Word the findings of a rule over the whole table.

        `facts` says for each row which emission is at fault, and what the rule's judge has found.
        """
        cells = rows[self.context.cell_names].with_row_index("distinct_row")
        read = self._read(cells)
        judged = self._judge.judge(read)
        fired = facts.with_row_index("distinct_row").join(judged, on=EMISSION_KEY, maintain_order="left")
        fired = self._corrector.correct(fired.with_columns(pl.lit(True).alias(rule.name)), read, [rule.name])
        found = _with_cells_at_fault(self._word(rule, fired), cells, self.context).sort("distinct_row")
        carried = rows.drop(*self.context.cell_names, "group", "place")
        return found.hstack(carried.gather(found["distinct_row"]))

    def _read(self, cells: pl.DataFrame) -> pl.DataFrame:
        return best_emissions(cells, self.context)

    def _columns_to_keep(self, emissions: pl.DataFrame, **others: pl.Expr) -> pl.DataFrame:
        """What the counts and the reports need of judged emissions."""
        reported = (rule for rule in RULES.values() if self.context.settings.reports(rule.name))
        is_compared = any_of([rule.screens for rule in reported if rule.screens is not None])
        is_unchecked = VERDICT == "unchecked"
        return emissions.select(
            *_KEPT,
            missing(emissions),
            stored_hz=STORED,
            is_screened=is_unchecked & is_compared,
            well_formed=WELL_FORMED,
            lowest=_SEVERAL_FREQUENCIES.list.min(),
            highest=_SEVERAL_FREQUENCIES.list.max(),
            kind=self._kind(is_unscreened=is_unchecked & ~is_compared),
            **others,
        )

    def _kind(self, is_unscreened: pl.Expr) -> pl.Expr | None:
        """All that the rules over the whole table need to know of an emission, as one value."""
        if not self.table_rules:
            return None
        facts = {"is_unscreened": is_unscreened}
        for rule in self.table_rules:
            facts.update(rule.kind(self.context))
            facts[rule.name] = self._judge.is_open_to(rule)
        return pl.struct(value.alias(name) for name, value in facts.items())

    def _word(self, rule: Rule, fired: pl.DataFrame) -> pl.DataFrame:
        if self.context.recalls_former:
            fired = with_former_faults(fired, rule.name)
        prepared = rule.prepare(fired, self.context) if rule.prepare else fired
        return findings_of(rule, prepared, has_letters=bool(self.context.settings.split_by))

    def _findings(self, emissions: pl.DataFrame, read: pl.DataFrame, cells: pl.DataFrame) -> pl.DataFrame:
        rules = [rule for rule in self._judge.reported if emissions[rule.name].any()]
        if not rules:
            return pl.DataFrame(schema=RULE_FINDINGS)
        faulty = emissions.filter(pl.any_horizontal(rule.name for rule in rules))
        faulty = faulty.hstack(_rows_of(faulty, cells).drop("distinct_row"))
        faulty = self._corrector.correct(faulty, read, [rule.name for rule in rules])
        rules = [rule for rule in rules if faulty[rule.name].any()]
        worded = pl.concat(self._word(rule, for_rule(faulty, rule.name)) for rule in rules)
        listed_order = pl.col("rule").cast(pl.Enum(list(RULES)))
        found = _with_cells_at_fault(worded, cells, self.context)
        found = found.sort(*EMISSION_KEY, listed_order, "position", "message")
        is_about_cell = pl.col("rule").is_in([rule.name for rule in rules if rule.is_about_cell])
        is_about_cell |= pl.col("factor").is_not_null()  # both ends of a link may blame one parameter
        return found.filter(
            ~is_about_cell | pl.struct("distinct_row", "position", "rule").is_first_distinct()
        )


def _rows_of(entries: pl.DataFrame, cells: pl.DataFrame) -> pl.DataFrame:
    """The row of cells that each emission or finding belongs to."""
    return cells.gather(entries["distinct_row"] - cells["distinct_row"][0])


def _with_cells_at_fault(found: pl.DataFrame, cells: pl.DataFrame, context: Context) -> pl.DataFrame:
    """Tie each finding to the column that gave its `field`, whose text is the value at fault."""
    parts = [found.clear()]
    for (number, name, source), part in found.partition_by(
        "group", "field", "position", as_dict=True
    ).items():
        group = context.groups[number]
        value = pl.col("value")
        position = designator_column(group).position
        if name != "designator" and (source is not None or name in group):
            position = group[name].position if source is None else source
            texts = _rows_of(part, cells)[cell_column(position)]
            value = without_typed_mark(pl.lit(texts)).str.strip_chars()
        parts.append(part.with_columns(value=value, position=pl.lit(position, pl.UInt32)))
    found = pl.concat(parts)
    rescaled = rescale(found["value"], found["factor"], context.conventions.decimal)
    return found.with_columns(
        clipped(pl.col("value", "designator", "identity")).name.keep(),
        correction=clipped(
            pl.coalesce("suggestion", with_unit_mended(found["value"], found["factor"]), rescaled)
        ),
    )
