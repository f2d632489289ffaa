"""What has been decided about one section of a table."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import polars as pl

from spectrum_audit.ingest.table import Doubt, Table
from spectrum_audit.joins.join import Join
from spectrum_audit.joins.loans import Loan, Offer
from spectrum_audit.layout.columns import Column
from spectrum_audit.layout.find import Layout
from spectrum_audit.layout.rows import Rows
from spectrum_schemas.fields import is_parameter


@dataclass(frozen=True)
class Plan:
    path: str  # of the input, as it was given
    table: Table
    rows: Rows
    layout: Layout  # with the joined fields, and with the units that the values have shown
    decimal: str = "."
    joins: tuple[Join, ...] = ()  # each after the one that it goes through
    loans: tuple[Loan, ...] = ()
    named: Mapping[str, tuple[Column, ...]] = field(default_factory=dict)  # by the header in an option
    lacking_unit: frozenset[Column] = frozenset()  # so their checks are skipped
    lent_rows: frozenset[int] = frozenset()  # of a code table: those audited in the rows that refer to them
    notes: tuple[str, ...] = ()
    doubts: tuple[Doubt, ...] = ()
    is_decimal_assumed: bool = False  # from the first rows alone

    @property
    def borrowed(self) -> list[Column]:
        return [offer.column for loan in self.loans for offer in loan.every_offer]

    def has_no_partner(self, columns: Iterable[Column]) -> pl.Expr:
        """Whether a row lacks these columns' value only because it found no partner in a joined table."""
        positions = {column.position for column in columns}
        loans = [loan for loan in self.loans if loan.target.position in positions]
        partners = [
            pl.col(offer.join.row_column) for loan in loans if loan.offers for offer in loan.offers[0]
        ]
        if not partners:
            return pl.lit(False)
        is_unfilled = [pl.col(loan.target.name).is_null() for loan in loans]
        return pl.all_horizontal(*is_unfilled, *(partner.is_null() for partner in partners))

    @cached_property
    def origins(self) -> dict[str, tuple[Offer, pl.Expr]]:
        """Columns that say, for each row, whether a parameter came from this offer."""
        return {
            _flag(loan, offer): (offer, is_taken)
            for loan in self.loans
            if is_parameter(loan.name)
            for offer, is_taken in loan.lent()
        }

    @cached_property
    def targets(self) -> dict[str, int]:
        """For each of the `origins`, the position of the column that its offer fills."""
        return {_flag(loan, offer): loan.target.position for loan in self.loans for offer in loan.every_offer}


def _flag(loan: Loan, offer: Offer) -> str:
    return f"{loan.target.name} from {offer.column.name}"
