"""A doubtful column is read in the way that fits its table."""

import random

import pytest

from spectrum_audit.plan.readings import fit
from tests.support import found, saved, verdicts, workbook

RATES = [1000, 2000, 2400, 4000, 5000, 6400, 8000]  # kBd


def carriers(header, cell):
    """Satellite carriers with a roll-off of 0.25, and one more column."""
    rows = (f"{rate / 800:.2f}".replace(".", "M")[:4] + f"G7W,{rate},QPSK,{cell(rate)}" for rate in RATES)
    return "\n".join([f"designator,Symbol rate (kBd),Modulation,{header}", *rows, ""])


def test_an_unknown_header_is_taken_on_proof(audit):
    result = audit(carriers("R/O (%)", lambda _: 25))
    assert set(verdicts(result)) == {"verified"}
    assert "'R/O (%)' was read as roll_off (rows that agree: 7 of 7;" in "".join(result.notes)


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Duty (%)", lambda _: 35),
        ("Mast", lambda rate: 25 if rate < 5000 else 10),
        ("Max EIRP per Carrier (dBW)", lambda rate: rate / 800),
        ("Freq Tol (+/-)", lambda _: "0.002 %"),
        ("Filter (kHz)", lambda rate: rate * 1.25),
        ("Old width (kHz)", lambda rate: rate * 1.25),
        ("Expiry", lambda _: "2026-10-24"),
    ],
)
def test_a_column_that_proves_nothing_is_neither_used_nor_offered(cli, write, header, cell):
    out = cli("run", write(carriers(header, cell))).out
    assert f"Not used: '{header}'" in out
    assert header == "Mast" or "may be" not in out


def test_a_column_that_helps_too_few_rows_is_only_a_hint(cli, write):
    text = "".join(carriers("R/O (%)", lambda _: 25).splitlines(keepends=True)[:4])
    assert '''--column roll_off="R/O (%)"''' in cli("run", write(text)).out


def test_a_column_in_bits_a_second_is_a_bit_rate_whatever_it_is_called(audit):
    text = "designator,Modulation,Capacity (Mbps)\n30M0D7W,128QAM,155\n10M0D7W,16QAM,155\n"
    assert found(audit(text)) == [("rate-mismatch", 3)]
    assert found(audit(text, columns={"bit_rate": ""})) == []


def test_a_modulation_rate_in_no_unit_may_be_a_bit_rate_in_kilobits(audit):
    rows = "40M0D7W,228190,128QAM\n40M0D7W,117130,16QAM\n20M0D7W,49400,16QAM\n50M0D7W,397520,128QAM\n"
    result = audit("Emission,Digital Modulation Rate,Digital Modulation Type\n" + rows)
    assert ("as bit_rate in kbit/s" in result.notes[0], found(result)) == (True, [("rate-mismatch", 5)])


def test_two_columns_that_lack_a_unit_are_settled_together(audit):
    result = audit("Emission,Max audio,Deviation\n16K0F3E,3,5\n11K0F3E,3,2.5\n180KF3E,15,75\n20K0F3E,3,2.5\n")
    assert found(result) == [("bandwidth-mismatch", 5)]


@pytest.mark.parametrize("faults", [0, 5])
def test_a_few_true_faults_never_change_the_reading(audit, faults):
    channels = ["11K0F3E,12.5", "16K0F3E,25"] * 100
    result = audit("\n".join(["Emission,BW (kHz)", *["16K0F3E,12.5"] * faults, *channels]))
    assert result.findings["rule"].to_list() == ["bandwidth-exceeds-channel"] * faults
    widths = ["11K0F3E,11", "16K0F3E,16"] * 100
    result = audit("\n".join(["Emission,BW (kHz)", *["11K0F3E,16"] * faults, *widths]))
    assert result.findings["rule"].to_list() == ["stored-bandwidth-mismatch"] * faults


def test_a_guess_that_would_fault_most_rows_is_not_used_and_the_summary_says_so(cli, write):
    rows = "16K0F3E,3000,1.5\n" * 6
    run = cli("run", write("Emission,Max audio (Hz),Dev (kHz)\n" + rows))
    assert (run.status, '''--column deviation="Dev (kHz)"''' in run.out) == (0, True)
    assert cli("run", "register.csv", "--column", "deviation=Dev (kHz)").status == 1
    assert cli("run", write("Emission,Max audio (Hz),Deviation (kHz)\n" + rows)).status == 1


def test_a_bandwidth_in_words_is_no_number(audit):
    result = audit("Emission,Bandwidth\n11K2F3E,Narrow\n16K0F3E,Wide\n")
    assert (found(result), "holds words" in result.notes[0]) == ([], True)


