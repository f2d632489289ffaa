import polars as pl
import pytest

import spectrum_audit

FDM = "M=300000 channels=60 channel_deviation=200000"


def emission(designator, parameters):
    cells = {"designator": designator} | dict(pair.split("=") for pair in parameters.split())
    return spectrum_audit.audit(pl.DataFrame([cells])).emissions.row(0, named=True)


@pytest.mark.parametrize(
    ("designator", "parameters", "verdict", "formula", "hertz"),
    [
        ("304HF1B", "M=50 D=85", "verified", "fsk", 304),
        ("304HG1B", "B=100 shift=170", "verified", "fsk", 304),
        ("1K42F7B", "B=100 D=600", "verified", "four-frequency-duplex", 1420),
        ("1K72F7B", "B=100 D=600", "verified", "four-frequency-duplex", 1720),
        ("1K72F7B", "B=100 D=600 synchronised=Yes", "mismatch", "four-frequency-duplex", 1420),
        ("3K00J3E", "M=3000 min_mod_freq=0", "verified", "ssb-suppressed", 3000),
        ("20K0F3E", "M=3000 D=5000 K=1", "mismatch", "fm", 16000),
        ("20K1F3E", "M=3000 D=5000", "mismatch", "fm", 16000),
        ("1K98F3C", "N=1100 D=400 M=9000", "verified", "fax", 1980),
        ("9K00F3C", "N=1100 D=400 M=300", "mismatch", "fm", 1400),
        ("3M70F8E", f"{FDM} fp=331000", "verified", "fm-fdm", 3702031.5),
        ("3M64F8E", f"{FDM} fp=331000", "verified", "fm-fdm", 3640031.5),
        ("3M64F8E", f"{FDM} fp=331000 pilot_deviation=100000", "plausible", "fm-fdm", 3702031.5),
        ("3M64F8E", f"{FDM} fp=19000 pilot_deviation=100000", "verified", "fm-fdm", 3640031.5),
        ("2M00F8E", FDM, "mismatch", "fm-fdm", 3640031.5),
        ("2M66F8E", "M=300000 D=1000000 fp=331000", "verified", "fm-fdm", 2662000),
        ("250KF3E", "tv_lines=525", "verified", "television", 250e3),
        ("8M00C3F", "tv_lines=625", "plausible", "television", 6.25e6),
        ("9M00C3F", "tv_lines=625", "mismatch", "television", 6.25e6),
        ("7M25C3F", "tv_lines=625 M=6000000", "unchecked", None, None),
        ("14M0C3F", "tv_lines=819", "unchecked", None, None),
        ("19K2F1D", "R=9600 D=4800 K=1", "verified", "binary-fsk", 19200),
        ("21K1F1D", "R=9600 D=4800", "verified", "binary-fsk", 21120),
        ("9K60F1D", "R=9600 D=100", "plausible", "binary-fsk", None),
        ("8K40F1D", "R=9600 D=1800 modulation=4FSK", "verified", "multilevel-fsk", 8400),
        ("3M60G1D", "R=2000000 modulation=GMSK", "mismatch", "gmsk", None),
        ("30M0F7W", "R=155000000 modulation=128QAM", "plausible", "psk-qam", None),
        ("30M0D7W", "B=25000000 roll_off=20%", "verified", "psk-qam", 30e6),
        ("30M0D7W", "R=155000000 S=128 K=1", "mismatch", "psk-qam", 44285714.3),
        ("16K0G3E", "B=1200", "unchecked", None, None),
        (
            "24M0W7D",
            "R=54000000 S=64 ofdm_subcarriers=53 subcarrier_spacing=312500",
            "mismatch",
            "ofdm",
            16562500,
        ),
        ("6K00F3E", "M=3000 D=5000 formula=DSB", "verified", "dsb", 6000),
        ("16K0F3E", "M=3000 D=5000 formula=pulse", "unchecked", None, None),
    ],
)
def test_selection(designator, parameters, verdict, formula, hertz):
    result = emission(designator, parameters)
    assert (result["verdict"], result["formula"]) == (verdict, formula)
    assert result["computed_hz"] == (hertz and pytest.approx(hertz, rel=1e-7))


@pytest.mark.parametrize(
    ("designator", "parameters", "missing"),
    [
        ("16K0F3E", "", "max_mod_freq deviation"),
        ("16K0G3E", "M=3000", "deviation"),
        ("2K70J3E", "M=3000", "min_mod_freq"),
        ("30M0D7W", "modulation=64QAM", "bit_rate"),
        ("5M00G7W", "", "bit_rate states"),
        ("11K9F1D", "R=9600", "deviation"),
        ("466KF8E", "M=36000 channels=6 channel_deviation=35000", "load_db"),
        ("3M00P0N", "", "pulse_width"),
        ("7K60XXE", "", "necessary_bandwidth"),
        ("16K0F3E", "formula=pulse", "pulse_width"),
        ("N0N", "", None),
    ],
)
def test_what_would_allow_a_check(designator, parameters, missing):
    assert emission(designator, parameters)["missing"] == missing
