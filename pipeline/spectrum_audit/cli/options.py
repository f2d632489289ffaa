"""The options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer


def option(*names: str, metavar: str | None = None, help: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help, show_default=False)


Profile = Annotated[
    str | None,
    option(
        "--profile",
        metavar="NAME|FILE.toml",
        help="The register's layout. Built-in ones are recognised by themselves.",
    ),
]
Columns = Annotated[
    list[str] | None,
    option(
        "--column",
        metavar="FIELD=HEADER",
        help="The column of a field, by header or number. The field may carry a unit: deviation_khz=Hub. "
        "FIELD= leaves a field out. Repeatable.",
    ),
]
Sheet = Annotated[
    list[str] | None,
    option(
        "--sheet",
        metavar="NAME",
        help="Only this sheet or table. Repeatable. Default: each that has designators.",
    ),
]
Join = Annotated[
    list[str] | None,
    option(
        "--join", metavar="FILE", help="Take fields from this table too, such as a catalogue. Repeatable."
    ),
]
NoJoin = Annotated[bool | None, option("--no-join", help="Join no table that was not asked for.")]
Where = Annotated[
    list[str] | None,
    option(
        "--where",
        metavar="HEADER=VALUE",
        help="Only rows with one of these values, between commas; with != only the others. Repeatable.",
    ),
]
Encoding = Annotated[
    str | None, option("--encoding", metavar="NAME", help="As in cp1250 or big5. Default: detected.")
]
Delimiter = Annotated[
    str | None, option("--delimiter", metavar="TEXT", help="As in ';', '::' or tab. Default: detected.")
]
Select = Annotated[
    list[str] | None, option("--select", metavar="RULE", help="Only these rules. Repeatable, or with commas.")
]
Ignore = Annotated[
    list[str] | None, option("--ignore", metavar="RULE", help="Not these rules. Repeatable, or with commas.")
]
Config = Annotated[
    Path | None, option("--config", metavar="FILE", help="Settings. Default: audit.toml, if there is one.")
]

Decimal = Annotated[
    str | None,
    option("--decimal", metavar=".|,", help="The decimal mark in 3,000 or 3.000. Default: detected."),
]
Tolerance = Annotated[
    float | None,
    option("--tolerance", metavar="PERCENT", help="Widen each code's interval both ways. Default: 0."),
]

Country = Annotated[
    str | None, option("--country", metavar="TW|US", help="Add this country's rules, and cite its law.")
]
Language = Annotated[
    str | None, option("--language", metavar="en|zh-TW", help="Of all that a person reads. Default: en.")
]
