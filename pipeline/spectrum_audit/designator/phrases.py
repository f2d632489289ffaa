"""Telling, for a whole column at once, the texts in which no designator can hide."""

import polars as pl

from spectrum_schemas.designator import CLASS, CODE
from spectrum_schemas.symbols import CARRIER, INFORMATION, SIGNAL

_DIGIT = "[0-9OILSBZ]"
_CLASS = f"[{CARRIER.allowed}][{SIGNAL.allowed}OIL][{INFORMATION.allowed}]"
_AFTER_UNIT = f"{_DIGIT}*(?:HZ|Z)?[-_./,]?{_CLASS}"
# A part of everything that `repair` can make sense of, once spaces are gone.
_TRACE = "|".join(
    [
        f"[0-9I][0-9OILSBZ.,]*[HKMG]{_AFTER_UNIT}",
        f"[HKMG]{_DIGIT}*[0-9I]{_AFTER_UNIT}",
        f"[0-9]{_CLASS}",
        CLASS,
        "NON",
        "[0-9][AFP][0-9]",
    ]
)
# These hold no look-alike of a Latin letter or digit, and `tidy` changes only their spaces and case.
_PLAIN = "^[ -~\t\r\n\u4e00-\u9fff\uac00-\ud7a3、。「」]*$"


def tidied_phrase(text: pl.Expr) -> pl.Expr:
    """What `tidy` gives, for a text that is certain to stay in one piece and to have no repair; else null."""
    upper = text.str.to_uppercase()
    tidied = upper.str.replace_many([" ", "\t", "\r", "\n"], [""])
    starts_code = upper.str.contains(CODE) | tidied.str.contains(f"^{CODE}")
    return pl.when(text.str.contains(_PLAIN) & ~tidied.str.contains(_TRACE) & ~starts_code).then(tidied)
