import pytest

from tests.support import found, verdicts


def test_the_message_shows_the_working(audit):
    message = audit("designator,M,D\n16K0F3E,3000,2500\n").findings["message"][0]
    assert message.startswith(
        "2M + 2DK = 2×3,000 + 2×2,500×1 = 11,000 Hz, which is 11K0, not 16K0 (K = 1 assumed)."
    )


@pytest.mark.parametrize(
    ("header", "row", "cause", "column", "suggestion", "says"),
    [
        ("M", "6K00A3E,3", "unit-slip", "M", None, "highest audio frequency is 3 Hz, and would fit as 3 kHz"),
        ("M", "6M00A3E,3000", "unit-slip", "designator", "6K00A3E", "would fit as 6K00"),
        ("M,D", "16K0F3E,3,5", "unit-slip", "designator", None, "multiplied by 1,000"),
        ("M,D", "11K2F3E,3000,2.5", "unit-slip", "D", None, "fit as 2.5 kHz"),
        ("t,K", "3M00P0N,1,1.5", "unit-slip", "t", None, "pulse width is 1 s, and would fit as 1 µs"),
        ("B", "60K0A1A,20", "unit-slip", "designator", "60H0A1A", "would fit as 60H0"),
        ("M,D", "16K0F3E,3000,500", "decimal-slip", "D", None, "fit as 5 kHz"),
        (
            "B,shift",
            "304HF1B,100,85",
            "shift-as-deviation",
            "shift",
            None,
            "shift is 85 Hz, and would fit as 170 Hz",
        ),
        ("M,D,K", "26K0F3E,3000,5000,1", "k-factor", "designator", "16K0F3E", "Another K"),
        ("M,D,K", "16K0F3E,3000,10000,1", "factor-of-two", "D", None, "fit as 5 kHz"),
        ("M", "10K1A3E,5000", "last-digit", "designator", "10K0A3E", "one step"),
        ("M,D,K", "10K0F3E,3000,5000,1", "unexplained", "designator", "16K0F3E", "not 10K0"),
        ("B,D,top_channel_freq", "2K89R7B,100,42.5,2850", "unexplained", "designator", "2K93R7B", "2,929.75"),
        ("bandwidth_hz", "16K0F3E,16", "unit-slip", "bandwidth_hz", None, "would fit as 16 kHz"),
        ("bandwidth_hz", "16M0F3E,16000", "unit-slip", "designator", "16K0F3E", "fit as 16K0"),
        (
            "M,D,bandwidth_hz",
            "16K0F3E,3000,5000,25000",
            "unexplained",
            "bandwidth_hz",
            None,
            "bear the designator out",
        ),
    ],
)
def test_cause(audit, header, row, cause, column, suggestion, says):
    findings = audit(f"designator,{header}\n{row}\n").findings
    assert findings["cause", "column", "suggestion"].rows() == (
        [(cause, column, suggestion)] if cause else []
    )
    assert says in findings["message"][0]


def test_a_cause_ignores_fields_that_only_another_rows_formula_reads(audit):
    alone = "designator,M,D,subcarrier\n16K0F3E,3,5,6500000\n"
    for text in (alone, alone + "19M0A8W,15000,50000,6500000\n"):
        finding = audit(text).findings.row(0, named=True)
        assert (finding["suggestion"], "multiplied by 1,000" in finding["message"]) == (None, True)


@pytest.mark.parametrize(
    ("header", "row", "rules", "expected"),
    [
        ("M,D", "16K0F3E / 11K0F3E,3000,5000", [], ["verified", "unchecked"]),
        ("M,D", "30K0F3E / 11K0F3E,3000,5000", ["bandwidth-mismatch"], ["mismatch", "mismatch"]),
        ("M,D", "16KOF3E / 11K0F3E,3000,5000", ["designator-malformed"], ["invalid", "unchecked"]),
        ("bandwidth_khz", "16K0F3E / 11K0F3E,11", [], ["unchecked", "plausible"]),
        ("bandwidth_khz", "16K0F3E / 11K0F3E,9", ["stored-bandwidth-mismatch"], ["mismatch", "mismatch"]),
        (
            "channel_width_khz",
            "16K0F3E / 11K0F3E,12.5",
            ["bandwidth-exceeds-channel"],
            ["mismatch", "plausible"],
        ),
        ("M,D", "16K0F3E / 11K0F3E,3000,x", ["parameter-invalid"], ["invalid", "invalid"]),
        ("M,D,K", "99K0F3E,3000,5000,x", ["parameter-invalid"], ["invalid"]),
        ("M,D,B", "99K0F3E,3000,5000,x", ["parameter-invalid", "bandwidth-mismatch"], ["invalid"]),
        ("M,D,shift", "16K0F3E,3000,,x", ["parameter-invalid"], ["invalid"]),
        ("M,formula", "16K0F3E,3000,carson", ["parameter-invalid"], ["invalid"]),
        ("S,roll_off,channels", "30M0D7W,1,135,2.5", ["parameter-invalid"] * 3, ["invalid"]),
        ("M,D", "16K0F3E,inf,-inf", ["parameter-invalid"] * 2, ["invalid"]),
        ("t,K", "3M00P0N,1e-320,1", ["parameter-invalid"], ["invalid"]),
        ("frequency_mhz", "16K0F3E,-1", ["parameter-invalid"], ["invalid"]),
        ("frequency_mhz,K,S", "16K0F3E,0,0.0,0", [], ["unchecked"]),
        ("M,bandwidth_hz", "N0N,3000,100", [], ["unchecked"]),
    ],
)
def test_one_fault_gives_one_finding(audit, header, row, rules, expected):
    result = audit(f"designator,{header}\n{row}\n")
    assert (result.findings["rule"].to_list(), verdicts(result)) == (rules, expected)


def test_a_band_includes_its_lower_edge_only(audit, write):
    config = write("band_limits = [{from_mhz = 100.1, to_mhz = 200, limit_mhz = 0.01125}]", "audit.toml")
    rows = "16K0F3E,100.1\n16K0F3E,200\n11K3F3E,150\n16K0F3E,100.09\n"
    result = audit("designator,frequency_mhz\n" + rows, config=config)
    assert (found(result), set(verdicts(result))) == ([("bandwidth-exceeds-limit", 2)], {"unchecked"})


def test_tolerance(audit):
    text = "designator,M\n6K10A3E,3150\n"
    assert [verdicts(audit(text, tolerance=percent)) for percent in (3, 4)] == [["mismatch"], ["verified"]]
