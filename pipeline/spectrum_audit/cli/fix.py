"""`audit fix`."""

from pathlib import Path
from typing import Annotated

import typer

from spectrum_audit.cli import console, options

EXAMPLES = """\b
Example:
  audit fix licences.xlsx -o licences-fixed.xlsx
"""


def fix(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A text file or an xlsx workbook. It is never changed.")
    ],
    output: Annotated[Path, options.option("-o", "--output", metavar="OUT", help="Where to write the copy.")],
    profile: options.Profile = None,
    columns: options.Columns = None,
    sheet: options.Sheet = None,
    encoding: options.Encoding = None,
    delimiter: options.Delimiter = None,
    select: options.Select = None,
    ignore: options.Ignore = None,
    config: options.Config = None,
) -> int:
    """Write a copy with the safe corrections made, and list them."""
    given = {name: value for name, value in locals().items() if name not in ("file", "output", "config")}

    from spectrum_audit.config.options import default_config, load_settings
    from spectrum_audit.fix.copy import fix_file
    from spectrum_audit.results.spool import scratch_folder

    settings = load_settings(given, config or default_config())
    with scratch_folder() as scratch:
        console.show(*fix_file(file, output, settings, scratch).lines(output))
    return 0
