"""What holds for every rule. They come from the registry, so a new one is covered unnamed."""

import json
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import polars as pl
import pytest

import spectrum_audit
from spectrum_audit.normalise.emissions import Context
from spectrum_audit.rules.declaration import EmissionRule, InputRule, Rule, RunRule, TableRule
from spectrum_audit.rules.registry import RULES, rules_of
from spectrum_audit.wording.messages import message
from spectrum_schemas.fields import NUMERIC_FIELDS
from tests.support import zipped

each_rule = pytest.mark.parametrize("rule", RULES.values(), ids=RULES)

THROWAWAY = """
import polars as pl
from spectrum_audit.rules.declaration import EmissionRule, Example
from spectrum_audit.wording.messages import message

RULE = EmissionRule(
    name="unlucky-number",
    severity="error",
    summary="Thirteen",
    why="It is unlucky.",
    action="Choose another.",
    source="folklore",
    example=Example(header="designator", bad="13K0F3E", good="11K0F3E"),
    reads=("designator", "frequency"),
    fires=lambda _: [pl.col("stated_hz") == 13e3, pl.col("frequency") == 130e7],
    verdicts={"mismatch": None},
    message=message("{designator} is out of luck."),
)
"""


def findings(cli, write, rule, rows):
    write(rule.example.settings, "audit.toml")
    if isinstance(rule, RunRule):
        cli("run", write(rule.example.good), "-o", "before.json", "-q")
        cli("run", write(rows[0]), "--baseline", "before.json", "-o", "r.json", "-q")
        return json.loads(Path("r.json").read_bytes())["findings"]
    if isinstance(rule, InputRule):
        parts = re.split(r"(?m)^(\w+\.\w+)\n", rows[0] + "\n")[1:]
        files = dict(zip(parts[::2], parts[1::2], strict=True))
        cli("run", write(zipped(files), "dump.zip"), "-o", "r.json", "-q")
        return json.loads(Path("r.json").read_bytes())["findings"]
    cli("run", write("\n".join([rule.example.header, *rows, ""])), "-o", "r.json", "-q")
    return json.loads(Path("r.json").read_bytes())["findings"]


@each_rule
def test_its_example_is_true(cli, write, rule):
    beside = [rule.example.good] * rule.example.good_rows_beside
    faulty = findings(cli, write, rule, [rule.example.bad, *beside])
    assert [(f["rule"], f["row"]) for f in faulty] == [
        (rule.name, 1 if isinstance(rule, RunRule | InputRule) else 2)
    ]
    assert findings(cli, write, rule, [rule.example.good, *beside]) == []


@pytest.mark.parametrize(
    "rule",
    [rule for rule in RULES.values() if not isinstance(rule, RunRule | InputRule)],
    ids=lambda rule: rule.name,
)
def test_its_finding_is_the_same_among_many_clean_rows(cli, write, rule):
    (alone,) = findings(
        cli, write, rule, [rule.example.bad, *[rule.example.good] * rule.example.good_rows_beside]
    )
    # Many twins at its own frequency would be stronger evidence than that a width is unusual.
    clean = [rule.example.good.replace("462.2", "152.3")] * 25_000
    (among,) = findings(cli, write, rule, [*clean, rule.example.bad, *clean])
    counts = {"message": among["message"]} if isinstance(rule, TableRule) else {}
    assert among == alone | {"row": 25_002} | counts


def test_one_new_file_is_a_whole_rule(write, tmp_path):
    (tmp_path / "extra").mkdir()
    write(THROWAWAY, "extra/unlucky_number.py")

    def audit(*arguments):
        code = "from spectrum_audit.rules import catalogue as c; c.__path__.append('extra')"
        code += "; import spectrum_audit.__main__"
        return subprocess.run(
            [sys.executable, "-c", code, *arguments], capture_output=True, text=True, check=False
        ).stdout

    for clean in (1, 50_000):
        write("designator,frequency_mhz\n13K0F3E,150\n11K0F3E,1300\n" + "11K0F3E,150\n" * clean)
        report = json.loads(audit("run", "register.csv", "--format", "json"))
        assert [(f["rule"], f["row"], f["message"]) for f in report["findings"]] == [
            ("unlucky-number", 2, "13K0F3E is out of luck."),
            ("unlucky-number", 3, "11K0F3E is out of luck."),
        ]
        assert report["summary"]["verdicts"]["mismatch"] == 2
    assert re.search("unlucky-number +error +Thirteen", audit("rules"))
    assert "It is unlucky." in audit("explain", "unlucky-number")


def test_a_rule_must_declare_the_fields_that_it_reads():
    rule = replace(RULES["bandwidth-implausible"], reads=("designator",))
    with pytest.raises(TypeError, match="must list frequency"):
        rule.conditions(Context(()))


def test_a_term_with_only_a_range_keeps_its_symbol(audit):
    assert spectrum_audit.compute_bandwidth("P0N", t="1us").working == "2K/t = 2×K/1e-6"
    assert audit("designator,t\n1K23P0N,1us\n").findings["message"][0].startswith("2K/t = 2×K/1e-6 gives")


@pytest.mark.parametrize("field", [name for name in NUMERIC_FIELDS if name != "class_width"])
def test_an_invalid_cell_fires_no_rule_but_its_own(field):
    """Each row is right, and has that one cell spoilt."""
    cells = [
        {"designator": "16K0F3E", "frequency": "460 MHz", "max_mod_freq": "3000", "deviation": "5000"},
        {
            "designator": "36M0G7W",
            "baud": "30e6",
            "bit_rate": "45e6",
            "modulation": "QPSK",
            "roll_off": "0.2",
        },
        {"designator": "3M00P0N", "pulse_width": "1e-6", "channel_width": "5 MHz", "system": "Acme"},
    ]
    register = pl.DataFrame([row | {field: "abc"} for row in cells], infer_schema_length=None)
    findings = spectrum_audit.audit(register, columns={field: field}).findings
    assert findings["rule"].to_list() == ["parameter-invalid"] * 3


@pytest.mark.parametrize("field", ["deviation", "frequency", "k", "necessary_bandwidth"])
def test_a_new_rule_sees_no_invalid_value_and_its_fingerprint_has_the_value(monkeypatch, field):
    rule = EmissionRule(
        name="too-much",
        severity="warning",
        summary="Too much",
        why="",
        action="",
        source="folklore",
        example=RULES["designator-missing"].example,
        reads=("designator", field),
        fires=pl.col(field) > 2,
        message=message("Too much."),
    )
    monkeypatch.setitem(RULES, rule.name, rule)
    unit = "" if field == "k" else " MHz"
    register = pl.DataFrame({"designator": "100HXXX", field: ["abc", f"3{unit}", f"4{unit}", f"3.0{unit}"]})
    findings = spectrum_audit.audit(register, select=[rule.name]).findings
    first, second, third = findings["fingerprint"]
    assert (findings["row"].len(), first != second, first == third) == (3, True, True)


@pytest.mark.parametrize("rule", rules_of(EmissionRule) + rules_of(TableRule), ids=lambda rule: rule.name)
def test_a_rule_that_reads_a_parameter_has_kept_its_fingerprint(rule):
    """The default has every value that a rule reads. The rules of release 1.3 each say what theirs has."""
    assert "identity" in rule.details or rule.reads == ("designator",) or rule.order == Rule.order
