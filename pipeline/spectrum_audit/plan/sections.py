"""Planning one section of a table: its joins, its units, and the columns that options name."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path

import polars as pl

from spectrum_audit.ingest.table import Table
from spectrum_audit.joins.join import Join, joined_to
from spectrum_audit.joins.keys import declared_keys, key_of, shared_columns
from spectrum_audit.joins.lender import Lender
from spectrum_audit.joins.loans import Loan, Offer
from spectrum_audit.joins.lookups import Lookups
from spectrum_audit.layout.claims import position_of
from spectrum_audit.layout.columns import Column, Group
from spectrum_audit.layout.find import Layout
from spectrum_audit.layout.header import Header
from spectrum_audit.layout.names import LOOSE, common_names, read_header
from spectrum_audit.layout.rows import Rows
from spectrum_audit.plan.conventions import Settled, decimal_marks, settled
from spectrum_audit.plan.join_search import JoinSearch
from spectrum_audit.plan.offers import disputes, ranked, status_doubts, with_loans, without_old_copies
from spectrum_audit.plan.plan import Plan
from spectrum_audit.settings import Settings
from spectrum_audit.wording.sentences import say
from spectrum_schemas.fields import DESIGNATOR_FIELDS


class SectionPlanner:
    """`lenders` says how far away each lies; None if only a declared key may reach it."""

    def __init__(
        self,
        table: Table,
        layout: Layout,
        lenders: Mapping[Lender, int | None],
        settings: Settings,
        scratch: Path,
        lookups: Callable[[Lender, frozenset[int]], Lookups],
    ) -> None:
        self._table, self._layout, self._lenders, self._settings = table, layout, lenders, settings
        split = [settings.split_by] if settings.split_by else []
        self._headers = [*(condition.header for condition in settings.where), *settings.keep, *split]
        self._worth = [lender for lender in lenders if lender.is_asked_for or self._has_use(lender)]
        sides = {lender: (lender.table, lender.layout.header) for lender in lenders if self._worth}
        self._lookups = {
            lender: lookups(lender, frozenset(self._steering(*side, lender)))
            for lender, side in sides.items()
        }
        self.rows = Rows(table, layout.with_wanted(self._steering(table, layout.header)), scratch)
        self.not_joined: dict[Lender, str] = {}  # those worth joining, and why they were not

    def plan(self, path: str) -> Plan | None:
        """None for a table with no designators of its own, if it could borrow none."""
        search = JoinSearch(self._table, self._layout, self.rows, self._lenders, self._lookups)
        found = search.joins(self._worth)
        joins, own = without_old_copies(found), self._layout.groups
        offers = [Offer(name, j.column(c), j) for j in joins for name, c in j.lender.fields.items()]
        first = {**{o.name: o.column for o in offers if o.name in DESIGNATOR_FIELDS}, **own[0]}
        if first.keys().isdisjoint(DESIGNATOR_FIELDS):
            return None
        radio = self._settings.radio(self._layout.profile)
        marks = decimal_marks(self._layout, self.rows, self._settings.decimal, radio)
        lent = [offer.column.position for offer in offers]

        def look_ahead() -> Iterator[pl.DataFrame]:
            return (joined_to(records, joins, lent) for records in self.rows.look_ahead())

        pairs = [(*field, group if at else first) for at, group in enumerate(own) for field in group.items()]
        columns: dict[Column, Settled] = {}
        for name, column, group in (*pairs, *((o.name, o.column, first) for o in offers)):
            if column not in columns:
                columns[column] = settled(name, column, group, marks.mark, look_ahead, radio)
        groups: tuple[Group, ...] = tuple(dict(columns[c][:2] for c in group.values()) for group in own)
        offers = [Offer(*columns[offer.column][:2], offer.join) for offer in offers]
        layout, loans = with_loans(replace(self._layout, groups=groups), offers)
        named = {h: found_at for h in self._headers if (found_at := self._named(h, layout, joins, loans))}

        offers = [offer for loan in loans for offer in loan.every_offer]
        lending = {offer.join for offer in offers}
        needed = {j for join in joins if join in lending or join.lender.is_asked_for for j in join.chain}
        self._explain(search, found, needed)
        used = chain(*(join.left for join in needed), (c.position for c in chain(*named.values())))
        layout = layout.with_wanted(at for at in used if at < layout.scan.width)
        met = layout.choices_met.union(*(join.lender.layout.choices_met for join in needed))
        in_use = {*layout.columns(), *(offer.column for offer in offers)}
        facts = [fact for fact in columns.values() if fact.column in in_use]
        facts.sort(key=lambda fact: (not fact.lacks_unit, fact.column.position))
        statuses = {c.header: None for c in self._settings.where if _field_of(c.header) == "status"}
        doubts = [d for h in statuses if h in named for d in status_doubts(h, loans, named[h][0])]
        return Plan(
            path,
            self._table,
            self.rows,
            replace(layout, choices_met=met),
            marks.mark,
            tuple(join for join in joins if join in needed),
            tuple(loans),
            named,
            frozenset(fact.column for fact in facts if fact.lacks_unit),
            notes=(*marks.notes(), *(n for fact in facts for n in fact.notes), *layout.notes, *search.notes),
            doubts=(*disputes(loans, self.rows), *doubts),
        )

    def _has_use(self, lender: Lender) -> bool:
        licence = self._layout.licence[:1]
        return any(
            name != "licence_id" or all(column.vagueness < own.vagueness for own in licence)
            for name, column in lender.fields.items()
        ) or any(
            _position_in(lender.table, lender.layout.header, header) is not None
            for header in self._headers
            if _position_in(self._table, self._layout.header, header) is None and not header.isdecimal()
        )

    def _steering(self, table: Table, header: Header, own: Lender | None = None) -> set[int]:
        """The columns of a table that may be keys, or that an option names."""
        found = {at for name in self._headers if (at := _position_in(table, header, name)) is not None}
        others = [
            (other.table, other.layout.header) for other in self._lenders if self._worth and other is not own
        ]
        for other, theirs in [*others, *[(self._table, self._layout.header)] * bool(own)]:
            found |= {at for at, _ in shared_columns(header, other, theirs)}
            found |= {to for _, to in shared_columns(theirs, table, header)}
            found |= {at for key in declared_keys(table, header, other, theirs) for at in key.left}
            found |= {at for key in declared_keys(other, theirs, table, header) for at in key.right}
        for lender in self._lenders:
            places = lender.request and (lender.request.key if lender is own else lender.request.on)
            found |= {at for key in key_of(header, places or (), header, places or ()) for at in key.left}
        return found

    def _named(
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
        target = Column(max(join.offset for join in joins) * 2 + len(loans), header)
        loans.append(Loan(header, target, (), ranked(offers)))
        return (target,)

    def _explain(self, search: JoinSearch, found: Sequence[Join], needed: Collection[Join]) -> None:
        for lender, distance in self._lenders.items():
            request, why = lender.request, search.refused.get(lender)
            if any(join.lender is lender for join in needed) or not (request or lender in self._worth):
                continue
            if any(join.lender is lender for join in found):
                why = say("a table with a better claim gives the same fields")
            elif not why and request and request.on:
                keys = ", ".join(map(str, dict.fromkeys([*request.on, *request.key])))
                why = say("its key, {key}, is not in both tables", key=keys)
            elif not why and distance is not None:
                why = say("it shares no key with the audited table (a bare id is none)")
            self.not_joined |= {lender: why} if why else {}


def _field_of(header: str) -> str | None:
    claim = read_header(header, common_names())
    return claim.field if claim and claim.rank < LOOSE else None


def _position_in(table: Table, header: Header, name: str) -> int | None:
    """Of a header that may have the table's name before it."""
    qualifier, _, rest = name.rpartition(".")
    at = position_of(header.names, name)
    return position_of(header.names, rest) if at is None and table.is_called(qualifier) else at
