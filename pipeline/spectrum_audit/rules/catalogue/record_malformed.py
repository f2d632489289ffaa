import polars as pl

from spectrum_audit.ingest.table import DAMAGE, RAW
from spectrum_audit.rules.declaration import Example, RecordRule
from spectrum_audit.rules.finding import clipped
from spectrum_audit.wording.messages import from_column

RULE = RecordRule(
    name="record-malformed",
    severity="error",
    order=120,
    summary="The row cannot be split into the header's columns",
    why="It has too many fields, is damaged or too long, or the file ends in the middle of it. Its cells "
    "may have shifted, so none is checked. A row that only leaves out trailing empty cells is "
    "ordinary.",
    action="Export the register again, or quote the cell that holds a separator.",
    source="RFC 4180",
    is_for_licensee=False,
    is_about_blank_row=True,
    example=Example(
        header="licence_id,site,designator",
        bad="A1,Mill Road, Box 2,16K0F3E",
        good='A1,"Mill Road, Box 2",16K0F3E',
    ),
    reads=(),
    message=from_column(DAMAGE),
    details={"value": clipped(pl.col(RAW)), "identity": clipped(pl.col(RAW))},
)
