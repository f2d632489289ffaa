"""The order of the evidence and of the rules, and what switching a rule off does."""

from dataclasses import replace

import polars as pl
import pytest

import spectrum_audit
from spectrum_audit.bandwidth.code import encode
from spectrum_audit.rules import frequency_ranges, registry
from spectrum_audit.rules.precedence import CLASS_RULES, WIDTH_RULES
from tests.support import CASES, found, seeds


def test_the_ranked_rules_exist():
    assert {*WIDTH_RULES, *CLASS_RULES} <= set(registry.RULES)


def test_the_order_of_listing_changes_no_result(monkeypatch):
    def results():
        result = spectrum_audit.audit([CASES / "bands.csv", CASES / "evidence.csv", CASES / "digital.csv"])
        return sorted(result.findings.rows(), key=str), result.emissions.rows()

    usual = results()
    backwards = {name: replace(rule, order=-rule.order) for name, rule in reversed(registry.RULES.items())}
    monkeypatch.setattr(registry, "RULES", backwards)
    assert results() == usual


@pytest.mark.parametrize(
    ("text", "options", "rules"),
    [
        (
            "frequency_mhz\n160KG3E,156.8\n16M0F3E,460",
            {"select": ["bandwidth-unusual"]},
            ["bandwidth-unusual"] * 2,
        ),
        ("M,D\n11M0F3E,3000,2500", {"ignore": ["bandwidth-mismatch"]}, ["bandwidth-implausible"]),
        (
            "frequency_mhz,M,D\n110KF3E,462,3000,2500",
            {"ignore": ["bandwidth-mismatch"]},
            ["bandwidth-unusual"],
        ),
        ("frequency_mhz,K\n110KF3E,462,x", {"ignore": ["parameter-invalid"]}, ["bandwidth-unusual"]),
        ("modulation\n28M0F3E,256QAM", {"ignore": ["modulation-mismatch"]}, ["bandwidth-implausible"]),
        ("frequency_mhz,M,D\n110KF3E,462,5000,50000", {"ignore": ["bandwidth-mismatch"]}, []),
    ],
)
def test_a_rule_that_is_switched_off_silences_nothing(audit, text, options, rules):
    assert audit(f"designator,{text}\n", **options).findings["rule"].to_list() == rules


@pytest.mark.parametrize("options", [{}, {"ignore": ["bandwidth-implausible"]}])
def test_an_outlier_near_its_own_frequency(audit, options):
    text = "designator,frequency_ghz\n12G0G7W,14.25\n" + "12M0G7W,14.2\n" * 60
    assert found(audit(text, **options)) == [("bandwidth-outlier", 2)]


def test_fuzz_a_frequency_is_judged_by_its_range_as_it_is_exactly(monkeypatch):
    for rng in seeds(2):
        rows = [(16.0, "A3E", 19e3, None, None)]
        for _ in range(1500):
            width = rng.choice([1.1, 1.6, 2.7, 6]) * 10 ** rng.randrange(1, 10)
            symbols = rng.choice(["F3E", "A3E", "J3E", "G7W", "F1D", "C3F"])
            hertz = rng.choice([round(10 ** rng.uniform(3, 11)), 2182e3, 121.5e6, 156.8e6, 462.2e6, 7125e6])
            rows.append(
                (width, symbols, hertz, rng.choice([None, None, "NR"]), rng.choice([None, "IG", "MC"]))
            )
        frame = pl.DataFrame(
            rows,
            ["hz", "symbols", "frequency_hz", "system", "service"],
            orient="row",
            infer_schema_length=None,
        )
        register = frame.with_columns(designator=encode(pl.col("hz")) + pl.col("symbols")).drop(
            "hz", "symbols"
        )
        by_range = spectrum_audit.audit(register, country="US")
        with monkeypatch.context() as patch:
            # A rule that gives no edges has each row judged with its own frequency.
            rule = replace(registry.RULES["bandwidth-implausible"], edges=None)
            patch.setattr(frequency_ranges, "RULES", registry.RULES | {rule.name: rule})
            exactly = spectrum_audit.audit(register, country="US")
        assert by_range.findings["suggestion"][0] == "16K0A3E"
        assert by_range.findings.rows() == exactly.findings.rows()
        assert (by_range.emissions.rows(), by_range.summary) == (exactly.emissions.rows(), exactly.summary)
