"""`audit calc`."""

from typing import Annotated

import typer

from spectrum_audit.cli import console, options

EXAMPLES = """\b
Examples:
  audit calc F3E M=3kHz D=5kHz
  audit calc P0N t=1us K=1.5
  audit calc D7W R=155Mbit/s modulation=128QAM roll_off=0.25
"""


def calc(
    emission_class: Annotated[str, typer.Argument(metavar="CLASS", help="Three to five symbols, as in F3E.")],
    parameters: Annotated[
        list[str] | None,
        typer.Argument(metavar="FIELD=VALUE", help="By name or symbol; a value may have a unit."),
    ] = None,
    language: options.Language = None,
) -> int:
    """Compute a necessary bandwidth, with its working and designator."""
    from spectrum_audit.calculator.bandwidth import calculate, named_values
    from spectrum_audit.calculator.explanations import bandwidth_lines
    from spectrum_audit.config.options import settings_if_sound

    settings = settings_if_sound({"language": language})
    values = named_values(parameters or [])
    results = calculate(emission_class, values)
    console.show(*bandwidth_lines(results, values, settings.radio(None)))
    return 0
