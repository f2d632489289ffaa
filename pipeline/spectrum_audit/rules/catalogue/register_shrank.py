import polars as pl

from spectrum_audit.rules.changes import Change
from spectrum_audit.rules.declaration import Example, RunRule
from spectrum_audit.wording.messages import message


def _counts(change: Change) -> list[dict[str, str]]:
    return (
        [{"now": f"{change.records:,}", "before": f"{change.earlier_records:,}"}] if change.has_shrunk else []
    )


RULE = RunRule(
    name="register-shrank",
    severity="error",
    order=140,
    summary="Over a fifth fewer records than the baseline had",
    why="An export that stopped early, or has lost a sheet or a file, looks like a register whose faults "
    "were mended. The finding stands until the records are back or it is waived. Until then, the findings on "
    "licences that are gone are not counted as resolved.",
    action="Check that the export is whole. If the register really is smaller, waive the finding.",
    source="the baseline",
    is_for_licensee=False,
    example=Example(header="", bad="designator\n16K0F3E", good="designator\n16K0F3E\n11K0F3E"),
    reads=(),
    judge=_counts,
    is_event=True,
    message=message("The number of records fell from {before} to {now}."),
    details={"value": pl.col("now"), "identity": pl.col("before")},
)
