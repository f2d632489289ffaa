"""Planning every input in turn, and accounting for the tables that are not audited."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import cache
from pathlib import Path

from spectrum_audit.errors import AuditError, NoRegisterError
from spectrum_audit.ingest import limits
from spectrum_audit.ingest.frames import frame_tables
from spectrum_audit.ingest.inputs import open_input, unchanged
from spectrum_audit.ingest.objects.pages import settled_doubts
from spectrum_audit.ingest.sources import Opener
from spectrum_audit.ingest.table import Skipped, Table
from spectrum_audit.joins.join import joined_to
from spectrum_audit.joins.lender import Lender
from spectrum_audit.layout.find import Layout, next_section
from spectrum_audit.layout.records import RecordReader
from spectrum_audit.layout.refusals import no_designator, no_records
from spectrum_audit.layout.without_designator import next_other_section
from spectrum_audit.plan.asked import Asked
from spectrum_audit.plan.describe import describe, not_audited
from spectrum_audit.plan.plan import Plan
from spectrum_audit.plan.sections import SectionPlanner
from spectrum_audit.plan.tables import Dump, damage_doubts
from spectrum_audit.results.result import Input
from spectrum_audit.settings import Settings
from spectrum_audit.wording.notes import Urgent
from spectrum_audit.wording.sentences import say, sentences
from spectrum_schemas.fields import DESIGNATOR_FIELDS

_MANY_SECTIONS = 20  # planning one takes time, so after these the rest are counted first


class Planner:
    """Gives each section's plan with its entry for the report.

    Where a section ends shows only as it is read, so its rows must be read before the next plan is taken.
    """

    def __init__(self, settings: Settings, scratch: Path, stack: ExitStack) -> None:
        self.inputs: list[Input] = []
        self.not_audited: list[Input] = []
        self.present: set[tuple[str, str | None]] = set()
        self.warnings: list[str] = []
        self._settings = settings
        self._scratch = scratch
        self._stack = stack
        self._elsewhere = cache(self._open_elsewhere)
        self._passed_over: list[tuple[str, AuditError, list[Skipped]]] = []  # inputs that have no designators
        self._has_only_sound_tables = True
        self._asked = Asked(settings)
        self._explained: set[str] = set()  # the tables that have a note of their own
        self._lent_rows: dict[Table, set[int]] = defaultdict(set)
        for request in settings.join:
            if request.file and not request.is_optional:
                self._elsewhere(request.file)

    def _open_elsewhere(self, path: str) -> list[Table]:
        """Open a file that is only to be joined. The options on how to read text are not about it."""
        if path in self._settings.known_frames:
            return frame_tables(self._settings.known_frames[path], path, "frame", self._scratch)
        if not Path(path).exists() and all(r.is_optional for r in self._settings.join if r.file == path):
            return []
        source = open_input(path, self._scratch)
        self._stack.enter_context(unchanged(source))
        plain = self._settings.for_joined_files()
        found = list(Opener(plain, self._scratch, self._stack).tables(source))
        if not (tables := [table for table in found if isinstance(table, Table) and table.head]):
            skipped = [part for part in found if isinstance(part, Skipped)]
            raise no_designator([], skipped or [Skipped(path, say("is empty"))], plain)
        return tables

    def plans(self, path: str, found: Iterable[Table | Skipped]) -> Iterator[tuple[Plan, Input]]:
        dump = Dump(path, found, self._settings)
        first = len(self.inputs)
        self._asked.see_dump(dump)
        self.present |= dump.present
        if not dump.without_designator or any(part.is_damaged for part in dump.skipped):
            self._has_only_sound_tables = False
        count = 0
        for table, layout in (*dump.referring, *dump.audited):
            for plan, item in self._sections(dump, table, layout):
                yield plan, item
                count += plan.rows.reader.count
        inputs = self.inputs[first:]
        audited = {(item.file, item.sheet) for item in inputs}
        self.not_audited += [
            not_audited(path, t) for t in dump.without_designator if (t.file, t.sheet) not in audited
        ]
        skipped = [
            *dump.skipped,
            *(dump.why_not_audited(t) for t in dump.others if t.label not in self._explained),
        ]
        is_empty = any(part.is_empty_register for part in skipped) and not dump.without_designator
        if not inputs and not is_empty:
            skipped = skipped or [Skipped(path, say("has no sheet"))]
            self._passed_over.append(
                (path, no_designator(dump.without_designator, skipped, self._settings), skipped)
            )
        elif not count and not self._settings.allow_empty:
            refusal = no_records(path, [] if inputs else skipped)
            if not any(layout.scan.record_type for _, layout in dump.audited):
                raise refusal
            # Its lines are all of other record types.
            self._passed_over.append((path, refusal, [Skipped(path, say("has no designator column"))]))
            del self.inputs[first:]
        else:
            self.inputs += [] if inputs else [Input(path, path)]
            self.inputs[first].notes += map(_why_not_audited, skipped)
            self.inputs[first].doubts += dump.doubts

    def _sections(self, dump: Dump, table: Table, layout: Layout) -> Iterator[tuple[Plan, Input]]:
        lenders = dump.lenders(table, layout, self._elsewhere)
        first = len(self.inputs)
        following = next_section if layout.columns(*DESIGNATOR_FIELDS) else next_other_section
        joined = set[Lender]()
        not_joined = dict[Lender, str]()
        for number in range(limits.SECTIONS):
            if (
                number == _MANY_SECTIONS
                and number + RecordReader(table, layout).header_changes() >= limits.SECTIONS
            ):
                raise limits.too_many_sections(table.label)
            planner = SectionPlanner(table, layout, lenders, self._settings, self._scratch, dump.lookups)
            with closing(planner.rows):
                if (plan := planner.plan(dump.path)) is None:
                    return
                plan = self._with_lent_rows(plan, dump)
                self._asked.see_plan(plan, planner.not_joined)
                self.inputs.append(item := describe(plan))
                yield plan, item
            joined |= {join.lender for join in plan.joins}
            # No key would help a table that has no rows.
            not_joined |= {lender: why for lender, why in planner.not_joined.items() if lender.table.head[1:]}
            item.notes += plan.rows.reader.notes()
            if (row := plan.rows.reader.next_section) is None:
                break
            layout = following(table, layout, row, self._settings)
            note = say("From row {row} on, the rows have another header or other units.", row=row)
            layout = replace(layout, notes=(note, *layout.notes))
        else:
            raise limits.too_many_sections(table.label)
        item.encoding = table.encoding  # certain only once all of it is read
        item.notes += table.notes()
        self._explained |= {table.label, *(lender.table.label for lender in (*joined, *not_joined))}
        self.inputs[first].notes += [
            Urgent(
                say(
                    "Not joined: {table}, as {cause}. To name its key, add a [[join]] to audit.toml; "
                    "--no-join leaves it out.",
                    table=lender.table.short_label,
                    cause=why,
                )
            )
            for lender, why in not_joined.items()
            if lender not in joined
        ]

    def _with_lent_rows(self, plan: Plan, dump: Dump) -> Plan:
        """Tell a plan which of its rows other tables have borrowed.

        Each designator of a code table is audited where it is used, or else in its own row.
        """
        for join in plan.joins:
            if join.lender.table in dump.code_tables and "designator" in join.lender.fields:
                for records in plan.rows.look_ahead():
                    rows = joined_to(records, join.chain, ())[join.row_column]
                    self._lent_rows[join.lender.table].update(rows.drop_nulls().unique())
        return replace(plan, lent_rows=frozenset(self._lent_rows.get(plan.table, ())))

    def finish(self) -> None:
        """Account for the inputs that were passed over. Every plan must have been carried out."""
        if self._passed_over and not any(item.layout for item in self.inputs):
            refusal = self._passed_over[0][1]
            raise NoRegisterError(str(refusal)) if self._has_only_sound_tables else refusal
        for path, _, skipped in self._passed_over:
            hint = say("If it holds fields of another table, give it with --join.")
            self.inputs[0].notes += [
                sentences(_why_not_audited(part), "" if part.remedy else hint) for part in skipped
            ]
            self.inputs[0].doubts += damage_doubts(skipped)
            if not any(Path(path) == Path(request.file or "") for request in self._settings.join):
                self.warnings.append(say("{file} was neither audited nor joined.", file=path))
        self._asked.check(self.inputs)
        settled = settled_doubts([doubt for item in self.inputs for doubt in item.doubts])
        for item in self.inputs:
            item.doubts = [doubt for doubt in item.doubts if doubt not in settled]


def _why_not_audited(part: Skipped) -> str:
    return Urgent(say("Not audited: {table} {cause}.", table=part.label, cause=part.reason))
