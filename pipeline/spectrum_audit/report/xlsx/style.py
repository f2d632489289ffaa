"""What the sheets share."""

from typing import TYPE_CHECKING

import polars as pl

from spectrum_audit.wording.sentences import say

if TYPE_CHECKING:
    from xlsxturbo.types import HeaderFormat, SheetOptions

Sheet = tuple[pl.DataFrame, str, "SheetOptions"]

MOST_FINDINGS = 50_000
LONGEST_CELL = 2_000
HEADER: "HeaderFormat" = {"bold": True, "bg_color": "#1F3A5F", "font_color": "#FFFFFF"}
# _W leaves a gap between a number and the text beside it.
WHOLE, HERTZ = "#,##0_W", "[<1000]General_W;#,##0_W"


def cap_note(shown: int, total: int) -> str:
    return say(
        "Showing {shown:,} of {total:,} findings. The CSV report, findings.csv, holds them all.",
        shown=shown,
        total=total,
    )
