import json
from collections import Counter
from importlib.resources import files

from spectrum_audit.layout.names import header_key
from spectrum_schemas.fields import FIELDS
from spectrum_schemas.findings import Findings, dtypes


def test_no_two_fields_share_a_header():
    keys = Counter(
        key
        for field in FIELDS.values()
        for key in set(
            map(
                header_key,
                f"{field.name},{field.symbol or ''},{field.headers},{field.loose_headers}".split(","),
            )
        )
    )
    assert [key for key, count in keys.items() if key and count > 1] == []


def test_the_json_schema_has_the_columns_of_the_model():
    schema = json.loads(files("spectrum_schemas").joinpath("report.schema.json").read_text("utf-8"))
    finding = schema["$defs"]["finding"]
    assert finding["required"] == list(finding["properties"]) == dtypes(Findings).names()
