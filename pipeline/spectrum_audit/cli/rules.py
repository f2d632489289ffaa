"""`audit rules`."""

from spectrum_audit.cli import console, options
from spectrum_audit.wording.printable import in_columns
from spectrum_audit.wording.sentences import say, translated


def rules(language: options.Language = None) -> int:
    """List the rules."""
    from spectrum_audit.config.options import settings_if_sound
    from spectrum_audit.rules.registry import RULES

    settings_if_sound({"language": language})
    console.show(
        *in_columns(
            [(rule.name, translated(rule.severity), translated(rule.summary)) for rule in RULES.values()]
        )
    )
    console.show("", say("For more on one: audit explain RULE"))
    return 0
