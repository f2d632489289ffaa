"""The families of modulation, and the words for them. `modulations.toml` explains the lists."""

import tomllib
from importlib.resources import files

LINEAR = "linear"  # PSK, QAM and their kin
VESTIGIAL = "vestigial"
FSK = "fsk"
MSK = "msk"
GMSK = "gmsk"
CPM = "cpm"
OFDM = "ofdm"
SWEEP = "sweep"
AMPLITUDE = "amplitude"
ANGLE = "angle"
MIXED = "mixed"  # the text names several families
UNKNOWN = "unknown"  # the text is filled, but not understood

DIGITAL = "digital"  # with AMPLITUDE and ANGLE, what a class can plainly contradict

# Waveforms
QAM = "qam"
PAGING = "paging"
PCM_FM = "pcm-fm"
SOQPSK = "soqpsk"
ARTM_CPM = "artm-cpm"

VOCABULARY = tomllib.loads(files("spectrum_schemas").joinpath("modulations.toml").read_text("utf-8"))
