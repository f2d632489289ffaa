"""Bounds from part of the data, and the class against the modulation."""

import pytest

from tests.support import verdicts

SPAN = "bandwidth-outside-span"
RATE = "rate-mismatch"
CLASS = "modulation-mismatch"
LINK = "frequency_mhz,modulation,bit_rate_mbps"


@pytest.mark.parametrize(
    ("header", "row", "verdict"),
    [
        ("deviation_khz", "8K00F3E,2.5", "unchecked"),
        ("deviation_khz", "15K0F3E,2.5", "unchecked"),
        ("deviation_khz", "25K0F3E,5", "unchecked"),
        ("deviation_khz", "300KF8E,75", "unchecked"),
        ("deviation_khz", "256KF3E,75", "unchecked"),
        ("deviation_khz", "3M70F8E,1520", "unchecked"),
        ("deviation_khz", "1M30F1D,312.5", "unchecked"),
        ("deviation_khz,subcarrier_khz", "832KF2D,400,16", "verified"),
        ("deviation_khz,subcarrier_khz", "800KF2D,400,16", "plausible"),
        ("deviation_khz,subcarrier_khz", "20K0F2D,2,1.2", "plausible"),
        ("subcarrier_khz", "270KG2D,65.536", "unchecked"),
        ("M,deviation ratio", "18K0F3E,3000,2", "verified"),
        ("M,D,deviation ratio", "16K0F3E,3000,5000,9", "verified"),
        ("baud,modulation index,modulation", "1K10F1D,500,1,2FSK", "verified"),
        ("baud,modulation index,modulation", "7K60F1D,4800,0.27,4FSK", "unchecked"),
        ("M,modulation index", "6K00A3E,3000,0.85", "verified"),
        ("modulation,deviation_mhz", "130MF3N,FMCW,65", "verified"),
        ("modulation,bit_rate_mbps", "2M32F1D,PCM/FM,2", "verified"),
        ("modulation,bit_rate_mbps", "2M30F1D,PCM/FM,2", "verified"),
        ("modulation,bit_rate_mbps", "4M80F1D,PCM/FM,2", "verified"),
        ("modulation,bit_rate_mbps,deviation_khz", "2M10F1D,PCM/FM,1,350", "plausible"),
        ("modulation,bit_rate_mbps,deviation_khz", "5M00F1D,PCM/FM,1,2000", "plausible"),
        ("modulation,bit_rate_mbps", "14M9G1D,SOQPSK-TG,20", "plausible"),
        ("modulation,bit_rate_mbps", "9M36G1D,SOQPSK-TG 2/3,8", "verified"),
        ("modulation,bit_rate_mbps", "11M2G1D,ARTM CPM,20", "verified"),
        (LINK, "46M6D7W,17935,128QAM,155.52", "plausible"),
        (LINK, "8M00D7W,674,64QAM,19.9", "plausible"),
        (LINK, "60M0G7W,17935,128QAM,155.52", "plausible"),
        (LINK, "12M0D7W,14100,16APSK,16", "plausible"),
        (LINK, "12M0D7W,14100,8QAM,12", "plausible"),
        (LINK, "900KD7W,14100,16QAM,1.2", "plausible"),
        ("baud", "2K40A1D,1200", "verified"),
        ("channel spacing (kHz)", "11K2F3E,7.5", "plausible"),
        ("channel spacing (kHz)", "20K0F3E,15", "plausible"),
        ("M,min_mod_freq", "2K80J3E,2800,300", "plausible"),
        ("frequency_mhz", "1K60G1D,401.65", "unchecked"),
        ("M,D", "6K00A3E,3000,/", "verified"),
        ("modulation", "13K0A2D,MSK", "unchecked"),
        ("modulation,deviation_khz", "16K0F1D,POCSAG 1200,4.5", "plausible"),
        ("bit_rate", "5M00G7W,3.84 Mcps", "unchecked"),
        ("modulation", "11K0F3E,DMR", "unchecked"),
        ("baud,roll_off", "2M50G7W,1708e3,0.2", "plausible"),
        ("modulation", "8K10F1E,C4FM voice and data", "unchecked"),
        ("modulation", "16K0F3E,FSK", "unchecked"),
        ("modulation,bit_rate", "7K60F1D,4FSK,9600", "unchecked"),
        ("modulation", "16M8D7D,1BPS", "unchecked"),
        ("M,C,D", "20K9A9W,9960,9960,480", "unchecked"),
        ("Modulating signal", "16K0F3E,Pulse dialling link", "unchecked"),
        ("modulation", "10M0Q1N,BPSK", "unchecked"),
        ("modulation", "21M0V1D,DPSK", "unchecked"),
        ("modulation", "2K89R3C,FM", "unchecked"),
        ("modulation", "16K0F3E,N/R", "unchecked"),
        ("modulation", "3K00A3E,SSB full carrier", "unchecked"),
        ("modulation", "6K00A3E,AM/SSB", "unchecked"),
        ("modulation,deviation_khz", "11K3F1D,POCSAG 512,4.5", "verified"),
        ("frequency_mhz,bandwidth_khz", "9K00A3E,0.738,9", "plausible"),
    ],
)
def test_an_honest_row_has_no_finding(audit, header, row, verdict):
    result = audit(f"designator,{header}\n{row}\n")
    assert (result.findings["message"].to_list(), verdicts(result)) == ([], [verdict])


