import polars as pl

from spectrum_audit.rules.declaration import Example, InputRule
from spectrum_audit.wording.messages import from_column

RULE = InputRule(
    name="join-ambiguous",
    severity="warning",
    order=125,
    summary="Two joined tables disagree, or a filter may mean another table's column",
    why="A borrowed value needs proof. Where two tables or keys have an equal claim and give different "
    "values, neither is used. The status in --where is the licence's, so one that only another table has "
    "is reported too.",
    action="Name the right table in a [[join]] of audit.toml, or put the table's name before the header.",
    source="the input's tables",
    is_for_licensee=False,
    example=Example(
        header="",
        bad="uses.csv\nmodel,designator\nW,16K0F3E\nold.csv\nmodel,D\nW,2500\nnew.csv\nmodel,D\nW,5000",
        good="uses.csv\nmodel,designator\nW,16K0F3E\nnew.csv\nmodel,D\nW,5000",
    ),
    reads=(),
    about="join",
    message=from_column("text"),
    details={"value": pl.col("subject"), "identity": pl.col("subject")},
)
