import pytest

from spectrum_audit.normalise.modulation import Modulation, understand

RS = 188 / 204


@pytest.mark.parametrize(
    ("text", "family", "order", "others"),
    [
        ("QPSK ¾ RS", "linear", 4, {"code_rate": 0.75, "outer_rate": RS}),
        ("8PSK2/3 + RS(219,201)", "linear", 8, {"code_rate": 2 / 3, "outer_rate": 201 / 219}),
        ("DVB-S2 8PSK", "linear", 8, {}),
        ("16APSK 77/90 LDPC", "linear", 16, {"code_rate": 77 / 90}),
        ("π/4 DQPSK", "linear", 4, {}),
        ("pi/2-BPSK", "linear", 2, {}),
        ("QAM/256", "linear", 256, {}),
        ("1024QA", "linear", 1024, {}),
        ("4-QPSK", "linear", 4, {}),
        ("256QAM XPIC", "linear", 256, {"streams": 2}),
        ("512 QAM 2+0", "linear", 512, {"streams": 2, "is_wider": True}),
        ("4QAM to 2048QAM", "linear", 2048, {"is_adaptive": True}),
        ("ACM 16/64/256 QAM", "linear", 256, {"is_adaptive": True}),
        ("QAM16, QAM64", "linear", 64, {"is_adaptive": True}),
        ("QPSK 1/2 - 32APSK 9/10", "linear", 32, {"is_adaptive": True}),
        ("QPSK, QAM", "linear", None, {}),
        ("8PSK TCM", "linear", 8, {}),
        ("4D-8PSK-TCM", "linear", 8, {}),
        ("QPSK, TCM", "linear", None, {}),
        ("BPSK DSSS", "linear", 2, {"is_wider": True}),
        ("COFDM 64QAM", "ofdm", None, {}),
        ("4-level FSK", "fsk", 4, {}),
        ("GMSK BT=0.3", "gmsk", None, {}),
        ("GMSK/8PSK", "mixed", None, {}),
    ],
)
def test_digital_modulations(text, family, order, others):
    assert understand(text)._replace(waveform=None) == Modulation(
        family, order, plain_kind="digital", **others
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("8VSB", Modulation("vestigial", 8)),
        ("PCM/FM", Modulation("fsk", waveform="pcm-fm")),
        ("POCSAG 512", Modulation("fsk", 2, waveform="paging", named_bit_rate=512)),
        ("SSB full carrier", Modulation("amplitude", plain_kind="amplitude")),
        ("128TCM", Modulation("linear", 128, plain_kind="digital", waveform="qam")),
        ("2GFSK", Modulation("fsk", 2)),
        ("FM/4FSK", Modulation("fsk", 4)),
        ("LoRa SF12", Modulation("sweep")),
        ("USB", Modulation("amplitude", plain_kind="amplitude", first_symbol="J")),
        ("調頻", Modulation("angle", plain_kind="angle", first_symbol="F")),
        ("AM/FM", Modulation("mixed")),
        ("Digital", Modulation(plain_kind="digital")),
        ("Analogue/digital", Modulation()),
    ],
)
def test_other_modulations(text, expected):
    assert understand(text) == expected


@pytest.mark.parametrize(
    "text",
    [
        "QPSK, 1QPSK, 1",
        "BPSK, 16QAM, 64QA",
        "QPSK, 16QAM,",
        "QPSK, 16QAM, 2",
        "364QAM",
        "Acme",
        "64",
        "QPSK, 8PSK, Acme",
    ],
)
def test_what_is_strange_or_cut_off_is_not_understood(text):
    assert understand(text) == Modulation("unknown")
