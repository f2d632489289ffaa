"""What `audit waive` does."""

from datetime import date
from pathlib import Path

from spectrum_audit.config.values import Section
from spectrum_audit.config.waivers import DEFAULT_FILE, add_waivers, waiver_of
from spectrum_audit.errors import AuditError
from spectrum_audit.files.leftovers import scratch_folder
from spectrum_audit.review.decisions import WAIVE, read_decisions
from spectrum_audit.settings import Settings
from spectrum_audit.wording.sentences import say, say_count


def record_waivers(
    settings: Settings, fingerprint: str | None, workbook: Path | None, why: str | None, until: str | None
) -> list[str]:
    """Gives the lines to show. `why` serves the reviewed rows that have no comment."""
    if (fingerprint is None) == (workbook is None):
        raise AuditError(say("give either a fingerprint or --reviewed. See audit waive --help."))
    waivers, lines = [], []
    if workbook is None:
        waivers.append(waiver_of(Section({"fingerprint": fingerprint, "reason": why, "until": until})))
    with scratch_folder() as scratch:
        rows = read_decisions(workbook, scratch) if workbook else []
    disputed = {row.fingerprint for row in rows if row.decision not in ("", WAIVE)}
    for row in rows:
        if row.decision == WAIVE and row.fingerprint in disputed:
            why_not = say("an identical finding has another decision, and a waiver would cover both")
            lines.append(row.left(why_not))
        elif row.decision == WAIVE and not (row.comment or why):
            lines.append(row.left(say("it has no comment to serve as the reason")))
        elif row.decision == WAIVE:
            values = {"fingerprint": row.fingerprint, "reason": row.comment or why, "until": until}
            waivers.append(waiver_of(Section(values, f"{workbook}:{row.line}: ")))
    path = Path(settings.waivers or DEFAULT_FILE)
    added = add_waivers(path, waivers)
    lines.append(
        say_count(
            "Added {count} waiver to {path}.", "Added {count} waivers to {path}.", len(added), path=path
        )
    )
    if any(waiver.until and waiver.until < date.today() for waiver in added):
        lines.append(say("The date of --until is past, so the waiver has already expired."))
    if added and not settings.waivers:
        lines.append(say("To apply them: audit run FILE --waivers {path}", path=path))
    return lines