def test_the_reading_does_not_depend_on_the_order_of_the_rows(audit, shrink):
    shrink(2000, 100)
    equal = [f"{n}KF1D,{n}" for n in range(100, 400)]
    wider = [f"{n}KF1D,{n * 1.2:.0f}" for n in range(400, 800)]
    mixed = random.Random(1).sample(equal + wider, 700)
    results = [
        audit("\n".join(["Emission,BW (kHz)", *rows])) for rows in (equal + wider, wider + equal, mixed)
    ]
    assert len({result.notes for result in results}) == 1
    assert "was read as channel_width" in results[0].notes[0]


def test_a_table_that_is_plainly_named_is_not_tried(audit, monkeypatch):
    monkeypatch.delattr(fit.Fitter, "fits")
    text = "licence,holder,site,designator,frequency (MHz),M,D\nA,Ferries,Hill 2,16K0F3E,156.8,3000,5000\n"
    assert verdicts(audit(text)) == ["verified"]


def test_init_says_why_and_writes_the_reading(cli, write):
    out = cli("init", write(carriers("R/O (%)", lambda _: 25))).out
    assert "'R/O (%)' was guessed to be roll_off (rows that agree: 7 of 7; at fault: 0)." in out
    assert "7 verified" in cli("run", "register.csv").out


LINKS = [
    [6645, "10M0D7W", 6805, "10K0D7W", "128QAM", 50],
    [6645, "10M0D7W", 121.5, "16K0F3E", None, None],
    [6004.5, "30M0D7W", 6256.5, "30M0D7W", "128QAM", 0.155],
]


@pytest.mark.parametrize(
    "header",
    [
        [["Tx A (MHz)", "Emission A", "Tx B (MHz)", "Emission B"]],
        [["A端頻率(MHz)", "A端發射標識", "B端頻率(MHz)", "B端發射標識"]],
        [["Near end freq (MHz)", "Near end emission", "Far end freq (MHz)", "Far end emission"]],
        [["Bald Knob", None, "Cedar", None, "Radio"], ["Tx MHz", "Emission", "Tx MHz", "Emission"]],
    ],
)
def test_both_ends_of_a_link_are_audited_each_with_its_own_frequency(audit, header):
    header[-1] = [*header[-1], "Modulation", "Bit rate (Mb/s)"]
    findings = audit(saved(workbook(Links=[*header, *LINKS]))).findings
    top = len(header)
    assert findings["cell", "frequency_hz", "correction"].rows() == [
        (f"D{top + 1}", 6805e6, "10M0D7W"),
        (f"D{top + 2}", 121.5e6, None),
        (f"F{top + 3}", 6004.5e6, "155"),
    ]


SHEETS = {
    "Links": [["Path", "Old", "New"], ["P1", "30M0F8W", "30MOD7W"]],
    "Radios": [["Emission", "Site", "Power"], ["16KOF3E", "Hill", 5]],
}


def test_a_designator_that_is_named_by_number_leaves_the_other_sheet_alone(audit):
    findings = audit(saved(workbook(**SHEETS)), columns={"designator": 3}).findings
    assert findings["sheet", "value"].rows() == [("Links", "30MOD7W"), ("Radios", "16KOF3E")]


def test_columns_can_be_named_for_one_sheet(audit, write):
    config = write(
        '[columns]\nlicence_id = "Site"\n[columns.Links]\ndesignator = "New"\nlicence_id = 1\n', "audit.toml"
    )
    findings = audit(saved(workbook(**SHEETS)), config=config).findings
    assert findings["licence_id", "value"].rows() == [("P1", "30MOD7W"), ("Hill", "16KOF3E")]


def test_a_column_of_units_serves_both_frequencies_before_it(audit):
    text = "Lower Freq,Upper Freq,Units,Emission\n121.5,122,MHz,16K0F3E\n121.5,,GHz,16K0F3E\n"
    assert found(audit(text)) == [("class-not-permitted", 2)]


def test_a_top_modulating_frequency_is_not_taken_for_the_carrier(audit):
    text = "TX MHz,Dev kHz,Top mod. freq kHz,Emission\n" + "144.8,3,2.2,10K4F2D\n" * 3
    assert found(audit(text)) == []


def test_descriptions_that_give_no_figure_do_not_speak_against_their_column(audit):
    with_figures = [f'16K0F3E,"FM voice, dev {deviation} kHz, audio 3 kHz"' for deviation in [5] * 5 + [2.5]]
    without = ["2K70J3E,USB voice on the day channel of the base"] * 12
    text = "\n".join(["Emission,Particulars of the link", *with_figures, *without])
    assert found(audit(text)) == [("bandwidth-outside-span", 7)]
