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
        parts: dict[Role | None, list[tuple[int, int]]] = defaultdict(list)
        theirs = self._lookups[lender]
        table, header = self._side(side)
        shared = shared_columns(header, lender.table, lender.layout.header)
        for (at, to), named_role in shared.items():
            if header.names[at].endswith(RECORD_NUMBER) and table.file != lender.table.file:
                continue  # these numbers are the reader's own, and mean nothing in another file
            role: Role | None = named_role
            if role is Role.COUNTER and len(shared) > 1:
                role = (
                    Role.NUMBER
                    if theirs.values(to).is_duplicated().any() or self._repeats(side, at)
                    else None
                )
            elif role is Role.NAME and (role := theirs.role(to)):
                is_met = len(shared) == 1 or any(
                    ours.is_in(theirs.values(to).implode()).any() for ours in self._values(side, at)
                )
                role = role if is_met else None
            parts[role].append((at, to))
        if leading := parts[Role.IDENTIFIER] + parts[Role.NAME] or parts[Role.FIELD]:
            left, right = zip(*sorted(leading + parts[Role.NUMBER]), strict=True)
            # The key that led to a table leads on only to that table's other children.
            if side is None or not set(left) <= set(side.right):
                yield Key(left, right)

    def _is_sibling(self, side: Join | None, lender: Lender, key: Key) -> bool:
        """Whether a guessed key is that of a third table, which both tables refer to."""
        (table, header) = self._side(side)
        theirs = lender.layout.header
        for declared in lender.table.foreign_keys:
            if set(key.right) <= {position_of(theirs.names, name) for name in declared.columns}:
                return not declared.is_unique
        if len(key.left) > 1 or is_named_after(name := header.names[key.left[0]], lender.table):
            return False
        own_keys = [declared for declared in table.foreign_keys if declared.columns == (name,)]
        for parent in (other for other in self._lenders if other is not lender):
            if is_named_after(name, parent.table) or any(refers_to(k, table, parent.table) for k in own_keys):
                # A table with no id of its own only adds columns, if it is one to one with either.
                has_id = any(header_key(n) == "id" or is_named_after(n, lender.table) for n in theirs.names)
                is_whole = self._lookups[lender].cells.height >= self._lookups[parent].cells.height
                claim = header.claims.get(key.left[0])
                is_licence = claim and claim.field == "licence_id"
                return has_id or not (is_whole or (is_licence and not self._repeats(side, key.left[0])))
        return False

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
