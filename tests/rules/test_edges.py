"""Each allowance holds up to its edge, and no further."""

from pathlib import Path

import pytest

from tests.support import found, verdicts


@pytest.mark.parametrize(("audio", "verdict"), [(2900, "plausible"), (2750, "mismatch")])
def test_a_standard_designator_may_be_rounded_by_a_tenth(audit, audio, verdict):
    result = audit(f"designator,M,min_mod_freq\n2K80J3E,{audio},300\n")
    assert verdicts(result) == [verdict]


@pytest.mark.parametrize(("bit_rate", "findings"), [(20_300_000, []), (21_000_000, [("rate-mismatch", 2)])])
def test_a_bit_rate_may_exceed_its_symbols_only_by_rounding(audit, bit_rate, findings):
    assert (
        found(audit(f"designator,baud,bit_rate,modulation\n12M0G7W,10000000,{bit_rate},QPSK\n")) == findings
    )


@pytest.mark.parametrize(("multiplex", "count"), [("C", 0), ("F", 0), ("W", 0), ("T", 1), ("N", 1)])
def test_only_code_or_frequency_division_may_be_wider_than_its_rate(audit, multiplex, count):
    assert audit(f"designator,baud,roll_off\n5M00G7WD{multiplex},1000000,0.2\n").findings.height == count


def test_a_weaker_rule_never_silences_an_error(audit):
    result = audit("designator,frequency_mhz,channel_width_khz,M,D\n160KF3E,156.8,25,3000,5000\n")
    assert result.findings["rule", "severity"].rows() == [("bandwidth-mismatch", "error")]


def test_a_wrong_class_does_not_silence_a_width_that_exceeds_its_channel(audit):
    result = audit("designator,modulation,channel_width_khz\n30K0A3E,FM,12.5\n")
    assert sorted(result.findings["rule"]) == ["bandwidth-exceeds-channel", "modulation-mismatch"]


def test_a_limit_alone_screens_an_emission(audit, write):
    config = write("band_limits = [{from_mhz = 249000, to_mhz = 251000, limit_mhz = 1}]", "audit.toml")
    text = "designator,frequency_mhz\n16K0X9X,250000\n"
    assert (audit(text).summary.screened, audit(text, config=config).summary.screened) == (0, 1)


def test_the_cell_at_fault_is_the_one_of_several_that_gave_the_value(audit):
    text = "designator,max audio (Hz),Deviation (kHz),Peak deviation (kHz)\n16K0F3E,3000,,5000\n"
    assert audit(text).findings["column", "correction"].rows() == [("Peak deviation (kHz)", "5")]


@pytest.mark.parametrize(("designator", "source"), [("1K00A0E", "附件二"), ("16K0F3EAN", "RR Appendix 1")])
def test_taiwan_s_annex_is_cited_only_for_the_three_symbols(cli, write, designator, source):
    cli("run", write(f"licensee,designator\nX,{designator}\n"), "--country", "TW", "--split-by", "licensee")
    assert source in Path("audit-report/split/X/notice.html").read_text("utf-8")


def test_a_figure_well_below_the_customary_width_is_not_offered(audit):
    # The formula gives 6K00, but with its deviation the row may be an FM one of 11K0.
    assert audit("designator,M,D\n21K0A3E,3000,2500\n").findings["correction"].to_list() == [None]


def test_a_scale_that_is_usual_is_offered_though_it_is_not_standard(audit):
    assert audit("designator,frequency_mhz\n13M7F1D,453.1\n").findings["correction"].to_list() == ["13K7F1D"]


def test_the_designator_nearest_to_the_stored_width_is_the_one_reported(audit):
    result = audit("designator,necessary_bandwidth_khz\n6K00A3E/100KF3E/25K0F1D,30\n")
    assert result.findings["value"].to_list() == ["25K0F1D"]


def test_an_emission_that_was_checked_is_not_counted_as_screened(audit):
    assert audit("designator,frequency_mhz,M,D\n11K0F3E,453.1,3000,2500\n").summary.screened == 0


def test_of_two_common_scales_the_commoner_is_offered(audit):
    rows = ["1M30G7W"] + ["130KG7W"] * 20 + ["13M0G7W"] * 200
    result = audit("designator,frequency_mhz\n" + "".join(f"{row},14250\n" for row in rows))
    assert result.findings["rule", "correction"].rows() == [("bandwidth-outlier", "13M0G7W")]


@pytest.mark.parametrize(
    ("header", "cells"),
    [("baud,states,D", "4800,4,1944"), ("description", "LTE 10 MHz")],
    ids=["4FSK", "own channel"],
)
def test_any_digital_emission_that_is_spread_may_be_wider(audit, header, cells):
    symbols = "F7W" if "baud" in header else "G7W"
    rows = f"60M0{symbols}DN,{cells}\n60M0{symbols}DC,{cells}\n"
    assert audit(f"designator,{header}\n{rows}").findings["row"].to_list() == [2]


def test_one_stream_cannot_carry_twice_its_symbols(audit):
    text = "designator,baud,bit_rate,modulation\n12M0G7W,1e7,3.9e7,QPSK\n12M0G7W,1e7,3.9e7,QPSK XPIC\n"
    assert found(audit(text)) == [("rate-mismatch", 2)]


def test_a_stored_width_agrees_to_half_of_its_last_digit(audit):
    text = "designator,necessary_bandwidth_khz\n11K4F3E,11\n11K7F3E,11\n"
    assert found(audit(text)) == [("stored-bandwidth-mismatch", 3)]


def test_a_subcarrier_and_a_deviation_give_only_a_warning(audit):
    result = audit("designator,subcarrier,D\n100KF2D,1024000,400000\n")
    assert result.findings["rule", "severity"].rows() == [("bandwidth-outside-span", "warning")]


def test_a_deviation_beyond_broadcasting_s_is_a_multiplex_with_no_upper_bound(audit):
    text = "designator,D\n3M00F8E,75000\n3M00F8E,150000\n"
    assert audit(text).findings["row"].to_list() == [2]


def test_fsk_with_a_small_index_still_has_a_figure(audit):
    result = audit("designator,bit_rate,D,modulation\n2K00F1D,10000,250,FSK\n")
    assert result.findings["computed_hz"].to_list() == [3665]  # 3.86D + 0.27R


def test_audio_beyond_hearing_is_blamed_before_the_designator(audit):
    (finding,) = audit("designator,M\n7K00A3E,35000\n").findings.to_dicts()
    assert (finding["column"], finding["correction"]) == ("M", "3500")
    assert "is 35 kHz, and would fit as 3.5 kHz" in finding["message"]


def test_phase_shift_keying_is_not_held_to_a_deviation_beside_it(audit):
    result = audit("designator,baud,D,modulation\n148KG1D,48000,50000,8PSK\n")  # B + 2D, as for FSK
    assert verdicts(result) == ["mismatch"]


def test_a_class_that_is_out_of_place_may_go_with_another_frequency_of_its_record(audit):
    text = "designator,frequency_mhz,M,D\n400KC3F,453.1,,\n400KC3F/11K0F3E,453.1,3000,2500\n"
    assert found(audit(text)) == [("bandwidth-unusual", 2)]


def test_a_field_that_gives_only_a_bound_is_not_asked_for(cli, write):
    assert "subcarrier" not in cli("run", write("designator\n16K0F2D\n")).out
