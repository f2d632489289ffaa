"""JSON, SQL dumps, the formats that are refused by name, and what the API takes."""

import io
import json
import os
import subprocess
import sys
from pathlib import Path

import polars as pl
import pytest

import spectrum_audit
from spectrum_audit import AuditError
from tests.support import found, seeds, verdicts, zipped

RECORD = {"id": "A", "designator": "16K0F3E", "M": 3000, "D": 5000}


def lines(*records):
    return "".join(f"{r if isinstance(r, str) else json.dumps(r)}\n" for r in records)


def test_json_lines_with_a_late_key_and_bad_lines(audit):
    early = [{"id": n, "designator": "16K0F3E"} for n in range(300)]
    result = audit(
        lines(
            *early,
            "",
            RECORD | {"D": 2500},
            "[1]",
            "{oops",
            "[" * 5000,
            RECORD | {"designator": ["N0N", "x1"]},
        )
    )
    assert found(result) == [
        ("bandwidth-mismatch", 302),
        *(("record-malformed", row) for row in (303, 304, 305)),
        ("designator-malformed", 306),
    ]
    assert result.summary.records == 305


def test_fuzz_json_lines_read_alike_in_polars_and_in_python(audit):
    values = [3000, 2500.0, 2.125, "5 kHz", None, "", True, -1, 'a"b', "臺"]
    for random in seeds(3):
        records = [RECORD | {"id": random.choice(values), "D": random.choice(values)} for _ in range(160)]
        quick, slow = (
            audit(lines(*(json.dumps(r, separators=s) for r in records)))
            for s in ((",", ":"), (" , ", " : "))
        )
        assert quick.findings.height
        assert quick.findings.equals(slow.findings)
        assert quick.emissions.equals(slow.emissions)


def test_objects_listed_inside_a_record_have_its_fields(audit):
    licence = {
        "licence_no": "L1",
        "radio": {"max_audio": 3000},
        "emissions": [{"designator": "16K0F3E", "deviation": d} for d in (5000, 2500)],
    }
    for text in (json.dumps({"data": {"items": [licence]}}), lines(licence, "{}")):
        assert audit(text).emissions["licence_id", "verdict"].rows()[:2] == [
            ("L1", "verified"),
            ("L1", "mismatch"),
        ]


def test_one_object_is_one_record_and_nan_is_no_value(audit):
    assert verdicts(audit(json.dumps(RECORD | {"K": float("nan")}).encode("utf-16"))) == ["verified"]


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ('[{"a":' * 40 + "1" + "}]" * 40, "64 levels"),
        ("[" * 200_000, "64 levels"),
        (json.dumps([RECORD])[:-2], "not valid JSON"),
        ('{"results": []}', "--allow-empty"),
        ("COPY t (designator) FROM stdin;\nN0N\n", "no end"),
        ("CREATE TABLE t (designator text);\nINSERT INTO t VALUES ('16K0F3E');\n", "INSERT"),
        ("-- MySQL dump 10.13\n/*!40101 SET x=1 */;\nINSERT INTO t VALUES (1,'16K0F3E');\n", "INSERT"),
        ("licences:\n  - id: A\n    designator: 16K0F3E\n", "YAML"),
        ("- id: A\n  designator: 16K0F3E\n", "YAML"),
        ("<register><e>16K0F3E</e></register>", "XML"),
        ("<HEAD>\nt_adm=XYZ\n</HEAD>\n<NOTICE>\nt_emi_cls=F3E\n", "ITU notices"),
        ("[[1, 2], [3, 4]]", "no array of objects"),
        ("PGDMP\x01\x0e", "pg_restore"),
    ],
    ids=range(13),
)
def test_refusals_name_the_cause(audit, text, says):
    with pytest.raises(AuditError, match=says) as refusal:
        audit(text)
    assert "--delimiter" not in str(refusal.value)


def test_titles_that_look_like_yaml_and_a_broken_manifest_stop_nothing(audit):
    register = "Source: head office\nDate: today\nid,designator\n1,N0N\n"
    assert audit(zipped({"r.csv": register, "manifest.json": '{"cut'})).summary.records == 1


def test_the_api_takes_lists_streams_and_arrow(write):
    class Arrow:
        __arrow_c_stream__ = pl.DataFrame([RECORD]).__arrow_c_stream__

    text = "designator,M,D\n16K0F3E,3000,5000\n"
    assert (
        verdicts(spectrum_audit.audit([write(text, "a.csv"), Path(write(text, "b.csv"))])) == ["verified"] * 2
    )
    assert (
        verdicts(spectrum_audit.audit(io.BytesIO(text.encode())))
        == verdicts(spectrum_audit.audit(Arrow()))
        == ["verified"]
    )
    for wrong in (io.StringIO(text), 5, []):
        with pytest.raises(AuditError, match="Give a path"):
            spectrum_audit.audit(wrong)


def test_the_api_takes_a_pandas_frame():
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame(
        {"licence": [7.0, 8.0], "designator": "16K0F3E", "M": [3000, "3 kHz"], "D": [5000, None]}
    )
    emissions = spectrum_audit.audit(frame.set_index("licence")).emissions
    assert emissions["licence_id", "verdict"].rows() == [("7", "verified"), ("8", "unchecked")]


@pytest.mark.parametrize(
    "setting", ["PANDERA_USE_NARWHALS_BACKEND=True", "PANDERA_VALIDATION_DEPTH=nonsense"]
)
def test_the_api_ignores_pandera_settings(write, setting):
    write("designator,M,states\n16KOF3E,-1,2.5\n")
    code = "import spectrum_audit; print(spectrum_audit.audit('register.csv').findings.height)"
    done = subprocess.run(
        [sys.executable, "-c", code],
        env=os.environ | dict([setting.split("=")]),
        capture_output=True,
        check=False,
    )
    assert done.stdout.strip() == b"3", done.stderr
