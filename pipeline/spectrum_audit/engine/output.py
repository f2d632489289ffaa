"""One section's findings and emissions, each tied to its file, its row and its cell."""

import math
from collections.abc import Iterator

import polars as pl

from spectrum_audit.engine.job import Job
from spectrum_audit.engine.records import origins
from spectrum_audit.normalise.numbers import without_formula_quotes
from spectrum_audit.plan.plan import Plan
from spectrum_audit.results.fingerprint import fingerprints
from spectrum_audit.results.spool import CARRIED, PLAIN_MESSAGE, Spool
from spectrum_audit.rules.declaration import EmissionRule
from spectrum_audit.rules.registry import RULES, rules_of
from spectrum_audit.wording.counts import column_letters
from spectrum_audit.wording.messages import Message, from_column, message
from spectrum_audit.wording.sentences import joined


class Output:
    def __init__(self, plan: Plan, job: Job) -> None:
        self.findings, self.emissions = job.new_findings(), job.new_emissions()
        self._plan, self._settings = plan, job.settings
        self._where = {"file": plan.table.file, "sheet": plan.table.sheet}

    def add_emissions(self, emissions: pl.DataFrame) -> None:
        self.emissions.append(_with_plain_labels(emissions), self._where)

    def add_findings(self, found: pl.DataFrame, spool: Spool | None = None) -> None:
        """In order of their rows; to `spool`, if they are to be merged with the others later."""
        settings, layout, table = self._settings, self._plan.layout, self._plan.table
        levels = {name: settings.severity_of(name, layout.profile) or r.severity for name, r in RULES.items()}
        headers = {column.position: column.header for column in layout.columns()}
        letters = {at: column_letters(at) for at in headers if at < layout.plan.width and table.has_grid}

        def looked_up(name: str, known: dict[str, str] | dict[int, str]) -> pl.Expr:
            return pl.col(name).replace_strict(known, default=None, return_dtype=pl.String)

        found = _with_plain_labels(found)
        worded = sum(self._remarks(found), from_column("message"))
        found = found.with_columns(
            fingerprints(found),
            pl.col("message").alias(PLAIN_MESSAGE),
            message=worded.build(),
            severity=looked_up("rule", levels),
            column=looked_up("position", headers),
            cell=pl.format("{}{}", looked_up("position", letters), "row")
            if letters
            else pl.lit(None, pl.String),
        )
        (spool or self.findings).append(found, self._where)

    def merge(self, spool: Spool, rule: str) -> None:
        """Add a table rule's findings, in place of those that weaker rules have on the same emissions."""
        found, keys = pl.concat(spool.parts()), ["row", "group", "designator"]
        weaker = [r.name for r in RULES.values() if (r.strength or 0) > (RULES[rule].strength or math.inf)]
        rivals = found[keys].join(pl.DataFrame({"rule": weaker}, {"rule": pl.String}), how="cross")
        earlier, self.findings = self.findings, self.findings.empty_like()
        # Clean rows are counted before those that had to wait, so these are not yet in order.
        found = found.sort("row", "group", maintain_order=True)
        for part in filter(len, earlier.parts()):
            count = found["row"].search_sorted(part["row"][-1])
            kept = part.join(rivals, on=[*keys, "rule"], how="anti", maintain_order="left")
            self.findings.append(pl.concat([kept, found.head(count)]).sort("row", maintain_order=True))
            found = found.slice(count)
        self.findings.append(found)

    def _remarks(self, found: pl.DataFrame) -> Iterator[Message]:
        """What a reader needs in order to find the cells that a finding rests on."""
        table, flags = self._plan.table, origins(self._plan)
        for join in self._plan.joins:
            used = [
                pl.when(pl.col(flag) & _rests_on(offer.name)).then(pl.lit(join.own_header(offer.column)))
                for flag, (offer, _) in flags.items()
                if offer.join is join and flag in found.columns
            ]
            if used:
                headers = pl.concat_str(used, separator=joined(["", ""]), ignore_nulls=True)
                yield message(
                    "From {table}, row {row}: {headers}.",
                    table=join.lender.table.short_label,
                    row=pl.col(join.row_column),
                    headers=headers,
                ).when(headers != "")
        if table.is_hidden:
            yield message("This sheet is hidden.")
        if struck := list(table.struck_rows):
            yield message("This row, or a cell of it, is struck through.").when(pl.col("row").is_in(struck))
        if table.hidden_rows:
            yield message("This row is hidden.").when(pl.col("row").is_in(table.hidden_rows))


def _rests_on(name: str) -> pl.Expr:
    about_cell = [rule.name for rule in rules_of(EmissionRule) if rule.is_about_cell]
    reading = [rule.name for rule in RULES.values() if name in rule.reads]
    return pl.col("rule").is_in(reading) & (~pl.col("rule").is_in(about_cell) | (pl.col("field") == name))


def _with_plain_labels(rows: pl.DataFrame) -> pl.DataFrame:
    affected = [texts.name for texts in rows.select(CARRIED) if texts.str.starts_with('="').any()]
    return rows.with_columns(without_formula_quotes(pl.col(affected))) if affected else rows
