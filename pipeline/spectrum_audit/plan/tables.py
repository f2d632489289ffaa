"""The tables of one input: which are audited, and which may be joined to those."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path, PurePosixPath

from spectrum_audit.errors import AuditError, unknown
from spectrum_audit.ingest.table import Doubt, Skipped, Table
from spectrum_audit.joins.keys import is_named_after, refers_to, shared_columns
from spectrum_audit.joins.lender import Lender
from spectrum_audit.joins.lookups import Lookups
from spectrum_audit.layout.content import filled_cells, is_attempt
from spectrum_audit.layout.find import Layout, find_layout
from spectrum_audit.layout.names import LOOSE
from spectrum_audit.layout.spelling import header_key, keys_of
from spectrum_audit.layout.without_designator import other_layout
from spectrum_audit.settings import JoinRequest, Profile, Settings
from spectrum_audit.wording.counts import listed
from spectrum_audit.wording.sentences import labelled, say
from spectrum_schemas.fields import DESIGNATOR_FIELDS

_ASIDE = 100  # further than any folder above


class Dump:
    def __init__(self, path: str, found: Iterable[Table | Skipped], settings: Settings) -> None:
        self.path = path
        self.audited: list[tuple[Table, Layout]] = []
        self.others: list[Table] = []  # they have no designator column, or --sheet leaves them out
        self._settings = settings
        parts = list(found)
        self.skipped = [part for part in parts if isinstance(part, Skipped)]
        tables = [part for part in parts if isinstance(part, Table)]
        self.doubts = [*dict.fromkeys(d for t in tables for d in t.doubts), *damage_doubts(self.skipped)]
        self.present = {(table.file, table.sheet) for table in tables}
        self.present |= {(part.label, None) for part in self.skipped if part.is_damaged}
        self.sheets_found = {name for name in settings.sheet for table in tables if table.is_called(name)}
        self.sheets = [table.sheet for table in tables if table.sheet is not None]
        # One audit.toml may serve a workbook and its export as plain text, zipped or not.
        choices = self.sheets or [table.names[-1] for table in tables if Path(path).is_dir()]
        if settings.sheet and choices and not self.sheets_found:
            raise AuditError(labelled(path, unknown(say("sheet"), settings.sheet[0], choices)))
        # --sheet says nothing of plain files, unless it names one.
        names_file = any(table.sheet is None and self._is_chosen(table) for table in tables)
        self._left_out = [
            t
            for t in tables
            if settings.sheet and not self._is_chosen(t) and (t.sheet is not None or names_file)
        ]
        for table in tables:
            if table.is_related_only or table in self._left_out:
                self.others.append(table)
            elif not table.head:
                self.skipped.append(Skipped(table.label, say("is empty"), is_empty_register=True))
            elif (laid_out := find_layout(table, settings)) and not (
                len(tables) > 1 and _only_refers(*laid_out)
            ):
                self.audited.append(laid_out)
            else:
                self.others.append(table)
        self.lookups = cache(Lookups)
        self._lenders: dict[tuple[Table, JoinRequest | None, str], Lender] = {}
        # A table of designators alone lends them to the rows that refer to it, which are audited first.
        self.code_tables = {t: layout for t, layout in self.audited if _may_be_code_table(t, layout)}
        others = (
            other_layout(t, settings, None) for t in self.without_designator if self.code_tables and t.head
        )
        self.referring = [] if settings.no_join else [pair for pair in others if self._codes_of(*pair)]

    def _is_chosen(self, table: Table) -> bool:
        return any(map(table.is_called, self._settings.sheet))

    @property
    def without_designator(self) -> list[Table]:
        return [table for table in self.others if not table.is_related_only and table not in self._left_out]

    def why_not_audited(self, table: Table) -> Skipped:
        if table in self._left_out:
            return Skipped(table.label, say("is left out by --sheet"))
        return Skipped(table.label, say("has no designator column"))

    def _codes_of(self, table: Table, layout: Layout) -> list[Table]:
        """The code tables to which a table of licences or assignments refers."""
        has_own_rows = any(c.rank < LOOSE for c in layout.licence) or layout.columns("frequency")
        return [
            codes
            for codes, theirs in self.code_tables.items()
            if has_own_rows and not table.is_hidden and _refers_to_codes(table, layout, codes, theirs)
        ]

    def lenders(
        self, table: Table, layout: Layout, elsewhere: Callable[[str], list[Table]]
    ) -> dict[Lender, int | None]:
        """Each with how far away it lies. `elsewhere` opens a file that a request names."""
        settings = self._settings
        profile = layout.profile
        of_profile = (
            r for r in (profile.joins if profile else ()) if not (r.is_optional and settings.no_join)
        )
        others = [other for other in self.others if other.label != table.label]
        distances = {other: self._distance(other, table) for other in [*others, *dict(self.audited)]}
        found: dict[Table, JoinRequest | None] = {}
        for request in (*settings.join, *of_profile):
            offered = elsewhere(request.file) if request.file else [t for t in distances if t is not table]
            named = [other for other in offered if request.names(*other.names)]
            if not named and not request.is_optional:
                raise AuditError(
                    say(
                        "cannot join {table}: {source} has no such table. Its others are: {names}.",
                        table=request.table,
                        source=request.file or self.path,
                        names=listed([other.short_label for other in offered], 12) or "-",
                    )
                )
            # Another register's table of that name serves only if it was asked for, and there is no other.
            near = [other for other in named if distances.get(other, 0) is not None]
            for other in near or ([] if request.is_optional else named):
                distances[other] = distances.get(other) or 0
                found.setdefault(
                    other, request if request.on else _with_keys_of_profile(request, other, profile)
                )
        if not settings.no_join:
            found |= {other: None for other in others if other not in found and not self._is_register(other)}
        lenders = {
            self._lender(other, found[other], profile): distances[other]
            for other in sorted(found, key=lambda other: other.label)
            if _is_readable(other)
        }
        for codes in () if layout.columns(*DESIGNATOR_FIELDS) else self._codes_of(table, layout):
            lenders[Lender(codes, self.code_tables[codes], settings, None)] = distances[codes] or 0
        return lenders

    def _lender(self, table: Table, request: JoinRequest | None, profile: Profile | None) -> Lender:
        """The same one for every audited table, so that it is read once."""
        if (key := (table, request, profile.name if profile else "")) not in self._lenders:
            reading, layout = other_layout(table, self._settings, profile, request)
            self._lenders[key] = Lender(reading, layout, self._settings, request)
        return self._lenders[key]

    def _is_register(self, table: Table) -> bool:
        """Whether it would be audited but for --sheet."""
        with suppress(AuditError):
            return table in self._left_out and find_layout(table, self._settings) is not None
        return True

    def _distance(self, other: Table, table: Table) -> int | None:
        """How many folders away another table lies.

        None if it lies in another schema, workbook or folder, beside a register of its own.
        """
        if f"{table.home}/".startswith(f"{other.home}/"):
            return table.home.removeprefix(other.home).count("/")
        if any(other.home == audited.home for audited, _ in self.audited):
            return None
        return _ASIDE + len(
            set(PurePosixPath(f"{table.home}/.").parents) - set(PurePosixPath(other.home).parents)
        )


def damage_doubts(skipped: Iterable[Skipped]) -> list[Doubt]:
    return [
        Doubt(
            "missing",
            PurePosixPath(part.label).name,
            say("{table} {cause}. None of its records was audited.", table=part.label, cause=part.reason),
        )
        for part in skipped
        if part.is_damaged
    ]


def _is_readable(table: Table) -> bool:
    with suppress(AuditError):
        return bool(table.head)
    return False


def _only_refers(table: Table, layout: Layout) -> bool:
    """Whether its column called `emission` holds the keys of another table's rows."""
    column, *others = layout.columns(*DESIGNATOR_FIELDS)
    cells = filled_cells(layout.header.rows_below(table.head), column.position)
    if any(column.header in key.columns for key in table.foreign_keys):
        return not others and bool(cells) and not any(map(is_attempt, cells))
    return header_key(column.header) == "emission" and not others and "".join(cells).isdecimal()


def _may_be_code_table(table: Table, layout: Layout) -> bool:
    is_of_licences = any(column.rank < LOOSE for column in layout.licence) or layout.columns("frequency")
    return len(layout.groups) == 1 and not is_of_licences and not table.foreign_keys


def _refers_to_codes(table: Table, layout: Layout, codes: Table, theirs: Layout) -> bool:
    if any(refers_to(key, table, codes) for key in table.foreign_keys):
        return True
    names = [
        name for name in theirs.header.names if header_key(name).endswith(keys_of("keys", "identifiers"))
    ]
    shared = [layout.header.names[at] for at, _ in shared_columns(layout.header, codes, theirs.header)]
    return table.home == codes.home and any(
        [header_key(name)] == list(map(header_key, names))
        and (is_named_after(name, codes) or re.match("code|emission|designator", header_key(name)))
        for name in shared
    )


def _with_keys_of_profile(request: JoinRequest, table: Table, profile: Profile | None) -> JoinRequest:
    """Give a request the profile's keys, so that `--join HD.dat` needs none."""
    known = (r for r in (profile.joins if profile else ()) if r.table and r.names(*table.names))
    return next(
        (replace(r, table=request.table, file=request.file, is_optional=False) for r in known), request
    )
