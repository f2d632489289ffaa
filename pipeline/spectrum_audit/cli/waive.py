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
        Path | None,
        option(
            "--reviewed",
            metavar="REPORT.xlsx",
            help="Waive each finding that this report marks so, with its comment as the reason.",
        ),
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
    from spectrum_audit.config.waiving import record_waivers

    settings = load_settings({"waivers": waivers, "language": language}, config or default_config())
    console.show(*map(for_log, record_waivers(settings, fingerprint, reviewed, reason, until)))
    return 0
