"""Each format, on one small register with a baseline. `make docs` rewrites the snapshots."""

import json
import re
from importlib.resources import files
from pathlib import Path

import jsonschema
import openpyxl
import polars as pl
import pytest

from spectrum_audit.version import VERSION
from spectrum_schemas.findings import Emissions, Findings
from tests.support import SAMPLES, assert_current

SNAPSHOTS = Path(__file__).with_name("snapshots")
HEADER = "Licence No,Site,Emission Code,M,D (kHz)\n"
BEFORE = HEADER + "007,Hill,16KOF3E,,\n008,Quay,,,\n"
AFTER = (
    HEADER + "007,Hill,16KOF3E,,\n008,Quay,16K0F3E,3000,5\n009,Mill,16K0F3E,3000,2.5\n010,Mill,1K00N0D,,\n"
)


@pytest.fixture
def run(cli, write):
    cli("run", write(BEFORE), "-o", "before.json")
    return lambda *options: cli("run", write(AFTER), "--baseline", "before.json", *options)


def text(path):
    if path.suffix == ".xlsx":
        sheets = openpyxl.load_workbook(path)
        return "".join(f"# {s.title}\n" + "".join(f"{row}\n" for row in s.values) for s in sheets)
    if path.suffix == ".parquet":
        frame = pl.read_parquet(path)
        return f"{dict(frame.schema)}\n{frame.write_ndjson()}"
    return re.sub(
        r"(?s)(<style>|<script>).*?(</style>|</script>)|sha256-[^']+", "…", path.read_bytes().decode()
    )


def timeless(content):
    return re.sub(r"20\d\d-\d\d-\d\d[T ]\d\d:\d\d(:\d\d)?", "TIME", content).replace(VERSION, "VERSION")


@pytest.mark.parametrize("suffix", ["csv", "json", "html", "xlsx", "xml", "md", "parquet"])
def test_report(run, suffix):
    run("-o", f"report.{suffix}")
    assert_current(SNAPSHOTS / f"report.{suffix}.txt", timeless(text(Path(f"report.{suffix}"))))


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_emissions(run, suffix):
    run("--emissions", f"emissions.{suffix}")
    assert_current(SNAPSHOTS / f"emissions.{suffix}.txt", text(Path(f"emissions.{suffix}")))


@pytest.mark.parametrize("name", ["text", "github"])
def test_standard_output(run, name):
    assert_current(SNAPSHOTS / f"stdout.{name}.txt", run("--format", name).out)


def test_json_on_standard_output_is_the_report(run):
    assert run("--format", "json", "-o", "r.json").out == Path("r.json").read_text("utf-8")


def test_the_reports_meet_their_schemas(run, cli):
    schema = json.loads(files("spectrum_schemas").joinpath("report.schema.json").read_text("utf-8"))
    validator = jsonschema.Draft202012Validator(schema)
    run("-o", "a.json", "-o", "findings.parquet", "--emissions", "emissions.parquet")
    cli("run", SAMPLES / "licences.xlsx", "-o", "b.json")
    for name in ("a.json", "b.json"):
        report = json.loads(Path(name).read_bytes())
        assert list(validator.iter_errors(report)) == []
    del report["findings"][0]["row"]
    assert not validator.is_valid(report)
    Findings.validate(pl.read_parquet("findings.parquet"))
    Emissions.validate(pl.read_parquet("emissions.parquet"))