@pytest.mark.parametrize(
    ("header", "row", "rule"),
    [
        ("deviation_khz", "16K0F3E,75", SPAN),
        ("deviation_khz", "12K5F3E,5", SPAN),
        ("deviation_khz", "16K0F3E,2.5", SPAN),
        ("deviation_khz", "61K0F3E,5", SPAN),
        ("deviation_khz", "330KF8E,75", SPAN),
        ("deviation_khz", "9K00F1D,5", SPAN),
        ("deviation_khz,subcarrier_khz", "417KF2D,400,16", SPAN),
        ("subcarrier_khz", "4K10G2D,65.536", SPAN),
        ("subcarrier_khz", "1K00A2D,1.2", SPAN),
        ("M,deviation ratio", "8M40F3F,4.2e6,1", SPAN),
        ("modulation,deviation_mhz", "65M0F3N,FMCW,65", SPAN),
        ("modulation,bit_rate_mbps", "2M19F1D,PCM/FM,2", RATE),
        ("modulation,bit_rate_mbps", "4M90F1D,PCM/FM,2", RATE),
        ("modulation,bit_rate_mbps", "12M0G1D,SOQPSK-TG,20", RATE),
        ("modulation,bit_rate_mbps", "27M0G1D,FQPSK,20", RATE),
        ("modulation,bit_rate_mbps", "21M0G1D,ARTM CPM,20", RATE),
        (LINK, "47M0D7W,17935,128QAM,155.52", RATE),
        (LINK, "60M0D7W,3400,128TCM,155.52", RATE),
        (LINK, "60M0D7W,,128QAM,155.52", RATE),
        ("baud", "40H0A1A,20", "bandwidth-mismatch"),
        ("channel spacing (kHz)", "16K0F3E,7.5", "bandwidth-exceeds-channel"),
        ("channel_width_khz", "11K2F3E,7.5", "bandwidth-exceeds-channel"),
        ("modulation", "18K6A1D,FSK", CLASS),
        ("modulation", "192KF3E,Digital", CLASS),
        ("system", "16K0A3E,analogue FM", CLASS),
        ("M,D", "136KF3F,20000,48000", "bandwidth-unusual"),
        ("baud,roll_off", "36M0G7W,30e6,2", "parameter-invalid"),
        ("modulation", "8K10F3E,P25 voice", CLASS),
        ("Modulating signal", "7K60F3E,DMR", CLASS),
        ("modulation", "5M75C3F,COFDM 8K/16QAM", CLASS),
        ("M,D", "265KF8E,53000,75000", SPAN),
        ("modulation", "2K40J3E,USB data modem", CLASS),
        ("modulation", "2M00F3E,pulse", CLASS),
        ("modulation", "5M00F1D,ASK", CLASS),
        ("modulation,bit_rate", "16K0F1D,4FSK,192000", RATE),
        ("modulation,Modulating signal", "20M0W7W,OFDM,40 MHz channel", SPAN),
        ("modulation,Modulating signal", "125KF1D,LoRa,BW 250 kHz", SPAN),
        ("Modulating signal", "2K70A3E,SSB supp. carrier", CLASS),
        ("Modulating signal", "79M5F3E,Unmodulated pulse", CLASS),
        ("modulation", "2K35A3E,USB", CLASS),
        ("modulation", "40M0P0N,LFM pulse", CLASS),
        ("modulation", "30M0F8W,512QAM", CLASS),
        ("modulation", "30M0F8W,FSK", CLASS),
        ("modulation", "9K60N0N,2FSK", CLASS),
        ("modulation", "2K89R3E,FM", CLASS),
        ("frequency_mhz,bandwidth_khz", "9K00F3E,0.738,9", "bandwidth-unusual"),
    ],
)
def test_a_row_outside_its_bound_has_one_finding(audit, header, row, rule):
    assert audit(f"designator,{header}\n{row}\n").findings["rule"].to_list() == [rule]


def test_a_bound_does_not_silence_what_is_known_of_the_band(audit):
    findings = audit("designator,frequency_mhz,deviation_khz\n7M60F1D,152.3,2\n").findings
    assert findings["rule", "suggestion"].rows() == [("bandwidth-unusual", "7K60F1D")]
