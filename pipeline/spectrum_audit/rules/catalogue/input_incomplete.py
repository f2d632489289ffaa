import polars as pl

from spectrum_audit.rules.declaration import Example, InputRule
from spectrum_audit.wording.messages import from_column

RULE = InputRule(
    name="input-incomplete",
    severity="error",
    order=122,
    summary="Part of the input is missing",
    why="A web service's reply says that it is only one page, or a table inside an archive or a folder is "
    "damaged. The rest was audited, but a clean result would say nothing of what is missing.",
    action="Fetch or export the missing part, and audit the whole.",
    source="the input itself",
    is_for_licensee=False,
    example=Example(
        header="",
        bad='reply.json\n{"total": 90, "records": [{"designator": "16K0F3E"}]}',
        good='reply.json\n{"total": 1, "records": [{"designator": "16K0F3E"}]}',
    ),
    reads=(),
    about="missing",
    message=from_column("text"),
    details={"value": pl.col("subject"), "identity": pl.col("subject")},
)
