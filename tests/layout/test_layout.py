import pytest

from spectrum_audit import AuditError
from spectrum_audit.layout.names import common_names, read_header
from tests.support import found, verdicts


@pytest.mark.parametrize(
    ("header", "field", "unit", "group"),
    [
        ("License ID", "licence_id", None, None),
        ("Licence #", "licence_id", None, None),
        (" ÉMISSION-Code ", "designator", None, None),
        ("Designator (2)", "designator", None, 2),
        ("Peak deviation (kHz)", "deviation", "kHz", None),
        ("Peak deviation (D) in kHz", "deviation", "kHz", None),
        ("D [kHz]", "deviation", "kHz", None),
        ("DeviationKHz", "deviation", "kHz", None),
        ("必需頻帶寬度（千赫）", "necessary_bandwidth", "kHz", None),
        ("t (µs)", "pulse_width", "µs", None),
        ("max_mod_freq_2", "max_mod_freq_2", None, None),
        ("Frequency 2 (MHz)", "frequency", "MHz", 2),
        ("Roll-off %", "roll_off", "%", None),
        ("fp", "pilot_freq", None, None),
    ],
)
def test_header(header, field, unit, group):
    claim = read_header(header, common_names())
    assert (claim.field, claim.unit and claim.unit.name, claim.group) == (field, unit, group)


@pytest.mark.parametrize(
    "header", ["MHz", "State", "Rx Frequency", "Licence Type", "Deviation (m)", "S/N", "km", "dB", "", "N°"]
)
def test_not_a_header(header):
    assert read_header(header, common_names()) is None


def test_two_columns_for_one_field(audit):
    text = "designator,D,Peak deviation,M\n16K0F3E,1,5000,3000\n"
    assert verdicts(audit(text)) == ["verified"]
    with pytest.raises(AuditError, match=r"'Licence' \(A\) and 'Lic No' \(B\).*--column licence_id="):
        audit("Licence,Lic No,designator\n1,2,N0N\n")
    assert verdicts(audit(text, columns={"deviation": "peak deviation"})) == ["verified"]
    assert verdicts(audit(text, columns={"deviation": ""})) == ["unchecked"]


def test_a_loose_name_yields(audit):
    assert audit("id,Licence No,designator\n1,007,16K0F3E\n").emissions["licence_id"].to_list() == ["007"]


def test_the_nearest_unit_wins(audit):
    assert (
        verdicts(audit("designator,M (MHz),D (kHz)\n,kHz,\n16K0F3E,3,5\n16K0F3E,3000 Hz,5\n"))
        == ["verified"] * 2
    )


def test_a_row_of_units_for_unused_columns(audit):
    assert found(audit("designator,Power,Height\n,W,[m]\nN0N,5,20\n")) == []
    assert found(audit("designator,Site\n,Hill\nN0N,Quay\n")) == [("designator-missing", 2)]
    assert found(audit("designator\n-\nN0N\n")) == [("designator-missing", 2)]


def test_a_chosen_column_keeps_its_unit(audit):
    assert verdicts(
        audit("Art,M,Hub [kHz]\n16K0F3E,3000,5\n", columns={"designator": "Art", "D": "Hub [kHz]"})
    ) == ["verified"]


def test_a_chosen_column_must_exist(audit):
    with pytest.raises(AuditError, match=r"no such column.*'designator', 'Hub'"):
        audit("designator,Hub\n16K0F3E,5\n", columns={"deviation": "Hubb"})
    with pytest.raises(AuditError, match="Code"):
        audit("id,Art\n1,16K0F3E\n", columns={"designator": "Code"})


@pytest.mark.parametrize(
    "top",
    [
        "Emissions\n\nid,designator,M,D\n",
        "Emission,16K0F3E\nid,designator,M,D\n",
        "Licence,,Parameters,\nid,designator,M,D\n",
        "Licence No,Designator,Parameters,\n,,M,D\n",
        "Licence,Emission,Max mod,Peak\nnumber,designator,freq (Hz),deviation (Hz)\n",
        'id,designator,"Max mod\nfreq","Peak\ndeviation"\n',
        "id,designator,M,D\n---,---,---,---\n",
        "sep=,\nid,designator,M,D\n",
        "\n" * 3000 + "id,designator,M,D\n",
    ],
    ids=range(9),
)
def test_what_stands_above_the_records(audit, top):
    result = audit(top + "A1,16K0F3E,3000,5000\n")
    assert result.emissions["row", "licence_id", "verdict"].rows() == [
        (top.count("\n") + 1, "A1", "verified")
    ]


