import json
from pathlib import Path

import pytest

from spectrum_audit import AuditError
from spectrum_audit.config.profiles import built_in_profiles
from tests.support import found, verdicts, zipped


def positional(width, cells):
    return ",".join(str(cells.get(position, "")) for position in range(1, width + 1)) + "\n"


FCC = "EM|900|||WZZZ9|1|1|6100.0||{}|{}|{}|1|||1\r\n"
LINK = FCC.format("30M0D7W", "155000.0", "128QAM")
STATION = positional(
    28, {1: 1, 4: '"01-001"', 5: '"A, B"', 18: '"30M0D7W"', 19: 30000, 20: 6100, 28: '64-QAM"'}
)
TAFL = {
    1: '"TX"',
    2: '"6100"',
    5: '"the "Old, Mill" site"',
    11: '"30000"',
    12: '"30M0D7W"',
    13: '"128QAM"',
    19: '"155"',
    48: '"01-001"',
}
EXAMPLES = {
    "fcc-uls": (LINK, "WZZZ9", "plausible"),
    "ised-stations": (STATION, "01-001", "plausible"),
    "ised-tafl": ("\ufeff" + positional(61, TAFL), "01-001", "plausible"),
    "ised-sites": (
        "licence_number,tx_frequency,bandwidth,class_emission\n7,1900,20,5M00G7W\n",
        "7",
        "plausible",
    ),
    "ofcom-wtr": (
        "Lic No,NGR,Frequency,Channel Width,EMI Code\n7/1,-,450000000,12500,11K0F3E\n",
        "7/1",
        "plausible",
    ),
    "anatel": (
        "uid;Designação Emissão;FreqTxMHz\n5967e74054935;5M00G7W;874,5\n",
        "5967e74054935",
        "unchecked",
    ),
    "acma-rrl": (
        "SDD_ID,LICENCE_NO,FREQUENCY,BANDWIDTH,EMISSION\n1,7/1,450000000,12500,10K1F3E  \n",
        "7/1",
        "plausible",
    ),
    "itu-terrestrial": (
        "t_adm_ref_id, t_freq_assgn, t_bdwdth_cde, t_emi_cls\n7,150,16K0,F3E--\n",
        "7",
        "unchecked",
    ),
    "itu-space": ("grp.grp_id, emiss.design_emi\n7,36M0G7W--\n", None, "unchecked"),
    "japan-mic": ("電波の型式(1),周波数(1)\n100MX7W,27.15 GHz\n", None, "unchecked"),
}


@pytest.mark.parametrize("name", [profile.name for profile in built_in_profiles()])
def test_each_profile_is_recognised(cli, write, name):
    text, licence, verdict = EXAMPLES[name]
    assert cli("run", write(text), "-o", "r.json", "--emissions", "e.csv").status == 0
    assert json.loads(Path("r.json").read_text("utf-8"))["inputs"][0]["profile"] == name
    cells = Path("e.csv").read_text("utf-8").splitlines()[1].split(",")
    assert (cells[2] or None, cells[4]) == (licence, verdict)


def test_common_names_alone_bring_no_profile(audit):
    result = audit("Licence Number,Emission Code,Frequency\n1,,150\n2,16K0F3E,150\n")
    assert result.findings["rule", "severity"].rows() == [("designator-missing", "error")]


def test_fcc_among_other_record_types(audit):
    others = 'HD|900|||WZZZ9|A|"x\r\nCO|900||a comment\r\nthat runs on\r\n' * 100
    result = audit(others + LINK + FCC.format("30M00D7W", "", "") + "EN|900\r\n" + "\0" * 99 + LINK)
    assert found(result) == [("designator-malformed", 302), ("record-malformed", 304)]
    assert (result.summary.records, result.notes) == (3, ("Passed over 301 lines of other record types.",))


def test_fcc_narrowband_rates_in_either_unit(audit):
    rows = (f"EM|1|||K1|1|1|952.1||12K5D7W|{rate}|16QAM|1|||1\n" for rate in ("19200.0", "19.2"))
    assert verdicts(audit("".join(rows))) == ["plausible"] * 2


def test_an_fcc_row_with_no_call_sign_has_its_system_id(audit):
    assert audit(LINK.replace("WZZZ9", "")).emissions["licence_id"].to_list() == ["900"]


def test_an_fcc_archive_opens_one_table_only(audit):
    result = audit(zipped({"counts": "", "EM.dat": LINK, "PA.dat": "designator\nx\n"}))
    assert (result.summary.records, "PA.dat" in result.notes[0]) == (1, True)


def test_an_fcc_day_with_no_changes(audit):
    with pytest.raises(AuditError, match=r"has no EM\.dat.*--allow-empty"):
        audit(zipped({"counts": "File Creation Date"}))
    assert audit(zipped({"counts": ""}), allow_empty=True).summary.records == 0


def test_layouts_that_have_drifted(audit):
    assert audit(STATION[2:]).emissions["licence_id", "verdict"].rows() == [("01-001", "plausible")]
    moved = audit(LINK.replace("|1|1|", "|1|1|1|"))
    assert moved.emissions["licence_id", "verdict"].rows() == [("WZZZ9", "unchecked")]
    assert "moved to column 11" in moved.notes[0]


def test_a_profile_of_ones_own(audit, write):
    profile = """
        band_limits = [{from_mhz = 100, to_mhz = 200, limit_mhz = 0.0125}]
        columns = {designator = "Art", frequency = ["Frq", "Frequenz"], deviation = 4}
        units = {frequency = "MHz", max_mod_freq = "kHz", deviation = "kHz"}
        severity = {bandwidth-exceeds-limit = "error"}
    """
    result = audit("Art;Frequenz;M;Hub\n16K0F3E;150;3;5\n", profile=write(profile, "own.toml"))
    assert (verdicts(result), result.findings["rule", "severity"].rows()) == (
        ["verified"],
        [("bandwidth-exceeds-limit", "error")],
    )


def test_a_profile_for_a_file_with_no_header(audit, write):
    profile = write("text = {header = false}\ncolumns = {designator = 2, max_mod_freq = 1}", "own.toml")
    assert verdicts(audit("3000;x\n3000;6K00A3E\n", profile=profile)) == ["invalid", "verified"]


@pytest.mark.parametrize(
    ("profile", "says"),
    [
        ("colums = {}", "own.toml: unknown key 'colums'. Did you mean 'columns'"),
        (
            'columns = {designater = "x"}',
            "own.toml: columns: unknown field 'designater'. Did you mean 'designator'",
        ),
        ("columns = {designator = 0}", "the first column is 1"),
        ('units = {frequency = "m"}', "Hz, kHz, MHz, GHz"),
        ("text = {header = false}", "the designator's position"),
        ('text = {header = "no"}', "text.header: must be true or false"),
        ('match = {cells = {1 = "("}}', "not a regular expression"),
        ("columns = [", "not valid TOML"),
    ],
)
def test_a_faulty_profile(audit, write, profile, says):
    with pytest.raises(AuditError, match=says):
        audit("designator\nN0N\n", profile=write(profile, "own.toml"))
