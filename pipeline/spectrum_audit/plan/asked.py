"""What the options name must be found in some table, or a slip in one would pass unnoticed."""

from collections.abc import Mapping, Sequence

from spectrum_audit.errors import AuditError, unknown
from spectrum_audit.joins.lender import Lender
from spectrum_audit.layout.refusals import no_such_column
from spectrum_audit.plan.plan import Plan
from spectrum_audit.plan.tables import Dump
from spectrum_audit.results.result import Input
from spectrum_audit.settings import Settings
from spectrum_audit.wording.sentences import say


class Asked:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._sheets: list[str] = []
        self._sheets_found: set[str] = set()
        self._headers_found: set[str] = set()
        self._other_headers: list[str] = []
        self._joined: set[tuple[str | None, str | None]] = set()
        self._not_joined: dict[tuple[str | None, str | None], str] = {}

    def see_dump(self, dump: Dump) -> None:
        self._sheets += dump.sheets
        self._sheets_found |= dump.sheets_found

    def see_plan(self, plan: Plan, not_joined: Mapping[Lender, str]) -> None:
        self._headers_found.update(plan.named)
        for lender in (join.lender for join in plan.joins):
            self._other_headers += lender.layout.header.names
            if lender.request:
                self._joined.add((lender.request.file, lender.request.table))
        # Of a file's several tables, one that holds fields has the more telling reason.
        for lender, why in sorted(not_joined.items(), key=lambda item: not item[0].fields):
            if lender.request and lender.is_asked_for:
                refusal = say(
                    "cannot join {table}: {cause}. "
                    "Correct the table, or name its key in a [[join]] of audit.toml.",
                    table=lender.table.label,
                    cause=why,
                )
                self._not_joined.setdefault((lender.request.file, lender.request.table), refusal)

    def check(self, inputs: Sequence[Input]) -> None:
        settings = self._settings
        layouts = [item.layout for item in inputs if item.layout]
        for name in settings.sheet:
            if name not in self._sheets_found and (self._sheets or self._sheets_found):
                raise AuditError(unknown(say("sheet"), name, self._sheets or self._sheets_found))
        for request, refusal in self._not_joined.items():
            if request not in self._joined:
                raise AuditError(refusal)
        records = sum(item.records for item in inputs)
        left_out = sum(item.left_out for item in inputs)
        if not records and not left_out:
            return
        headers = [*layouts[0].header.names, *self._other_headers]
        for choice in settings.columns:
            if choice.header and not any(choice in layout.choices_met for layout in layouts):
                raise no_such_column(f"--column {choice.field}={choice.header}", headers)
        options = [(f"--where {c}", c.header) for c in settings.where] + [
            (f"--keep {h}", h) for h in settings.keep
        ]
        for option, header in [*options, (f"--split-by {settings.split_by}", settings.split_by)]:
            if header and header not in self._headers_found:
                raise no_such_column(option, headers)
        if not records and not settings.allow_empty:
            raise AuditError(
                say(
                    "--where leaves none of the {count:,} records. Check its values; "
                    "if that is expected, pass --allow-empty.",
                    count=left_out,
                )
            )
