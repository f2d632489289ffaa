"""`audit init`."""

from pathlib import Path
from typing import Annotated

import typer

from spectrum_audit.cli import console, options
from spectrum_audit.wording.printable import for_log

EXAMPLES = """\b
Examples:
  audit init links.xlsx
  audit init links.xlsx --column designator=Code
"""


def init(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A register, in any format.")],
    profile: options.Profile = None,
    columns: options.Columns = None,
    sheet: options.Sheet = None,
    encoding: options.Encoding = None,
    delimiter: options.Delimiter = None,
    decimal: options.Decimal = None,
    language: options.Language = None,
) -> int:
    """Show how each column is read, and write an audit.toml to edit.

    An audit.toml that is there already is used, and never replaced.
    """
    given = {name: value for name, value in locals().items() if name != "file"}

    from spectrum_audit.config.options import CONFIG_FILE, default_config, load_settings
    from spectrum_audit.engine.job import Job
    from spectrum_audit.files.leftovers import scratch_folder
    from spectrum_audit.report.first_settings import column_lines, write_settings
    from spectrum_audit.run import run_audit

    settings = load_settings(given, default_config())
    with scratch_folder() as scratch:
        inputs = run_audit([file], Job(settings.for_reading_only(), scratch)).inputs
    console.show(*map(for_log, column_lines(inputs)))
    console.show(write_settings(Path(CONFIG_FILE), inputs, settings))
    return 0
