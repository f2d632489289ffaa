import json
from pathlib import Path

import polars as pl
import pytest

import spectrum_audit
from spectrum_audit.errors import AuditError
from tests.support import found, verdicts


@pytest.mark.parametrize(
    ("designator", "system", "verdict"),
    [
        *(
            ("5M00G7W", name, "plausible")
            for name in ("W-CDMA", "w cdma", "HSPA+", "LTE-FDD", "ＬＴＥ", "5G基地台")
        ),
        *(("5M00G7W", name, "mismatch") for name in ("gsm 900", "GSM900", "GSM-R", "GSM, DMR", "P-25")),
        *(
            ("12K5F1D", name, "unchecked")
            for name in ("2.4G", "5 GHz", "TETRAPOL", "ALTERNATE", "LTE | Acme")
        ),
        ("900KG7W", "GSM", "mismatch"),
        ("899KG7W", "GSM", "unchecked"),
    ],
)
def test_system(audit, designator, system, verdict):
    assert verdicts(audit(f'designator,Technology\n{designator},"{system}"\n')) == [verdict]


def test_a_list_that_fits_no_system_is_one_finding(audit):
    result = audit("designator,system\n20M0G7W/5M00G7W,GSM\n")
    assert (result.findings["designator"].to_list(), verdicts(result)) == (["5M00G7W"], ["mismatch"] * 2)


def test_another_systems_width_is_not_taken_for_a_slip(audit):
    finding = audit("designator,system\n200KG7W,WCDMA\n").findings.row(0, named=True)
    assert (finding["suggestion"], finding["message"]) == (
        None,
        "200K is 200 kHz, far from UMTS (3.84 MHz to 20 MHz). It would suit GSM.",
    )


@pytest.mark.parametrize("option", ["config", "profile"])
def test_users_add_and_replace_systems(audit, write, option):
    own = write(
        'systems = [{name = "Acme Link", ranges_mhz = [[3, 4]]}, {name = "umts", ranges_khz = [[200, 300]]}]',
        "o.toml",
    )
    text = "designator,system\n3M50G1D,ACME-link\n35K0G1D,acme link\n200KG7W,WCDMA\n"
    assert verdicts(audit(text, **{option: own})) == ["plausible", "mismatch", "plausible"]


@pytest.mark.parametrize(
    ("settings", "says"),
    [
        ('systems = [{name = "A"}]', "needs a name, and ranges"),
        ('systems = [{name = "A", ranges_khz = [4, 3]}]', "must list pairs"),
        ('band_limits = [{from_mhz = 1, to_mhz = 2, limit_mhz = 1, classes = ["F("]}]', "is not a class"),
        ("min_checked = 101", "at most 100"),
    ],
)
def test_bad_settings_are_named(audit, write, settings, says):
    with pytest.raises(AuditError, match=says):
        audit("designator\nN0N\n", config=write(settings, "audit.toml"))


def test_a_limit_for_a_service_or_a_class(audit, write):
    config = write(
        'band_limits = [{from_mhz = 450, to_mhz = 470, limit_mhz = 0.0125, services = ["IG"], '
        'classes = ["F3x"], source = "Rule 7"}, {from_mhz = 400, to_mhz = 500, limit_mhz = 0.1}]',
        "audit.toml",
    )
    rows = "20K0F3E,460,ig\n20K0F1D,460,IG\n20K0F3E,460,PW\n20K0F3E,460,\n200KF3E,460,\n200KF3E,,IG\n"
    result = audit("designator,frequency_mhz,service\n" + rows, config=config)
    assert result.findings["row", "message"].rows() == [
        (
            2,
            "20K0 is 20 kHz, wider than the usual limit of 12.5 kHz at 460 MHz. The rule has exceptions. "
            "Source: Rule 7.",
        ),
        (
            6,
            "200K is 200 kHz, wider than the usual limit of 100 kHz at 460 MHz. The rule has exceptions. "
            "The designator would fit as 20K0.",
        ),
    ]


@pytest.mark.parametrize("clean", [0, 30_000])
def test_a_narrow_designator_does_not_vouch_for_itself_at_microwave(cli, write, clean):
    lines = [("6100", "30K0D7W", "155000"), *[("952", "30K0D7W", "155000")] * (clean + 1)]
    write("".join(f"EM|1|||K1|1|1|{f}||{d}|{rate}|128QAM|1|||1\n" for f, d, rate in lines))
    report = json.loads(cli("run", "register.csv", "--format", "json").out)
    assert [(f["rule"], f["row"]) for f in report["findings"]] == [("rate-mismatch", 1)]
    assert report["summary"]["verdicts"]["plausible"] == clean + 1


def test_a_width_beyond_its_class_is_not_reported_twice(audit):
    assert found(audit("designator,M,D\n11M0F3E,3000,2500\n")) == [("bandwidth-mismatch", 2)]


def test_a_beacon_is_never_contradicted_without_its_keying_speed(audit):
    assert verdicts(audit("designator,M\n2K10A2A,1000\n2K00A2A,1000\n")) == ["unchecked", "plausible"]


def test_two_orders_are_not_a_code_rate(audit):
    assert verdicts(audit("designator,R,modulation\n30M0D7W,155e6,16/64QAM\n")) == ["plausible"]


def test_a_digit_too_many(audit):
    assert "10M00 has a digit too many" in audit("designator\n10M00D7W\n").findings["message"][0]


def test_a_chirp_shows_its_working():
    working = spectrum_audit.compute_bandwidth("Q3N", t="1us", tr="0.4us", Bc="150MHz").working
    assert working.startswith("1.79/√(t·tr) + Bc = 1.79/√(1e-6×4e-7) + 150,000,000 = 152,830,200 Hz")


def test_a_group_of_rows_says_that_its_working_is_one_rows(cli, write):
    out = cli("run", write("designator,M,D\n16K0F3E,3000,2500\n16K0F3E,3100,2400\n")).out
    assert ("rows 2, 3" in out, "- For example: 2M" in out) == (True, True)


@pytest.mark.parametrize(("least", "status"), [("50", 0), ("50.1", 1)])
def test_the_checked_share_is_in_every_report(cli, write, least, status):
    names = ["r.html", "r.md", "r.xml"]
    options = [part for name in names for part in ("-o", name)]
    run = cli(
        "run",
        write("designator,system\n200KG7W,GSM\n16K0F3E,\n"),
        "--min-checked",
        least,
        "--emissions",
        "e.csv",
        *options,
    )
    assert (run.status, "<failure" in Path("r.xml").read_text("utf-8")) == (status, bool(status))
    assert "No findings, but only 50%" in run.out
    for text in (run.out, *(Path(name).read_text("utf-8") for name in names)):
        assert "50% cross-checked: 1 by system" in text
    assert pl.read_csv("e.csv")[:, -1].to_list() == ["system", None]
