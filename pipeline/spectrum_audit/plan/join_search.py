"""Choosing which lenders are joined, and by which keys. A borrowed value needs proof."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import count

import polars as pl

from spectrum_audit.errors import AuditError
from spectrum_audit.ingest.table import RECORD_NUMBER, Table, cell_column
from spectrum_audit.joins.join import DECLARED, GUESSED, NAMED, Join, joined_to, key_text
from spectrum_audit.joins.keys import (
    Key,
    Role,
    declared_keys,
    is_named_after,
    key_of,
    refers_to,
    shared_columns,
)
from spectrum_audit.joins.lender import Lender
from spectrum_audit.joins.lookups import Lookups
from spectrum_audit.layout.claims import position_of
from spectrum_audit.layout.find import Layout
from spectrum_audit.layout.header import Header
from spectrum_audit.layout.rows import Rows
from spectrum_audit.layout.spelling import header_key
from spectrum_audit.wording.sentences import say

_OFFSET = 100_000  # beyond any table's last column
_Pair = tuple[int, int]  # a column's position in this table, and in the lender


class JoinSearch:
    """Finds the joins of one audited section.

    `lenders` says how far from the audited table each lies; None if only a declared key may reach it.
    """

    def __init__(
        self,
        table: Table,
        layout: Layout,
        rows: Rows,
        lenders: Mapping[Lender, int | None],
        lookups: Mapping[Lender, Lookups],
    ) -> None:
        self._table = table
        self._header = layout.header
        self._rows = rows
        self._lenders = lenders
        self._lookups = lookups
        self._offsets = count(_OFFSET, _OFFSET)
        self.refused: dict[Lender, str] = {}  # with the first reason met
        self.notes: list[str] = []

    def joins(self, worth: Collection[Lender]) -> list[Join]:
        """Every way to these lenders that has the best proof, each after the join that it goes through."""
        joins: list[Join] = []
        sides: list[Join | None] = [None]
        waiting = list(self._lenders)
        tried = set[tuple[Join | None, Lender]]()
        while any(lender in worth for lender in waiting):
            ways = {
                (side, lender): (proof, lender not in worth, len(side.chain) if side else 0)
                for side in sides
                for lender in waiting
                if (side, lender) not in tried and (proof := self._proof(side, lender)) is not None
            }
            if not ways:
                break
            best_rank = min(ways.values())
            best = [way for way, rank in ways.items() if rank == best_rank]
            tried.update(best)
            found = self._keep_proven([join for way in best for join in self._attempts(*way, ways[way][0])])
            joins += found
            sides += found
            waiting = [lender for lender in waiting if all(join.lender is not lender for join in found)]
        return joins

    def _side(self, side: Join | None) -> tuple[Table, Header]:
        return (side.lender.table, side.lender.layout.header) if side else (self._table, self._header)

    def _proof(self, side: Join | None, lender: Lender) -> int | None:
        """How strongly a join from this side to the lender is proved, or None if nothing speaks for it."""
        (table, header) = self._side(side)
        theirs = lender.layout.header
        request = lender.request
        if request and request.on:
            return NAMED if any(key_of(header, request.on, theirs, request.key)) else None
        if declared_keys(table, header, lender.table, theirs):
            return NAMED if request else max(DECLARED, side.rank[0] if side else NAMED)
        if self._lenders[lender] is None or not shared_columns(header, lender.table, theirs):
            return None
        if lender.table.is_hidden and not (request and request.table):
            self.refused.setdefault(lender, say("it is hidden"))
            return None
        return NAMED if request else GUESSED

    def _attempts(self, side: Join | None, lender: Lender, proof: int) -> Iterator[tuple[Join, bool]]:
        """The joins that could be made from this side to the lender, each with whether its key is a guess."""
        (table, header) = self._side(side)
        theirs = lender.layout.header
        request = lender.request
        if request and request.on:
            keys = list(key_of(header, request.on, theirs, request.key))
        else:
            keys = declared_keys(table, header, lender.table, theirs)
        try:
            for key in keys or self._guess_keys(side, lender):
                is_down = side and key.is_downward if keys else self._is_sibling(side, lender, key)
                if is_down and not request:
                    self.refused.setdefault(lender, say("its rows belong to another table's, not to these"))
                    continue
                names = tuple(
                    header.names[at].strip() or say("column {number}", number=at + 1) for at in key.left
                )
                cells = self._one_row_a_key(lender, key, ", ".join(names), is_sure=bool(keys or request))
                if cells is not None:
                    left = tuple(at + (side.offset if side else 0) for at in key.left)
                    rank = (proof, self._lenders[lender] or 0)
                    offset = next(self._offsets)
                    yield (
                        Join(lender, side, left, key.right, names, rank, offset, table, cells),
                        not keys,
                    )
        except AuditError as error:
            if lender.is_asked_for:
                raise
            self.refused[lender] = say("it could not be read ({cause})", cause=str(error).rstrip(".。"))

    def _values(self, side: Join | None, at: int) -> Iterator[pl.Series]:
        table = self._side(side)[0]
        for frame in [side.cells] if side else self._rows.look_ahead([cell_column(at)]):
            yield frame.select(key_text([at], table)).to_series().drop_nulls()

    def _repeats(self, side: Join | None, at: int) -> bool:
        hashes = pl.concat([pl.Series(dtype=pl.UInt64), *(texts.hash() for texts in self._values(side, at))])
        return hashes.n_unique() < len(hashes)

    def _guess_keys(self, side: Join | None, lender: Lender) -> Iterator[Key]:
        """Guess a key from all the key columns that the two tables share."""
        pairs = self._shared_by_role(side, lender)
        leading = pairs[Role.IDENTIFIER] + pairs[Role.NAME] or pairs[Role.FIELD]
        if not leading:  # a small number, such as a channel's, is only ever part of a key
            return
        left, right = zip(*sorted(leading + pairs[Role.NUMBER]), strict=True)
        # The key that led to a table leads on only to that table's other children.
        leads_back = side is not None and set(left) <= set(side.right)
        if not leads_back:
            yield Key(left, right)

    def _shared_by_role(self, side: Join | None, lender: Lender) -> dict[Role | None, list[_Pair]]:
        """The columns that both tables have, by the part that each could play in a key."""
        table, header = self._side(side)
        shared = shared_columns(header, lender.table, lender.layout.header)
        pairs: dict[Role | None, list[_Pair]] = defaultdict(list)
        for pair, role in shared.items():
            # These numbers are the reader's own, and mean nothing in another file.
            is_record_number = header.names[pair[0]].endswith(RECORD_NUMBER)
            if not is_record_number or table.file == lender.table.file:
                pairs[self._role_by_values(side, lender, pair, role, is_alone=len(shared) == 1)].append(pair)
        return pairs

    def _role_by_values(
        self, side: Join | None, lender: Lender, pair: _Pair, role: Role, *, is_alone: bool
    ) -> Role | None:
        """The role that a column's header suggests, as far as its values bear that out."""
        ours, theirs = pair
        lookups = self._lookups[lender]
        if role is Role.COUNTER and not is_alone:
            # One that never repeats merely numbers the rows of each table.
            repeats = lookups.values(theirs).is_duplicated().any() or self._repeats(side, ours)
            return Role.NUMBER if repeats else None
        if role is not Role.NAME:
            return role
        by_values = lookups.role(theirs)
        if is_alone or by_values is None:
            return by_values
        their_values = lookups.values(theirs).implode()
        has_common_value = any(values.is_in(their_values).any() for values in self._values(side, ours))
        return by_values if has_common_value else None

    def _is_sibling(self, side: Join | None, lender: Lender, key: Key) -> bool:
        """Whether a guessed key is that of a third table, as `site_id` is for emissions and antennas.

        A site's antenna need not be this emission's, so siblings are not joined.
        """
        their_names = lender.layout.header.names
        for declared in lender.table.foreign_keys:
            if set(key.right) <= {position_of(their_names, name) for name in declared.columns}:
                return not declared.is_unique
        if len(key.left) > 1:
            return False
        parent = self._parent_of_both(side, lender, key.left[0])
        return parent is not None and not self._only_adds_columns(side, lender, parent, key.left[0])

    def _parent_of_both(self, side: Join | None, lender: Lender, at: int) -> Lender | None:
        """The third table that this key column is named after, or is declared to refer to."""
        table, header = self._side(side)
        name = header.names[at]
        if is_named_after(name, lender.table):
            return None
        declared = [key for key in table.foreign_keys if key.columns == (name,)]
        for other in self._lenders:
            is_referred_to = any(refers_to(key, table, other.table) for key in declared)
            if other is not lender and (is_referred_to or is_named_after(name, other.table)):
                return other
        return None

    def _only_adds_columns(self, side: Join | None, lender: Lender, parent: Lender, at: int) -> bool:
        """Whether the lender has no id of its own, and is one to one with the parent or with this table."""
        their_names = lender.layout.header.names
        if any(header_key(name) == "id" or is_named_after(name, lender.table) for name in their_names):
            return False
        if self._lookups[lender].cells.height >= self._lookups[parent].cells.height:
            return True
        claim = self._side(side)[1].claims.get(at)
        is_licence = claim is not None and claim.field == "licence_id"
        return is_licence and not self._repeats(side, at)

    def _one_row_a_key(self, lender: Lender, key: Key, name: str, *, is_sure: bool) -> pl.DataFrame | None:
        """The lender's cells, or None if this is no key of it."""
        cells, repeated = self._lookups[lender].by_key(key.right, is_sure)
        if not repeated:
            return cells
        why = say("{key} '{value}' has different rows: {rows}", key=name, **repeated)
        if lender.request and lender.request.is_optional:
            label = lender.table.short_label
            self.notes.append(say("In {table}, {cause}. Such keys were not joined.", table=label, cause=why))
            return cells
        self.refused.setdefault(lender, why)
        return None

    def _keep_proven(self, attempts: Sequence[tuple[Join, bool]]) -> list[Join]:
        """Keep the joins that the rows bear out.

        A guessed key must mostly find a partner. Tables with one header may be parts of one table.
        """
        alike: dict[object, list[Join]] = defaultdict(list)
        for join, is_guess in attempts:
            if is_guess:
                alike[join.left, frozenset(map(header_key, join.lender.layout.header.names))].append(join)
        joins = [join for join, is_guess in attempts if not is_guess]
        for parts in alike.values():
            first = parts[0]
            total = 0
            found = 0
            # Being asked for, or agreeing in several columns, is proof enough.
            is_sure = first.lender.request or len(first.left) > 1
            for records in self._rows.look_ahead(list(map(cell_column, first.chain[0].left))):
                rows = joined_to(records, first.chain[:-1], first.left)
                is_found = pl.DataFrame({str(j.offset): j.partners(rows).is_not_null() for j in parts})
                lonely = rows.filter(~is_found.select(pl.any_horizontal(pl.all())).to_series())
                found += rows.height - lonely.height
                total += rows.height - lonely.select(first.left_key).to_series().null_count()
                if is_sure and found:
                    break
            if not total or found > (0 if is_sure else total / 2):
                joins += parts
                continue
            facts = {"key": ", ".join(first.names), "found": found, "total": total}
            for join in parts:
                why = say("it has the {key} of only {found:,} of {total:,} rows", **facts)
                self.refused.setdefault(join.lender, why)
        return joins
