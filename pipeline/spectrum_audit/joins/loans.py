"""Which joined cell fills which field. A row's own value wins, and rivals that disagree lend nothing."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import polars as pl

from spectrum_audit.joins.join import Join
from spectrum_audit.layout.columns import Column
from spectrum_audit.normalise.borrowed import in_unit_of
from spectrum_audit.normalise.conventions import Conventions
from spectrum_audit.normalise.parameters import is_filled
from spectrum_audit.normalise.worded import read_modulations
from spectrum_schemas.fields import NUMERIC_FIELDS


class Offer(NamedTuple):
    name: str  # a field, or a header that an option names
    column: Column  # as the audited table sees it
    join: Join

    @property
    def meaning(self) -> str:
        return "deviation" if self.name == "shift" else self.name

    @property
    def value(self) -> pl.Expr:
        """The offered value as a text that is the same whatever its unit."""
        text = pl.col(self.column.name).str.strip_chars().str.to_lowercase()
        if self.name not in NUMERIC_FIELDS:
            return pl.when(text != "").then(text)

        def read(texts: pl.Series) -> pl.Series:
            return Conventions().read(texts, self.name, self.column).fill_nan(None)

        number = pl.col(self.column.name).map_batches(read, pl.Float64)
        comparable = number / 2 if self.name == "shift" else number  # a shift is twice the deviation
        return pl.coalesce(comparable.round_sig_figs(9).cast(pl.String), text)


def are_in_dispute(rivals: Sequence[Offer]) -> pl.Expr:
    if len({offer.join for offer in rivals}) < 2:
        return pl.lit(False)
    values = [offer.value for offer in rivals]
    return (pl.min_horizontal(values) != pl.max_horizontal(values)).fill_null(False)


@dataclass(frozen=True)
class Loan:
    """How one column is filled."""

    name: str
    target: Column
    own: tuple[tuple[str, Column], ...]  # the row's own columns that mean the same, by field
    offers: tuple[tuple[Offer, ...], ...]  # of that meaning: rivals together, and the best first

    @property
    def every_offer(self) -> list[Offer]:
        return [offer for rivals in self.offers for offer in rivals]

    def is_filled_before(self, tier: int) -> pl.Expr:
        """Whether the row, or a better offer than those of this tier, has a value."""
        better = (
            pl.col(offer.column.name).is_not_null() for rivals in self.offers[:tier] for offer in rivals
        )
        return pl.any_horizontal(False, *(self._gives_value(*own) for own in self.own), *better)

    def lent(self) -> Iterator[tuple[Offer, pl.Expr]]:
        """Each offer of this very field, with whether a row takes it."""
        for tier, rivals in enumerate(self.offers):
            is_barred = self.is_filled_before(tier) | are_in_dispute(rivals)
            for offer in (offer for offer in rivals if offer.name == self.name):
                is_there = pl.col(offer.column.name).is_not_null()
                yield offer, is_there & ~is_barred
                is_barred |= is_there

    @property
    def cell(self) -> pl.Expr:
        def text(offer: Offer) -> pl.Expr:
            cell = pl.col(offer.column.name)
            return (
                in_unit_of(self.target, self.name, offer.column, cell)
                if self.name in NUMERIC_FIELDS
                else cell
            )

        lent = [pl.when(is_taken).then(text(offer)) for offer, is_taken in self.lent()]
        is_own = (self.name, self.target) in self.own
        own = [self.target.name] if is_own else []
        return pl.coalesce(*lent, *own).alias(self.target.name)

    def _gives_value(self, name: str, column: Column) -> pl.Expr:
        if (self.name, name) != ("states", "modulation"):
            return is_filled(name, column)
        return pl.col(column.name).map_batches(
            lambda t: read_modulations(t, ".", is_prose=False)["order"].is_not_null(), pl.Boolean
        )
