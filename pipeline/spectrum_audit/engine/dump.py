"""The tables of one input: which are audited, and which may be joined to those."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from spectrum_audit.errors import AuditError, unknown
from spectrum_audit.ingest.table import Skipped, Table
from spectrum_audit.joins.related import RelatedTable
from spectrum_audit.layout.content import filled_cells
from spectrum_audit.layout.find import Layout, find_layout
from spectrum_audit.layout.names import header_key
from spectrum_audit.settings import JoinRequest, Profile, Settings
from spectrum_audit.wording.counts import listed
from spectrum_audit.wording.sentences import labelled, say
from spectrum_schemas.fields import DESIGNATOR_FIELDS


class Dump:
    def __init__(self, path: str, found: Iterable[Table | Skipped], settings: Settings) -> None:
        self.path = path
        self.audited: list[tuple[Table, Layout]] = []
        self.others: list[Table] = []  # they have no designator column, or --sheet leaves them out
        self.skipped: list[Skipped] = []
        self._settings = settings
        tables = []
        for table in found:
            if isinstance(table, Skipped):
                self.skipped.append(table)
            else:
                tables.append(table)
        self.sheets_found = {name for name in settings.sheet for table in tables if _is_called(table, name)}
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

    def _is_chosen(self, table: Table) -> bool:
        return any(_is_called(table, name) for name in self._settings.sheet)

    @property
    def without_designator(self) -> list[Table]:
        return [table for table in self.others if not table.is_related_only and table not in self._left_out]

    def why_not_audited(self, table: Table) -> Skipped:
        if table in self._left_out:
            return Skipped(table.label, say("is left out by --sheet"))
        return Skipped(table.label, say("has no designator column"))

    def related(
        self, table: Table, layout: Layout, elsewhere: Callable[[str], list[Table]]
    ) -> list[RelatedTable]:
        """`elsewhere` opens a file that a request names."""
        settings, profile = self._settings, layout.profile
        requests = [
            *settings.join,
            *(r for r in (profile.joins if profile else ()) if not (r.is_optional and settings.no_join)),
        ]
        near = [other for other in self.others if self._belongs_with(other, table)]
        found: dict[Table, JoinRequest | None] = {}
        for request in requests:
            siblings = (other for other, _ in self.audited if other is not table)
            offered = elsewhere(request.file) if request.file else [*near, *siblings]
            named = [other for other in offered if request.names(*other.names)]
            if not named and not request.is_optional:
                known = [other.short_label for other in offered]
                raise AuditError(
                    say(
                        "cannot join {table}: {source} has no such table. Its others are: {names}.",
                        table=request.table,
                        source=request.file or self.path,
                        names=listed(known, 12) or "-",
                    )
                )
            for other in named[:1] if request.table else named:
                found.setdefault(
                    other, request if request.on else _with_keys_of_profile(request, other, profile)
                )
        if not settings.no_join:
            found |= {other: None for other in near if other not in found and not self._is_register(other)}
        return [
            RelatedTable(other, settings, profile, request)
            for other, request in found.items()
            if self._is_readable(other)
        ]

    def _is_readable(self, table: Table) -> bool:
        with suppress(AuditError):
            return bool(table.head)
        return False

    def _is_register(self, table: Table) -> bool:
        """Whether it would be audited but for --sheet."""
        with suppress(AuditError):
            return table in self._left_out and find_layout(table, self._settings) is not None
        return True

    def _belongs_with(self, other: Table, table: Table) -> bool:
        """Not if it lies in another workbook or folder, beside a register of its own."""
        home = _home(other)
        is_above = f"{_home(table)}/".startswith(f"{home}/")
        return is_above or all(_home(audited) != home for audited, _ in self.audited)


def _only_refers(table: Table, layout: Layout) -> bool:
    """Whether its column called `emission` holds the numbers of another table's rows."""
    column, *others = layout.columns(*DESIGNATOR_FIELDS)
    is_key = (
        any(column.header in key.columns for key in table.foreign_keys)
        or header_key(column.header) == "emission"
    )
    cells = filled_cells(layout.header.rows_below(table.head), column.position)
    return is_key and not others and bool(cells) and all(map(str.isdecimal, cells))


def _home(table: Table) -> str:
    return table.file if table.sheet is not None or table.format == "json" else table.file.rpartition("/")[0]


def _is_called(table: Table, name: str) -> bool:
    return name.strip().casefold() in map(str.casefold, table.names)


def _with_keys_of_profile(request: JoinRequest, table: Table, profile: Profile | None) -> JoinRequest:
    """`--join HD.dat` needs no keys where the profile has them."""
    known = (r for r in (profile.joins if profile else ()) if r.table and r.names(*table.names))
    return next(
        (replace(r, table=request.table, file=request.file, is_optional=False) for r in known), request
    )
