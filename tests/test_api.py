import polars as pl
import pytest
from pandera.errors import SchemaErrors

import spectrum_audit
from spectrum_audit import AuditError, Register, audit, compute_bandwidth, parse_designator
from tests.support import found


def test_the_public_names():
    assert spectrum_audit.__all__ == [
        *("AuditError", "AuditResult", "Bandwidth", "Designator", "Register", "Summary"),
        *("audit", "compute_bandwidth", "parse_designator"),
    ]
    assert all(getattr(spectrum_audit, name) for name in spectrum_audit.__all__)


@pytest.mark.parametrize("kind", [pl.DataFrame, pl.LazyFrame])
def test_a_frame_is_audited_like_a_file(kind):
    frame = kind({"id": [7.0, 8.0], "code": ["11K0F3E", "16K0F3E"], "M": [3000, 3000], "Hub": [2.5, 2.5]})
    result = audit(frame, columns={"designator": "code", "deviation_khz": "Hub"})
    assert found(result) == [("bandwidth-mismatch", 3)]
    assert result.emissions["licence_id", "verdict", "computed_hz"].rows() == [
        ("7", "verified", 11000),
        ("8", "mismatch", 11000),
    ]
    assert (result.summary.records, result.summary.failed) == (2, True)


def test_an_empty_frame():
    frame = pl.DataFrame(schema={"designator": pl.String})
    with pytest.raises(AuditError, match="no records"):
        audit(frame)
    assert audit(frame, allow_empty=True).summary.records == 0


def test_parse_designator():
    designator = parse_designator(" 16k0 f3ej")
    assert (designator.text, designator.bandwidth_hz, designator.emission_class) == (
        "16K0F3EJ",
        16000,
        "F3EJ",
    )
    assert designator.meanings[0] == "frequency modulation"
    assert parse_designator("N0N").bandwidth_hz is None
    with pytest.raises(AuditError, match=r"Position 4 .* Did you mean 16K0F3E\?"):
        parse_designator("16KOF3E")
    with pytest.raises(AuditError, match="lists 2"):
        parse_designator("16K0F3E 11K0F3E")


def test_compute_bandwidth():
    result = compute_bandwidth("F3E", M=3000, deviation_khz=5)
    assert (result.formula, result.hz, result.designator) == ("fm", 16000, "16K0F3E")
    assert compute_bandwidth("P0N", t="1 µs").range_hz == pytest.approx((2e6, 20e6))
    assert compute_bandwidth("F7B", B=100, D=600, synchronised=True).hz == 1420
    with pytest.raises(AuditError, match="also needs deviation"):
        compute_bandwidth("F3E", M=3000)


def test_the_pandera_model():
    Register.validate(pl.DataFrame({"designator": ["16K0F3E"], "deviation": [5000], "other": ["x"]}))
    bad = pl.DataFrame({"designator": ["16K0F3E\n", "N0N"], "deviation": [-1.0, None], "states": [2.5, 4.0]})
    with pytest.raises(SchemaErrors) as raised:
        Register.validate(bad, lazy=True)
    assert sorted(raised.value.failure_cases["column"]) == ["designator", "deviation", "states"]
