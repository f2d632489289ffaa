"""`audit waive`."""

from pathlib import Path
from typing import Annotated

import typer

from spectrum_audit.cli import console, options
from spectrum_audit.cli.options import option
from spectrum_audit.wording.printable import for_log

EXAMPLES = """\b
Examples:
  audit waive 259f4f423d5b38713d81 --reason "Measured on site" --until 2030-12-31
  audit waive --reviewed audit-report/report.xlsx
"""


def waive(
    fingerprint: Annotated[
        str | None, typer.Argument(metavar="[FINGERPRINT]", help="A finding's, from any report.")
    ] = None,
    reason: Annotated[str | None, option("--reason", metavar="TEXT", help="Why it may stand.")] = None,
    until: Annotated[
        str | None,
        option("--until", metavar="DATE", help="The last day on which the waiver holds, as in 2030-12-31."),
    ] = None,
    reviewed: Annotated[
        list[Path] | None,
        option(
            "--reviewed",
            metavar="REPORT.xlsx",
            help="Waive each finding that this report marks so, with its comment as the reason. Repeatable.",
        ),
    ] = None,
    report: Annotated[
        Path | None,
        option(
            "--report",
            metavar="REPORT.json",
            help="Where to look the finding up. Default: audit-report/report.json.",
        ),
    ] = None,
    row: Annotated[
        int | None, option("--row", metavar="NUMBER", help="Only this row, if several have the fingerprint.")
    ] = None,
    waivers: Annotated[
        str | None,
        option(
            "--waivers",
            metavar="FILE.toml",
            help="Default: the one that audit.toml names, or else waivers.toml.",
        ),
    ] = None,
    config: options.Config = None,
    language: options.Language = None,
) -> int:
    """Record that a finding may stand."""
    from spectrum_audit.config.options import default_config, load_settings
    from spectrum_audit.config.waiving import waive_finding, waive_reviewed
    from spectrum_audit.errors import AuditError
    from spectrum_audit.wording.sentences import say

    settings = load_settings({"waivers": waivers, "language": language}, config or default_config())
    if (fingerprint is None) == (not reviewed):
        raise AuditError(say("give either a fingerprint or --reviewed. See audit waive --help."))
    if reviewed:
        recorded = waive_reviewed(settings, reviewed, reason, until)
    else:
        terms = {"fingerprint": fingerprint, "reason": reason, "until": until}
        recorded = waive_finding(settings, terms, report, row)
    console.warn(*recorded.warnings)
    console.show(*map(for_log, recorded.lines))
    return 0
