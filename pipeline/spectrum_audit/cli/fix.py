"""`audit fix`."""

from pathlib import Path
from typing import Annotated

import typer

from spectrum_audit.cli import console, options
from spectrum_audit.wording.printable import for_log

EXAMPLES = """\b
Examples:
  audit fix licences.xlsx -o licences-fixed.xlsx
  audit fix licences.xlsx --reviewed audit-report/report.xlsx -o licences-fixed.xlsx
  audit fix register.sqlite --reviewed audit-report/report.xlsx --changes changes.json
"""


def fix(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A register. It is never changed.")],
    output: Annotated[
        Path | None,
        options.option(
            "-o", "--output", metavar="OUT", help="Write a corrected copy of a text file or an xlsx."
        ),
    ] = None,
    changes: Annotated[
        Path | None,
        options.option("--changes", metavar="PATH", help="List each cell to change, as .csv or .json."),
    ] = None,
    reviewed: Annotated[
        list[Path] | None,
        options.option(
            "--reviewed",
            metavar="REPORT.xlsx",
            help="Also make the corrections that were accepted or typed in this report. Repeatable.",
        ),
    ] = None,
    waivers: Annotated[
        Path | None,
        typer.Option(
            "--waivers",
            metavar="FILE.toml",
            exists=True,
            help="Leave alone what it waives. Default: the one that audit.toml names, or else waivers.toml.",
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
    config: options.Config = None,
    language: options.Language = None,
) -> int:
    """Make the safe corrections in a copy, or list them for a database."""
    given = {
        name: value
        for name, value in locals().items()
        if name not in ("file", "output", "changes", "config", "reviewed")
    }

    from spectrum_audit.config.options import default_config, load_settings
    from spectrum_audit.files.leftovers import scratch_folder
    from spectrum_audit.fix.copy import Request, fix_register

    settings = load_settings(given | {"waivers": waivers and str(waivers)}, config or default_config())
    with scratch_folder() as scratch:
        fixed = fix_register(Request(file, output, changes, reviewed or []), settings, scratch)
    console.show(*map(for_log, fixed.lines()))
    return 0
