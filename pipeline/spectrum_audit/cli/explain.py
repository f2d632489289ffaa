"""`audit explain`."""

from typing import Annotated

import typer

from spectrum_audit.cli import console, options

EXAMPLES = """\b
Examples:
  audit explain 16K0F3EJN
  audit explain 16KOF3E
  audit explain 121.5MHz
  audit explain bandwidth-mismatch
  audit explain fm-fdm
  audit explain deviation
"""


def explain(
    text: Annotated[
        list[str],
        typer.Argument(
            metavar="TEXT",
            help="A designator, a class, a frequency, or the name of a rule, formula, verdict, cause, field "
            "or system.",
        ),
    ],
    country: options.Country = None,
    language: options.Language = None,
) -> int:
    """Spell out a designator, or any name that the reports use.

    Exit status 1 if the designator is not well formed.
    """
    from spectrum_audit.calculator.glossary import explain_name
    from spectrum_audit.config.options import settings_if_sound

    lines, is_malformed = explain_name(
        " ".join(text), settings_if_sound({"language": language, "country": country})
    )
    console.show(*lines)
    return int(is_malformed)
