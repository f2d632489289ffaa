import polars as pl

from spectrum_audit.rules.declaration import Example, RunRule
from spectrum_audit.wording.messages import message

RULE = RunRule(
    name="column-lost",
    severity="error",
    order=130,
    summary="A field that the baseline had is no longer found",
    why="A column that is renamed, dropped, emptied or has lost its unit switches its checks off, and the "
    "audit would look cleaner for it. The findings that rested on it are not counted as resolved.",
    action="Restore the column, or name its new header with --column.",
    source="the baseline",
    is_for_licensee=False,
    example=Example(
        header="", bad="designator,M,Swing\n16K0F3E,3000,5000", good="designator,M,D\n16K0F3E,3000,5000"
    ),
    reads=(),
    judge=lambda change: [
        {"name": name, "header": header, "state": "empty" if name in change.empty_columns else ""}
        for name, header in change.lost_columns.items()
    ],
    message=message("The baseline had values of {name} in '{header}', and the column is now empty.").when(
        pl.col("state") == "empty"
    )
    | message(
        "The baseline read {name} from '{header}', and this run cannot. "
        "If it was renamed: --column {plain}=HEADER.",
        plain=pl.col("name").str.replace(r"\(.*", ""),
    ),
    details={"value": pl.col("header"), "identity": pl.col("name")},
)
