import json
import os
import subprocess
import sys
from pathlib import Path

import polars as pl
import pytest

import spectrum_audit
from spectrum_audit.normalise.numbering import occurrences
from tests.benchmarks import registers
from tests.support import CASES, SAMPLES


def reports(cli, source, *options):
    cli("run", source, "-o", "r.json", "-o", "r.md", *options)
    report = json.loads(Path("r.json").read_text("utf-8"))
    return report["inputs"], report["summary"], report["findings"], Path("r.md").read_bytes()


@pytest.mark.parametrize(
    "source",
    [SAMPLES / "licences.csv", SAMPLES / "licences.xlsx", CASES / "formulas.csv", CASES / "designators.csv"],
    ids=lambda path: path.name,
)
def test_results_do_not_depend_on_batch_size(cli, shrink, source):
    whole = reports(cli, source, "--emissions", "whole.csv")
    shrink(1000, 8)
    assert reports(cli, source) == whole
    assert reports(cli, source, "--emissions", "parts.csv") == whole
    assert Path("parts.csv").read_bytes() == Path("whole.csv").read_bytes()


def test_a_rows_findings_do_not_depend_on_its_neighbours():
    """Frequencies are typed in kHz, and most rows have values that their own formula does not read."""
    rows = registers.register("distinct", 0, 200).with_columns(
        pl.col("M", "D").cast(pl.Float64, strict=False) / 1000,
        pl.col("subcarrier", "pilot_freq", "top_channel_freq").fill_null(strategy="max"),
    )
    rows = rows.rename({"M": "M (Hz)", "D": "D (Hz)"})
    classes = rows.with_columns(kind=pl.int_range(pl.len()) % len(registers.RECIPES))
    apart = [spectrum_audit.audit(part).findings for part in classes.partition_by("kind", include_key=False)]
    together = spectrum_audit.audit(rows).findings
    assert together["cause"].count() > 100
    assert sorted(pl.concat(apart)["licence_id", "message"].rows()) == sorted(
        together["licence_id", "message"].rows()
    )


@pytest.mark.parametrize("count", [1, 2, 3, 49, 6001, 400_003])
def test_each_record_is_counted_for_its_own_distinct_row(count):
    numbers = pl.int_range(count, dtype=pl.UInt32, eager=True)
    repeated = pl.concat([numbers.filter(numbers % 3 > least) for least in (0, 1)] + [numbers.tail(1)])
    expected = [number % 3 + (number == count - 1) for number in range(count)]
    assert occurrences(repeated, count).to_list() == expected


def test_a_known_row_with_another_frequency_is_not_taken_for_clean(cli, write, shrink):
    shrink(200, 20)
    rows = ["16K0F3E,150"] * 90 + ["16K0F3E,0.001", "16K0F3E,x", "16K0F3E,-1", "16K0F3E,inf", "16K0F3E,0"]
    findings = reports(cli, write("designator,frequency_mhz\n" + "\n".join(rows)))[2]
    assert [(f["rule"], f["row"]) for f in findings] == [
        ("bandwidth-implausible", 92),
        *(("parameter-invalid", row) for row in (93, 94, 95)),
    ]


@pytest.mark.parametrize("kind", ["usual", "distinct"])
def test_results_do_not_depend_on_thread_count(kind):
    registers.write(Path(f"{kind}-60000.csv"))
    outputs = []
    for threads in ("1", "5"):
        command = [sys.executable, "-m", "spectrum_audit", "run", f"{kind}-60000.csv", "-o", "r.csv"]
        done = subprocess.run(
            command, env=os.environ | {"POLARS_MAX_THREADS": threads}, capture_output=True, check=False
        )
        outputs.append((done.returncode, done.stdout, Path("r.csv").read_bytes()))
    assert outputs[0] == outputs[1]
    assert outputs[0][0] == 1


def test_two_frequencies_that_change_places_make_another_row(cli, write, shrink):
    shrink(200, 20)
    rows = ["6K00A3E,121.5,16K0F3E,156.8"] * 90 + ["6K00A3E,156.8,16K0F3E,121.5"]
    header = "designator 1,frequency_mhz 1,designator 2,frequency_mhz 2\n"
    findings = reports(cli, write(header + "\n".join(rows)))[2]
    assert {(f["rule"], f["row"]) for f in findings} == {("class-not-permitted", 92)}


def test_rows_that_stop_repeating_are_counted_once_and_in_order(cli, write, shrink):
    register = registers.register("distinct", 0, 600)
    name = write(pl.concat([register.head(5)] * 20 + [register] + [register.head(5)] * 20).write_csv())
    whole = reports(cli, name)
    shrink(10_000, 40)
    assert (whole[1]["records"], reports(cli, name)) == (800, whole)
