"""One section's findings and emissions, each tied to its file, its row and its cell."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator

import polars as pl

from spectrum_audit.ingest.table import Table
from spectrum_audit.layout.find import Layout
from spectrum_audit.normalise.numbers import without_formula_quotes
from spectrum_audit.results.fingerprint import fingerprints
from spectrum_audit.results.result import Result
from spectrum_audit.results.spool import CARRIED, LETTER_TEXT, Spool
from spectrum_audit.rules.precedence import outranked_by
from spectrum_audit.rules.registry import RULES
from spectrum_audit.wording.counts import column_letters
from spectrum_audit.wording.messages import Message, from_column, message

Remarks = Callable[[pl.DataFrame], Iterable[Message]]  # on some findings: which other tables they rest on


Traces = Callable[[pl.DataFrame], pl.Expr]  # for some findings: where their borrowed cells are


class SectionResult:
    """Collects what is found in one section, until it can be added to the whole in order."""

    def __init__(self, table: Table, layout: Layout, whole: Result, remarks: Remarks, traces: Traces) -> None:
        self.findings = whole.findings.empty_like()
        self.emissions = whole.emissions.empty_like()
        self._table = table
        self._layout = layout
        self._settings = whole.settings
        self._remarks = remarks
        self._traces = traces
        self._where = {"file": table.file, "sheet": table.sheet}
        self._late: dict[str, Spool] = defaultdict(whole.findings.empty_like)

    def add_emissions(self, emissions: pl.DataFrame) -> None:
        self.emissions.append(self._with_assignments(_with_plain_labels(emissions)), self._where)

    def _with_assignments(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Add what tells one assignment of a licence from another. A damaged row has none of it."""
        layout = self._layout
        if "frequency" in rows.columns:
            rows = rows.with_columns(frequency_hz=pl.col("frequency").fill_nan(None).round_sig_figs(11))
        ids = layout.labels.get("assignment_id", ())
        if "assignment_id" in rows.columns and not any(column.is_counter for column in ids):
            rows = rows.with_columns(assignment_key="assignment_id")
        frequencies = {group["frequency"] for group in layout.groups if "frequency" in group}
        return rows.with_columns(
            shares_id=len(frequencies) > 1, has_bare_id=any(column.is_bare_id for column in ids)
        )

    def add_findings(self, found: pl.DataFrame, table_rule: str | None = None) -> None:
        """Add findings that are in order of their rows. Those of a table rule wait for `finish`."""
        settings = self._settings
        layout = self._layout
        table = self._table
        levels = {name: settings.severity_of(name, layout.profile) or r.severity for name, r in RULES.items()}
        headers = {column.position: column.header for column in layout.columns()}
        letters = {at: column_letters(at) for at in headers if at < layout.scan.width and table.has_grid}

        def looked_up(name: str, known: dict[str, str] | dict[int, str]) -> pl.Expr:
            return pl.col(name).replace_strict(known, default=None, return_dtype=pl.String)

        found = self._with_assignments(_with_plain_labels(found))
        worded = sum((*self._remarks(found), *_what_hides(table)), from_column("message"))
        found = found.with_columns(
            fingerprints(found),
            pl.when(~pl.col("row").is_in(list(table.struck_rows))).then(LETTER_TEXT).alias(LETTER_TEXT),
            message=worded.build(),
            severity=looked_up("rule", levels),
            column=looked_up("position", headers),
            cell=pl.format("{}{}", looked_up("position", letters), "row")
            if letters
            else pl.lit(None, pl.String),
        )
        if "borrowed" in self.findings.schema:
            found = found.with_columns(borrowed=self._traces(found))
        (self._late[table_rule] if table_rule else self.findings).append(found, self._where)

    def finish(self, whole: Result) -> None:
        for rule, spool in self._late.items():
            self._merge(spool, rule)
        whole.findings.extend(self.findings)
        whole.emissions.extend(self.emissions)

    def _merge(self, spool: Spool, rule: str) -> None:
        """Add a table rule's findings, in place of those that weaker rules have on the same emissions."""
        found = pl.concat(spool.parts())
        keys = ["row", "group", "designator"]
        weaker = pl.Series("rule", outranked_by(rule), pl.String)
        rivals = found[keys].join(weaker.to_frame(), how="cross")
        earlier = self.findings
        self.findings = self.findings.empty_like()
        # Clean rows are counted before those that had to wait, so these are not yet in order.
        found = found.sort("row", "group", maintain_order=True)
        for part in filter(len, earlier.parts()):
            count = found["row"].search_sorted(part["row"][-1])
            kept = part.join(rivals, on=[*keys, "rule"], how="anti", maintain_order="left")
            self.findings.append(pl.concat([kept, found.head(count)]).sort("row", maintain_order=True))
            found = found.slice(count)
        self.findings.append(found)


def _what_hides(table: Table) -> Iterator[Message]:
    if table.is_hidden:
        yield message("This sheet is hidden.")
    if struck := list(table.struck_rows):
        yield message("This row, or a cell of it, is struck through.").when(pl.col("row").is_in(struck))
    if table.hidden_rows:
        yield message("This row is hidden.").when(pl.col("row").is_in(table.hidden_rows))


def _with_plain_labels(rows: pl.DataFrame) -> pl.DataFrame:
    affected = [texts.name for texts in rows.select(CARRIED) if texts.str.starts_with('="').any()]
    return rows.with_columns(without_formula_quotes(pl.col(affected))) if affected else rows
