"""What the sheets share."""

from typing import TYPE_CHECKING

import polars as pl

from spectrum_audit.wording.sentences import say

if TYPE_CHECKING:
    from xlsxturbo.types import HeaderFormat, SheetOptions

Sheet = tuple[pl.DataFrame, str, "SheetOptions"]

MOST_FINDINGS = 50_000
LONGEST_CELL = 2_000
_TALLEST_ROW = 409
HEADER: "HeaderFormat" = {"bold": True, "bg_color": "#1F3A5F", "font_color": "#FFFFFF"}
# _W leaves a gap between a number and the text beside it.
WHOLE = "#,##0_W"
HERTZ = "[<1000]General_W;#,##0_W"


def cap_note(shown: int, total: int) -> str:
    return say(
        "Showing {shown:,} of {total:,} findings. The CSV report, findings.csv, holds them all.",
        shown=shown,
        total=total,
    )


def row_heights(texts: pl.Series, width: int, first_row: int) -> dict[int, float]:
    """The height of each row in points, since not every spreadsheet fits one to its wrapped text."""
    wide = texts.str.count_matches(r"[\x{2E80}-\x{D7FF}\x{FF00}-\x{FF60}]")
    lines = ((texts.str.len_chars() + wide * 1.1) * 1.12 / width).ceil()
    heights = (lines * (15 + 2 * wide.clip(upper_bound=1)) + 2).clip(upper_bound=_TALLEST_ROW)
    at = ((lines > 1) | (wide > 0)).arg_true()
    return dict(zip(at + first_row, heights.gather(at), strict=True))
