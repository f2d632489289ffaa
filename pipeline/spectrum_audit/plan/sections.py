"""Planning one section of a table: its joins, its units, and the columns that options name."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import polars as pl

from spectrum_audit.ingest.table import Doubt, Table
from spectrum_audit.joins.join import Join, joined_to
from spectrum_audit.joins.keys import declared_keys, key_of, shared_columns
from spectrum_audit.joins.lender import Lender
from spectrum_audit.joins.loans import Loan, Offer
from spectrum_audit.joins.lookups import Lookups
from spectrum_audit.layout.claims import position_of
from spectrum_audit.layout.columns import Column, Group, as_group, each_column
from spectrum_audit.layout.content import filled_cells
from spectrum_audit.layout.find import Layout
from spectrum_audit.layout.header import Header
from spectrum_audit.layout.names import LOOSE, common_names, read_header
from spectrum_audit.layout.rows import Rows
from spectrum_audit.normalise.conventions import Conventions
from spectrum_audit.normalise.emissions import Context
from spectrum_audit.plan.conventions import decimal_marks
from spectrum_audit.plan.join_search import JoinSearch
from spectrum_audit.plan.offers import disputes, ranked, status_doubts, with_loans, without_old_copies
from spectrum_audit.plan.plan import Plan
from spectrum_audit.plan.readings.guesses import guesses_for_unused
from spectrum_audit.plan.readings.settling import Settled, settle_columns
from spectrum_audit.settings import Profile, Settings
from spectrum_audit.wording.sentences import say
from spectrum_schemas.fields import DESIGNATOR_FIELDS, LABEL_FIELDS, NUMERIC_FIELDS

_Named = Mapping[str, tuple[Column, ...]]  # by the header in an option


class SectionPlanner:
    """Makes the plan of one section.

    `lenders` says how far away each lies; None if only a declared key may reach it.
    """

    def __init__(
        self,
        table: Table,
        layout: Layout,
        lenders: Mapping[Lender, int | None],
        settings: Settings,
        scratch: Path,
        lookups: Callable[[Lender, frozenset[int]], Lookups],
    ) -> None:
        self._table = table
        self._layout = layout
        self._lenders = lenders
        self._settings = settings
        self._radio = settings.radio(layout.profile)
        self._headers = [*(condition.header for condition in settings.where), *settings.keep]
        if settings.split_by:
            self._headers.append(settings.split_by)
        self._worth = [lender for lender in lenders if lender.is_asked_for or self._has_use(lender)]
        self._lookups: dict[Lender, Lookups] = {}
        for lender in lenders if self._worth else ():
            steering = self._steering_columns(lender.table, lender.layout.header, lender)
            self._lookups[lender] = lookups(lender, frozenset(steering))
        self._unused = list(guesses_for_unused(layout, settings))
        to_read = layout.with_wanted(self._steering_columns(table, layout.header))
        to_read = to_read.with_wanted(guess.column.position for guess in self._unused)
        numeric = (guess.column for guess in self._unused if guess.readings[0].field in NUMERIC_FIELDS)
        self.rows = Rows(table, to_read.with_numeric(numeric), scratch)
        self.not_joined: dict[Lender, str] = {}  # those worth joining, and why they were not

    def plan(self, path: str) -> Plan | None:
        """Plan the section. A table with no designators of its own has no plan, if it could borrow none."""
        search = JoinSearch(self._table, self._layout, self.rows, self._lenders, self._lookups)
        found = search.joins(self._worth)
        joins = without_old_copies(found)
        offers = [Offer(name, j.column(column), j) for j in joins for name, column in j.lender.fields.items()]
        if self._first_group(offers).keys().isdisjoint(DESIGNATOR_FIELDS):
            return None

        marks = decimal_marks(self._layout, self.rows, self._settings.decimal, self._radio)
        settled = self._settle_columns(joins, offers, marks.mark)
        layout, loans = self._layout_with_loans(offers, settled)
        named = self._columns_in_options(layout, joins, loans)
        needed = _needed_joins(joins, loans)
        self._explain_unjoined(search, found, needed)
        layout = _with_columns_to_read(layout, needed, named)
        in_use = {*layout.columns(), *(offer.column for loan in loans for offer in loan.every_offer)}
        return Plan(
            path,
            self._table,
            self.rows,
            layout,
            marks.mark,
            tuple(needed),
            tuple(loans),
            named,
            frozenset(settled.lacking_unit & in_use),
            notes=(*marks.notes(), *settled.notes, *layout.notes, *search.notes),
            is_decimal_assumed=marks.is_assumed,
            doubts=(*disputes(loans, self.rows), *self._status_doubts(named, loans)),
        )

    def _first_group(self, offers: Sequence[Offer]) -> Group:
        """The table's first group of columns, with a borrowed designator if it has none."""
        borrowed = {offer.name: offer.column for offer in offers if offer.name in DESIGNATOR_FIELDS}
        return {**borrowed, **self._layout.groups[0]}

    def _settle_columns(self, joins: Sequence[Join], offers: Sequence[Offer], decimal: str) -> Settled:
        """What each doubtful column, own or borrowed, proves to hold beside its designator."""
        lent = [offer.column.position for offer in offers]

        def look_ahead() -> Iterator[pl.DataFrame]:
            return (joined_to(records, joins, lent) for records in self.rows.look_ahead())

        def first_cells(column: Column) -> list[str]:
            join = next((offer.join for offer in offers if offer.column == column), None)
            if join is None:
                return filled_cells(self._layout.first_rows, column.position)
            return filled_cells(join.lender.layout.first_rows, column.position - join.offset)

        first, *others = self._layout.groups
        borrowed = [(offer.name, offer.column) for offer in offers if offer.name not in LABEL_FIELDS]
        groups = (as_group([*each_column(first), *borrowed]), *others)
        context = Context(groups, Conventions(decimal), self._settings, self._layout.profile or Profile(""))
        unused = [guess for guess in self._unused if guess.readings[0].field not in dict(borrowed)]
        return settle_columns(first_cells, context, unused, look_ahead)

    def _layout_with_loans(self, offers: Sequence[Offer], settled: Settled) -> tuple[Layout, list[Loan]]:
        groups = tuple(settled.group(group, number) for number, group in enumerate(self._layout.groups))
        layout = self._layout.with_groups(groups, settled.hints)
        reads = ((settled.read(offer.name, offer.column), offer.join) for offer in offers)
        return with_loans(layout, [Offer(*read, join) for read, join in reads if read])

    def _columns_in_options(self, layout: Layout, joins: Sequence[Join], loans: list[Loan]) -> _Named:
        """The columns that --where, --keep and --split-by name. One from a joined table adds a loan."""
        named = {header: self._columns_called(header, layout, joins, loans) for header in self._headers}
        return {header: columns for header, columns in named.items() if columns}

    def _status_doubts(self, named: _Named, loans: Sequence[Loan]) -> Iterator[Doubt]:
        for header in dict.fromkeys(condition.header for condition in self._settings.where):
            if header in named and _field_of(header) == "status":
                yield from status_doubts(header, loans, named[header][0])

    def _has_use(self, lender: Lender) -> bool:
        """Whether a table has a field, or a column that an option names, to lend to this one."""
        licence = self._layout.licence[:1]
        return any(
            name != "licence_id" or all(column.vagueness < own.vagueness for own in licence)
            for name, column in lender.fields.items()
        ) or any(
            _position_in(lender.table, lender.layout.header, header) is not None
            for header in self._headers
            if _position_in(self._table, self._layout.header, header) is None and not header.isdecimal()
        )

    def _steering_columns(self, table: Table, header: Header, own: Lender | None = None) -> set[int]:
        """The columns of a table that may be keys, or that an option names."""
        found = {at for name in self._headers if (at := _position_in(table, header, name)) is not None}
        others = [
            (other.table, other.layout.header) for other in self._lenders if self._worth and other is not own
        ]
        if own:
            others.append((self._table, self._layout.header))
        for other, theirs in others:
            found |= {at for at, _ in shared_columns(header, other, theirs)}
            found |= {to for _, to in shared_columns(theirs, table, header)}
            found |= {at for key in declared_keys(table, header, other, theirs) for at in key.left}
            found |= {at for key in declared_keys(other, theirs, table, header) for at in key.right}
        for lender in self._lenders:
            places = lender.request and (lender.request.key if lender is own else lender.request.on)
            found |= {at for key in key_of(header, places or (), header, places or ()) for at in key.left}
        return found

    def _columns_called(
        self, header: str, layout: Layout, joins: Sequence[Join], loans: list[Loan]
    ) -> tuple[Column, ...]:
        """What an option's header stands for. Of several columns, the first that is filled counts."""
        field = _field_of(header)
        of_field = tuple(layout.labels.get(field) or layout.columns(field)) if field else ()
        if (at := _position_in(self._table, layout.header, header)) is not None:
            return of_field if field == "status" and of_field else (Column(at, header),)
        places = {join: _position_in(join.lender.table, join.lender.layout.header, header) for join in joins}
        offers = [
            Offer(header, join.column(Column(at, header)), join)
            for join, at in places.items()
            if at is not None and not header.isdecimal()
        ]
        if of_field or not offers:
            return of_field
        # The borrowed cell needs a position that no table's own column has.
        past_every_table = 2 * max(join.offset for join in joins)
        target = Column(past_every_table + len(loans), header)
        loans.append(Loan(header, target, (), ranked(offers)))
        return (target,)

    def _explain_unjoined(self, search: JoinSearch, found: Sequence[Join], needed: Collection[Join]) -> None:
        """Record why each table that was worth joining was not."""
        for lender, distance in self._lenders.items():
            request = lender.request
            why = search.refused.get(lender)
            if any(join.lender is lender for join in needed) or not (request or lender in self._worth):
                continue
            if any(join.lender is lender for join in found):
                why = say("a table with a better claim gives the same fields")
            elif not why and request and request.on:
                keys = ", ".join(map(str, dict.fromkeys([*request.on, *request.key])))
                why = say("its key, {key}, is not in both tables", key=keys)
            elif not why and distance is not None:
                why = say("it shares no key with the audited table (a bare id is none)")
            if why:
                self.not_joined[lender] = why


