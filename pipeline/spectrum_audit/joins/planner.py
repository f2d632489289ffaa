"""Choosing which related tables to join, and by which keys."""

from collections.abc import Sequence

import polars as pl

from spectrum_audit.errors import AuditError
from spectrum_audit.ingest.table import CELL_MARK, Table, cell_column
from spectrum_audit.joins.join import Join
from spectrum_audit.joins.keys import Key, Side, key_text, possible_keys
from spectrum_audit.joins.related import RelatedTable, standing
from spectrum_audit.layout.claims import position_of
from spectrum_audit.layout.find import Layout
from spectrum_audit.wording.counts import listed
from spectrum_audit.wording.sentences import say
from spectrum_schemas.vocabulary import NO_VALUE

_OFFSET = 100_000  # beyond any table's last column


class Planner:
    """`headers` are those that options name and the audited table lacks."""

    def __init__(
        self, table: Table, layout: Layout, related: Sequence[RelatedTable], headers: Sequence[str]
    ) -> None:
        self._own = Side(table, layout.header)
        self._licence = layout.licence[:1]
        self._related = sorted(related, key=lambda other: other.request is None)
        self._headers = headers
        self._refused: dict[tuple[RelatedTable, str], str] = {}  # by the key's name
        self.conflicts: list[str] = []

    def wanted(self, related: RelatedTable) -> set[int]:
        """The positions of the columns for which a table is worth joining."""
        fields = (
            c.position
            for name, c in related.fields.items()
            if name != "licence_id" or all(standing(c) < standing(own) for own in self._licence)
        )
        named = (position_in(related, header) for header in self._headers)
        return {*fields, *(at for at in named if at is not None)}

    def refuse(self, join: Join) -> None:
        """For a key that the whole table has not borne out."""
        self._refused[join.related, join.key.name] = say(
            "it has the {key} of only {found:,} of {total:,} rows",
            key=join.key.name,
            found=join.rows_found,
            total=join.rows_with_key,
        )

    def why_not(self, related: RelatedTable) -> str:
        reasons = (why for (table, _), why in self._refused.items() if table is related)
        if related.request and related.request.on:
            keys = ", ".join(map(str, dict.fromkeys([*related.request.on, *related.request.key])))
            return next(reasons, say("its key, {key}, is not in both tables", key=keys))
        return next(reasons, say("it shares no key with the audited table (a bare id is none)"))

    def plan(self) -> list[Join]:
        """Each join comes after the one that it goes through."""
        joins: list[Join] = []
        waiting = list(self._related)
        while any(self.wanted(related) or related.is_asked_for for related in waiting):
            # A table with nothing of its own is tried last, as a link to others.
            tried = sorted(waiting, key=lambda related: not (self.wanted(related) or related.request))
            if not (join := next(filter(None, (self._attach(related, joins) for related in tried)), None)):
                break
            joins.append(join)
            waiting.remove(join.related)
        needed: list[Join] = []
        for join in reversed(joins):
            is_link = any(join.holds(later.key.left[0]) for later in needed)
            if is_link or self.wanted(join.related) or join.related.is_asked_for:
                needed.insert(0, join)
        return needed

    def _attach(self, related: RelatedTable, joins: Sequence[Join]) -> Join | None:
        sides = [self._own, *(join.side for join in joins)]
        for key in possible_keys(sides, related):
            if (related, key.name) in self._refused:
                continue
            try:
                cells = self._one_row_a_key(related, key)
            except AuditError as error:
                if related.is_asked_for:
                    raise
                cells = say("it could not be read ({cause})", cause=str(error).rstrip(".。"))
            if isinstance(cells, str):
                self._refused[related, key.name] = cells
                continue
            side = max((side for side in sides if side.offset <= key.left[0]), key=lambda side: side.offset)
            return Join(related, key, cells, _OFFSET * len(sides), is_typed=side.table.is_typed)
        return None

    def _onward_keys(self, related: RelatedTable) -> set[int]:
        """Its columns through which a further table might be reached."""
        side = Side(related.table, related.header)
        others = (other for other in self._related if other is not related)
        return {at for other in others for key in possible_keys([side], other) for at in key.left}

    def _one_row_a_key(self, related: RelatedTable, key: Key) -> pl.DataFrame | str:
        """The table's cells, or else why this is no key."""
        wanted = self.wanted(related)
        cells = related.read({*key.right, *wanted, *self._onward_keys(related)})
        text = key_text(key.right, is_typed=related.table.is_typed)
        no_keys = [*NO_VALUE, *(related.header.names[at].strip().lower() for at in key.right)]
        cells = cells.with_columns(text).filter(~pl.col("key").str.to_lowercase().is_in(no_keys))
        if cells["key"].n_unique() == cells.height:
            return cells
        # A row that is merely there twice does no harm, but says that a guessed key is none.
        if related.request or not key.is_guess:
            compared = [cell_column(at) for at in wanted] or cells.drop("row").columns
            cells = cells.unique([*dict.fromkeys(["key", *compared])], keep="first", maintain_order=True)
        repeated = cells.filter(pl.col("key").is_duplicated())
        if repeated.is_empty():
            return cells
        value = repeated["key"][0]
        rows = listed(repeated.filter(key=value)["row"].head(4).to_list(), 3)
        why = say(
            "{key} '{value}' has different rows: {rows}",
            key=key.name,
            value=value.replace(CELL_MARK, ", ")[:60],
            rows=rows,
        )
        if related.request and related.request.is_optional:
            self.conflicts.append(
                say(
                    "In {table}, {cause}. Such keys were not joined.",
                    table=related.table.short_label,
                    cause=why,
                )
            )
            return cells.filter(pl.col("key").is_unique())
        return why


def position_in(related: RelatedTable, header: str) -> int | None:
    """Of a header that may have the table's name before it."""
    table, _, rest = header.rpartition(".")
    is_qualified = table.casefold() in map(str.casefold, related.table.names)
    return None if header.isdecimal() else position_of(related.header.names, rest if is_qualified else header)
