"""The `audit` command, and the one place where errors become exit statuses."""

import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import Annotated

import typer

from spectrum_audit.cli import calc, console, explain, fix, init, profiles, rules, run, waive
from spectrum_audit.cli.signals import NOT_DONE, report_interrupt, was_interrupted
from spectrum_audit.errors import AuditError, is_lack_of_memory, lack_of_memory, reason
from spectrum_audit.version import NAME, VERSION
from spectrum_audit.wording.language import own_language
from spectrum_audit.wording.printable import for_log
from spectrum_audit.wording.sentences import say

EXAMPLES = """\b
Examples:
  audit run licences.xlsx
  audit explain 16K0F3EJN
  audit calc F3E M=3kHz D=5kHz
  audit fix licences.xlsx -o licences-fixed.xlsx
"""

app = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
app.command(epilog=run.EXAMPLES)(run.run)
app.command(epilog=init.EXAMPLES)(init.init)
app.command(epilog=explain.EXAMPLES)(explain.explain)
app.command(epilog=calc.EXAMPLES)(calc.calc)
app.command(epilog=fix.EXAMPLES)(fix.fix)
app.command(epilog=waive.EXAMPLES)(waive.waive)
app.command()(rules.rules)
app.command()(profiles.profiles)


def _show_version(is_asked: bool) -> None:
    if is_asked:
        console.show(f"{NAME} {VERSION}")
        raise typer.Exit


@app.callback(epilog=EXAMPLES)
def _audit(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    """Audit radio licence registers: check each ITU emission designator and recompute its bandwidth."""


def _complain(message: str) -> int:
    if was_interrupted():  # a library may have turned the interrupt into an error of its own
        return report_interrupt()
    with suppress(OSError):
        print(f"audit: {for_log(message)}", file=sys.stderr)
    return NOT_DONE


@own_language()
def execute(arguments: Sequence[str] | None = None) -> int:
    """Run a command line, and give its exit status. Left to read its own, typer expands *.csv on Windows."""
    try:
        status: int = app(arguments, prog_name="audit", standalone_mode=False)
    except AuditError as error:
        return _complain(lack_of_memory() if is_lack_of_memory(error) else str(error))
    except typer.TyperException as error:
        command = getattr(getattr(error, "ctx", None), "command_path", "audit")
        return _complain(say("{cause} See {command} --help.", cause=error.format_message(), command=command))
    except KeyboardInterrupt:
        return report_interrupt()
    except BaseException as error:  # a panic in polars is not an Exception
        return _complain(_explain_failure(error))
    if status > NOT_DONE:  # typer's answer to an interrupt
        return report_interrupt()
    return status


def _explain_failure(error: BaseException) -> str:
    if is_lack_of_memory(error):
        return lack_of_memory()
    if isinstance(error, OSError):
        return say(
            "{cause}. Check that the disk and the temporary folder have room and can be written.",
            cause=reason(error),
        )
    if os.environ.get("AUDIT_DEBUG"):
        raise error
    return say(
        "the audit failed unexpectedly ({kind}: {cause}). This is a fault in spectrum-audit; "
        "set AUDIT_DEBUG=1 for the details to report.",
        kind=type(error).__name__,
        cause=reason(error),
    )
