"""`audit run`."""

import sys
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spectrum_audit.cli import console, options
from spectrum_audit.cli.options import option
from spectrum_audit.cli.signals import ignore_signals
from spectrum_audit.errors import AuditError, NoRegisterError
from spectrum_audit.wording.sentences import say

if TYPE_CHECKING:
    from spectrum_audit.report.publish import Destinations
    from spectrum_audit.report.views import Views
    from spectrum_audit.settings import Settings

EXAMPLES = """\b
Examples:
  audit run licences.xlsx
  audit run dump.csv --column designator=Code --column deviation_khz=Hub
  audit run dump.zip -o junit.xml --format github --fail-on warning
  audit run licences.xlsx --baseline audit-report/report.json
"""
_IS_WINDOWS = sys.platform == "win32"
_NOT_SETTINGS = ("files", "config", "skip_non_registers", "is_opened")


def run(
    files: Annotated[
        list[str],
        typer.Argument(
            metavar="FILE",
            help="Text, a workbook, JSON, Parquet, SQLite, a pg_dump, a zip or a folder; "
            "- is standard input.",
        ),
    ],
    output: Annotated[
        list[str] | None,
        option(
            "-o",
            "--output",
            metavar="PATH",
            help="A report: .html, .xlsx, .csv, .json, .xml (JUnit), .md or .parquet; or FOLDER/ for the "
            "first four. Repeatable. Default: audit-report/.",
        ),
    ] = None,
    emissions: Annotated[
        str | None,
        option("--emissions", metavar="PATH", help="Also write each emission's verdict: .csv or .parquet."),
    ] = None,
    format: Annotated[
        str | None, option("--format", metavar="text|json|github", help="Of standard output. Default: text.")
    ] = None,
    fail_on: Annotated[
        str | None,
        option("--fail-on", metavar="error|warning|never", help="What gives status 1. Default: error."),
    ] = None,
    min_checked: Annotated[
        float | None,
        option(
            "--min-checked",
            metavar="PERCENT",
            help="Status 1 if a smaller share of emissions was cross-checked.",
        ),
    ] = None,
    baseline: Annotated[
        str | None,
        option(
            "--baseline", metavar="REPORT.json", help="Only findings that this report lacks give status 1."
        ),
    ] = None,
    waivers: Annotated[
        str | None, option("--waivers", metavar="FILE.toml", help="Findings that may stand. See audit waive.")
    ] = None,
    history: Annotated[
        str | None,
        option(
            "--history",
            metavar="FILE.jsonl",
            help="Add this run's counts, and plot the trend in the HTML report.",
        ),
    ] = None,
    keep: Annotated[
        list[str] | None,
        option("--keep", metavar="HEADER", help="Carry this column into the findings. Repeatable."),
    ] = None,
    split_by: Annotated[
        str | None,
        option(
            "--split-by",
            metavar="HEADER",
            help="Also write the reports for each value of this column, in split/.",
        ),
    ] = None,
    profile: options.Profile = None,
    country: options.Country = None,
    columns: options.Columns = None,
    sheet: options.Sheet = None,
    join: options.Join = None,
    no_join: options.NoJoin = None,
    where: options.Where = None,
    encoding: options.Encoding = None,
    delimiter: options.Delimiter = None,
    decimal: options.Decimal = None,
    tolerance: options.Tolerance = None,
    select: options.Select = None,
    ignore: options.Ignore = None,
    allow_empty: Annotated[
        bool | None, option("--allow-empty", help="Accept an input with no records.")
    ] = None,
    skip_non_registers: Annotated[
        bool,
        option(
            "--skip-non-registers",
            help="Pass with a warning if no input has designators, as in a commit hook.",
        ),
    ] = False,
    is_opened: Annotated[bool, option("--open", help="Show the HTML report in the browser.")] = False,
    config: options.Config = None,
    language: options.Language = None,
    quiet: Annotated[bool | None, option("-q", "--quiet", help="No summary and no progress bar.")] = None,
) -> int:
    """Audit registers, print a summary and write the reports.

    Exit status: 0 nothing at or above --fail-on, 1 findings, 2 the audit could not be done.
    """
    given = {name: value for name, value in locals().items() if name not in _NOT_SETTINGS}

    from spectrum_audit.config.options import default_config, load_settings
    from spectrum_audit.report.publish import Destinations

    settings = load_settings(given, config or default_config())
    destinations = Destinations(settings, files)
    if is_opened and not destinations.page:
        raise AuditError(say("--open shows the HTML report, and -o names none. Add -o report.html."))
    try:
        status = _audit(files, settings, destinations)
    except NoRegisterError as refusal:
        if not skip_non_registers:
            raise
        console.warn(say("Nothing was audited: {cause}", cause=refusal))
        return 0
    if is_opened and destinations.page:
        _open_in_browser(destinations.page)
    return status


def _open_in_browser(page: Path) -> None:
    import webbrowser

    # Windows fails on a percent-encoded address, such as that of a folder with a Chinese name.
    place = str(page.resolve()) if _IS_WINDOWS else page.resolve().as_uri()
    if not webbrowser.open(place):
        console.warn(say("No browser was found. Open {path} yourself.", path=page))


def _audit(files: list[str], settings: "Settings", destinations: "Destinations") -> int:
    """Audit, write the reports and the summary, and give the exit status."""
    from spectrum_audit.config.waiving import unapplied_waivers
    from spectrum_audit.engine.job import Job
    from spectrum_audit.files.leftovers import scratch_folder
    from spectrum_audit.report.views import Views
    from spectrum_audit.review.history import append_to_history, read_history
    from spectrum_audit.run import run_audit

    with scratch_folder() as scratch, ExitStack() as stack:
        with console.progress_bar(is_wanted=not settings.quiet) as progress:
            keeps_emissions = bool(settings.emissions or settings.split_by)
            is_full = destinations.has_full_report or settings.format == "json"
            job = Job(settings, scratch, keeps_emissions, progress, is_full or bool(settings.split_by))
            result = run_audit(list(dict.fromkeys(files)), job, checksums=is_full)
            if settings.history:
                read_history(result, Path(settings.history))
            result.warnings += unapplied_waivers(settings, files)
            views = Views(result)
            stack.enter_context(destinations.publish(views, scratch, before_replacing=ignore_signals))
        # If either of these fails, the earlier reports come back, so that a retry finds the same.
        _show(views, list(destinations.writers))
        if settings.history:
            append_to_history(result, Path(settings.history))
        return int(result.summary.failed)


def _show(views: "Views", reports: Sequence[Path]) -> None:
    from spectrum_audit.report import github, json, terminal

    settings = views.result.settings
    console.warn(*views.result.warnings)
    if settings.format == "json":
        with console.standard_output():
            json.write(views, sys.stdout.buffer)
        return
    if settings.format == "github":
        console.show_in_utf8(*github.annotations(views))
    if not settings.quiet:
        console.show(
            terminal.summary(views, reports, width=console.terminal_width(), colour=console.wants_colour())
        )
