"""`audit run`."""

import sys
from contextlib import nullcontext
from typing import Annotated

import typer

from spectrum_audit.cli import console, options
from spectrum_audit.cli.options import option

EXAMPLES = """\b
Examples:
  audit run licences.xlsx
  audit run dump.csv --column designator=Code --column deviation_khz=Hub
  audit run dump.zip -o junit.xml --format github --fail-on warning
  audit run licences.xlsx --baseline audit-report/report.json
"""


def run(
    files: Annotated[
        list[str],
        typer.Argument(
            metavar="FILE",
            help="CSV or other text, xlsx, xls, ods, Parquet, zip or gz; - is standard input.",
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
    profile: options.Profile = None,
    columns: options.Columns = None,
    sheet: options.Sheet = None,
    encoding: options.Encoding = None,
    delimiter: options.Delimiter = None,
    decimal: Annotated[
        str | None,
        option("--decimal", metavar=".|,", help="The decimal mark in 3,000 or 3.000. Default: detected."),
    ] = None,
    tolerance: Annotated[
        float | None,
        option("--tolerance", metavar="PERCENT", help="Widen each code's interval both ways. Default: 0."),
    ] = None,
    select: options.Select = None,
    ignore: options.Ignore = None,
    allow_empty: Annotated[
        bool | None, option("--allow-empty", help="Accept an input with no records.")
    ] = None,
    config: options.Config = None,
    quiet: Annotated[bool | None, option("-q", "--quiet", help="No summary and no progress bar.")] = None,
) -> int:
    """Audit registers, print a summary and write the reports.

    Exit status: 0 nothing at or above --fail-on, 1 findings, 2 the audit could not be done.
    """
    given = {name: value for name, value in locals().items() if name not in ("files", "config")}

    from spectrum_audit.config.options import default_config, load_settings
    from spectrum_audit.engine.job import Job
    from spectrum_audit.engine.run import run_audit
    from spectrum_audit.report import github, json, terminal
    from spectrum_audit.report.publish import Destinations
    from spectrum_audit.report.views import Views
    from spectrum_audit.results.spool import scratch_folder

    settings = load_settings(given, config or default_config())
    destinations = Destinations(settings, files)
    with scratch_folder() as scratch:
        with console.progress_bar(is_wanted=not settings.quiet) as progress:
            job = Job(settings, scratch, settings.emissions is not None, progress, destinations.shows_plot)
            checksums = destinations.shows_checksums or settings.format == "json"
            result = run_audit(list(dict.fromkeys(files)), job, checksums=checksums)
            views = Views(result)
            shows_summary = settings.format != "json" and not settings.quiet
            with views.grouping_meanwhile() if shows_summary else nullcontext():
                destinations.publish(views)
        if settings.format == "json":
            with console.standard_output():
                json.write(views, sys.stdout.buffer)
        if settings.format == "github":
            console.show(*github.annotations(views))
        if shows_summary:
            reports = list(destinations.writers)
            console.show(
                terminal.summary(
                    views, reports, width=console.terminal_width(), colour=console.wants_colour()
                )
            )
        return int(result.summary.failed)
