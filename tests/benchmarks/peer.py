"""What a user would write instead of this tool: peer.py REGISTER FAILURES.csv"""

import sys

import lean  # noqa: F401
import pandera.polars as pa
import polars as pl
from pattern import PATTERN

if __name__ == "__main__":
    source, target = sys.argv[1:]
    read = pl.read_excel if source.endswith(".xlsx") else pl.read_csv
    register = read(source, infer_schema_length=0)
    schema = pa.DataFrameSchema({"designator": pa.Column(str, pa.Check.str_matches(PATTERN))})
    try:
        schema.validate(register, lazy=True)
    except pa.errors.SchemaErrors as errors:
        errors.failure_cases.write_csv(target)
