"""Inferring a table's decimal mark and missing units from its values."""

from collections import Counter, defaultdict
from collections.abc import Iterable

import polars as pl

from spectrum_audit.bandwidth.code import agrees
from spectrum_audit.layout.columns import Column, Group
from spectrum_audit.layout.find import Layout
from spectrum_audit.normalise.designators import designator_cell, designator_table
from spectrum_audit.normalise.numbers import AMBIGUOUS, other_mark, proves_decimal, trimmed
from spectrum_audit.normalise.parameters import Conventions
from spectrum_schemas.fields import FIELDS, NUMERIC_FIELDS
from spectrum_schemas.units import FREQUENCY

_ENOUGH_WITNESSES = 50  # distinct values; counting stops here, so ordinary files cost nothing
_WIDTHS = ("necessary_bandwidth", "channel_width")
_VOTERS = "all"


def _is_bare_number(text: pl.Expr) -> pl.Expr:
    return trimmed(text).str.contains(r"^[-+0-9.,\s]*[1-9][-+0-9.,eE\s]*$")


class Inference:
    """What it settles depends only on all the rows together, never on how they were batched."""

    def __init__(self, layout: Layout, decimal: str | None) -> None:
        self._chosen_decimal = decimal
        self._numeric = {column.name for column in layout.columns(*NUMERIC_FIELDS)}
        self._unitless: dict[Column, tuple[str, Group]] = {
            column: (name, group)
            for group in reversed(layout.groups)
            for name, column in group.items()
            if FIELDS[name].needs_unit and not column.unit
        }
        self._witnesses: dict[str, set[str]] = {".": set(), ",": set()}
        self._ambiguous: set[str] = set()
        self._votes: dict[Column, Counter[str]] = defaultdict(Counter)

    def note_marks(self, cells: pl.DataFrame, mark: str) -> None:
        """Seeing a value twice changes nothing, so the distinct rows are enough. Threads may share this."""
        self._note_mark(mark, (cells[name] for name in cells.columns if name in self._numeric))

    def _note_mark(self, mark: str, columns: Iterable[pl.Series]) -> None:
        witnesses = self._witnesses[mark]
        if self._chosen_decimal or len(witnesses) >= _ENOUGH_WITNESSES:
            return
        # One search of a column's joined text is quicker than one for each cell.
        filled = (column.drop_nulls() for column in columns)
        having = (c for c in filled if c.str.join("").str.contains(mark, literal=True).any())
        if marked := [column.filter(column.str.contains(mark, literal=True)) for column in having]:
            texts = pl.concat(marked).unique()
            witnesses.update(proves_decimal(texts, mark).head(_ENOUGH_WITNESSES))
            ambiguous = texts.filter(texts.str.strip_chars().str.contains(AMBIGUOUS))
            self._ambiguous.update(ambiguous.sort().head(1))

    def note_widths(self, records: pl.DataFrame, decimal: str) -> None:
        """For each column with no unit, count the rows whose designator each unit would match."""
        for column, (name, group) in self._unitless.items():
            votes, text = self._votes[column], pl.col(column.name)
            if name not in _WIDTHS:
                # Nothing can settle a frequency's unit, so it is enough to know that one value lacks it.
                votes[_VOTERS] = votes[_VOTERS] or records.select(_is_bare_number(text).any()).item()
                continue
            pairs = records.group_by(designator_cell(group).alias("cell"), text.alias("text")).len()
            pairs = pairs.filter(_is_bare_number(pl.col("text")))
            in_hertz = Conventions(decimal, {column.position: FREQUENCY.base})
            pairs = pairs.with_columns(number=in_hertz.read(pairs["text"], name, column))
            table = designator_table(pairs["cell"].unique(), 0).drop_nulls("stated_hz")
            matches = (
                pairs.with_row_index()
                .join(table, on="cell")
                .group_by("index", "len")
                .agg(
                    agrees(pl.col("number") * unit.factor).any().alias(unit.name) for unit in FREQUENCY.units
                )
            )
            votes[_VOTERS] += int(matches["len"].sum())
            for unit in FREQUENCY.units:
                votes[unit.name] += int(matches.filter(unit.name)["len"].sum())

    def guess(self, sample: pl.DataFrame | None) -> Conventions:
        if sample is not None:
            for mark in self._witnesses:
                self.note_marks(sample, mark)
            self.note_widths(sample, self.decimal)
        return self.settle()

    def restart_widths(self) -> None:
        self._votes.clear()

    @property
    def decimal(self) -> str:
        point, comma = (min(len(self._witnesses[mark]), _ENOUGH_WITNESSES) for mark in ".,")
        return self._chosen_decimal or ("," if comma > point else ".")

    def settle(self) -> Conventions:
        units = {
            column.position: unit
            for column, votes in self._votes.items()
            for unit in FREQUENCY.units
            if 2 * votes[unit.name] > votes[_VOTERS]
        }
        # No plain number has the other mark, so that is looked for in the rest alone, as they are read.
        other = other_mark(self.decimal)
        return Conventions(self.decimal, units, lambda written: self._note_mark(other, [written]))

    def notes(self) -> list[str]:
        notes = []
        point, comma = (bool(self._witnesses[mark]) for mark in ".,")
        mark = "point" if self.decimal == "." else "comma"
        if point and comma:
            notes.append(
                f"Numbers have both decimal marks. In one such as 3,000 or 3.000 the {mark} was taken as "
                "the decimal mark; --decimal overrides that."
            )
        elif self._ambiguous and not point and not comma:
            notes.append(
                f"Nothing settles how to read a number such as {min(self._ambiguous).strip()[:20]}. "
                "The point was taken as the decimal mark; --decimal overrides that."
            )
        elif self.decimal == "," and not self._chosen_decimal:
            notes.append("Numbers have decimal commas.")
        units = self.settle().units
        for column, (name, _) in sorted(self._unitless.items(), key=lambda item: item[0].position):
            if unit := units.get(column.position):
                notes.append(
                    f"'{column.header}' names no unit. It was read as {unit.name}, which makes most widths "
                    "equal their designators."
                )
            elif self._votes[column][_VOTERS]:
                option = f'--column {name}_{"khz" if name in _WIDTHS else "mhz"}="{column.header}"'
                notes.append(
                    f"'{column.header}' names no unit, so the checks that need it were skipped. "
                    f"Give one, as in {option}."
                )
        return notes