def _needed_joins(joins: Sequence[Join], loans: Sequence[Loan]) -> list[Join]:
    """The joins that lend something or were asked for, with those that they go through."""
    lending = {offer.join for loan in loans for offer in loan.every_offer}
    wanted = [join for join in joins if join in lending or join.lender.is_asked_for]
    needed = {step for join in wanted for step in join.chain}
    return [join for join in joins if join in needed]


def _with_columns_to_read(layout: Layout, joins: Sequence[Join], named: _Named) -> Layout:
    """Add the keys of the joins, and the columns that options name."""
    keys = [position for join in joins for position in join.left]
    asked_for = [column.position for columns in named.values() for column in columns]
    layout = layout.with_wanted(position for position in (*keys, *asked_for) if position < layout.scan.width)
    met = layout.choices_met.union(*(join.lender.layout.choices_met for join in joins))
    return replace(layout, choices_met=met)


def _field_of(header: str) -> str | None:
    claim = read_header(header, common_names())
    return claim.field if claim and claim.rank < LOOSE else None


def _position_in(table: Table, header: Header, name: str) -> int | None:
    """The position of a header, which may have the table's name before it."""
    qualifier, _, rest = name.rpartition(".")
    at = position_of(header.names, name)
    return position_of(header.names, rest) if at is None and table.is_called(qualifier) else at
