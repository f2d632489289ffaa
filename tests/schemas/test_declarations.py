import json
from collections import Counter
from importlib.resources import files

from spectrum_audit.layout.spelling import header_key, keys_of
from spectrum_schemas.fields import FIELDS
from spectrum_schemas.findings import Findings, dtypes


def test_no_two_fields_share_a_header():
    keys = Counter(
        key
        for name, field in FIELDS.items()
        for key in {header_key(text) for text in (name, field.symbol or "")}.union(
            *(keys_of(table, name) for table in ("exact", "names", "loose"))
        )
    )
    # An assignment's id also stands for the licence, in a table that has no better one.
    assert [key for key, count in keys.items() if key and count > 1] == ["assignmentid"]


def test_the_json_schema_has_the_columns_of_the_model():
    schema = json.loads(files("spectrum_schemas").joinpath("report.schema.json").read_text("utf-8"))
    finding = schema["$defs"]["finding"]
    assert list(finding["properties"]) == [*dtypes(Findings).names(), "reason", "context"]
    assert finding["required"] == dtypes(Findings).names()[:19]  # those that every release has written