@pytest.mark.parametrize(
    "footer",
    ["Total,,\n", "Total: 1 licence", "(1 row)\n", "合計,,3000\n", "Total,1,\n\nEnd of report\n", "```\n"],
)
def test_a_footer_is_noted(audit, footer):
    result = audit("id,designator,M\n1,6K00A3E,3000\n" + footer)
    assert (result.summary.records, found(result)) == (1, [])
    assert any(note.startswith("Passed over rows of") for note in result.notes)


@pytest.mark.parametrize("last", ["Total Telecom,,\n", "TOTAL-7,,\n", "Total,tbd,\n"])
def test_when_in_doubt_it_is_a_record(audit, last):
    assert audit("id,designator,M\n1,6K00A3E,3000\n" + last).findings["row"].to_list() == [3]


def test_a_first_record_is_never_taken_for_part_of_the_header(audit):
    assert (
        found(audit("id,designator,M\nA,illegible,five\nB,6K00A3E,3000\n"))
        == [("parameter-invalid", 2), ("designator-malformed", 2)][::-1]
    )
    assert found(audit("id,designator,M\n#1,#2,\nB,6K00A3E,3000\n")) == [("designator-malformed", 2)]
    assert found(audit("id,designator,M\nA,,\nB,6K00A3E,3000\n")) == [("designator-missing", 2)]


def test_a_header_that_is_repeated_or_sorted_down(audit):
    result = audit("1,16KOF3E,x\nid,designator,site\n2,N0N,y\n\ufeffid,designator,site\n3,N0N,z\n")
    assert result.emissions["row"].to_list() == [1, 3, 5]
    assert "2, 4" in result.notes[0]


def test_the_designator_is_found_by_its_values(audit):
    assert found(audit("Nr;Sendeart\n1;16K0F3E\n2;16KOF3E\n")) == [("designator-malformed", 3)]
    assert found(audit("1,16F3\n2,16K0F3E\n")) == [("designator-malformed", 1)]
    assert found(audit("16K0F3E\n16KOF3E\n")) == [("designator-malformed", 2)]
    with pytest.raises(AuditError, match="columns 1, 2"):
        audit("old,new\n16K0F3E,11K0F3E\n")


def test_columns_by_number(audit):
    result = audit(
        "A,16K0F3E,3,5\n", columns={"licence_id": "1", "designator": "2", "M_khz": "3", "D_khz": "4"}
    )
    assert result.emissions["row", "licence_id", "verdict"].rows() == [(1, "A", "verified")]


def test_one_column_has_no_separator(audit):
    result = audit("designator\n16K0F3E, 11K0F3E\n12,5KF3E\n")
    assert result.emissions["designator"].to_list() == ["16K0F3E", "11K0F3E", "12,5KF3E"]


def test_vague_names_are_settled_by_the_values(audit):
    assert verdicts(audit("Bandwidth,Class,M\n6K00,A3E,3000\n")) == ["verified"]
    assert verdicts(audit("Class of emission,M\n6K00A3E,3000\n")) == ["verified"]


def test_column_groups_have_their_own_or_shared_parameters(audit):
    result = audit(
        "designator1,M1,designator2,M2,D\n16K0F3E,3000,18K0F3E,4000,5000\n,,16K0F3E,3000,5000\n,,,,5\n"
    )
    assert result.emissions["row", "verdict"].rows() == [
        (2, "verified"),
        (2, "verified"),
        (3, "verified"),
        (4, "invalid"),
    ]
    assert found(audit("designator,designator 2,D\n16K0F3E,N0N,x\n")) == [("parameter-invalid", 2)]
