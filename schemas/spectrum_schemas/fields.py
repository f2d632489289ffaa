"""Each field of a register, declared once: its names, its unit and the values that it may take."""

from dataclasses import dataclass

from spectrum_schemas import units
from spectrum_schemas.units import Quantity

# Far beyond any radio parameter, yet near enough that no formula overflows.
SMALLEST, LARGEST = 1e-18, 1e15


@dataclass(frozen=True)
class Range:
    low: float = SMALLEST
    high: float = LARGEST
    includes_low: bool = False
    whole: bool = False

    def __str__(self) -> str:
        kind = "a whole number " if self.whole else ""
        low = f"at least {self.low:g}" if self.includes_low else f"above {self.low:.0f}"
        return kind + (low if self.high == LARGEST else f"{low} and at most {self.high:g}")


@dataclass(frozen=True)
class Field:
    name: str
    meaning: str
    headers: str = ""  # other names, separated by commas
    loose_headers: str = ""  # names that yield to any better match
    symbol: str | None = None
    quantity: Quantity | None = None  # None for text
    valid: Range = Range()
    needs_unit: bool = False  # registers store it in any unit, so none is assumed
    varies: bool = False  # nearly every row has a value of its own
    usual: tuple[float, float] = (0, LARGEST)  # a value outside is the first suspect for a slip

    @property
    def zero_is_empty(self) -> bool:
        return not (self.valid.includes_low and self.valid.low <= 0)


_COUNT = Range(1, includes_low=True, whole=True)
_LEVEL = Range(-100, 100, includes_low=True)

_DECLARED = (
    Field(
        "licence_id",
        "The licence, kept as text exactly as stored",
        "licence, licence no, licence nr, licence num, licence number, licence ref, licence reference, "
        "lic no, lic id, authorisation number, authorisation no, authorisation id, "
        "執照號碼, 執照字號, 執照編號, 电台执照号, 执照号码, 执照编号, 免許番号",
        "id, call sign, assignment id, record id, station id, permit, permit no, permit number, "
        "authorisation, reference, ref",
    ),
    Field(
        "designator",
        "The emission designator; a cell may list several",
        "emission designator, emission designators, designators, emission designation, emission code, "
        "designation of emission, itu designator, itu emission designator, emission, emissions, emi code, "
        "發射標識, 發射之標識, 發射標示, 发射标识, 发射标志",
    ),
    Field(
        "bandwidth_code",
        "The designator's first four characters, where it is stored in two columns",
        "bw code, necessary bandwidth code",
    ),
    Field(
        "emission_class",
        "The designator's symbols, where it is stored in two columns",
        "class of emission, class emission, 發射類別, 发射类别",
        "emission type, type of emission, class",
    ),
    Field(
        "frequency",
        "Assigned frequency",
        "freq, assigned frequency, assigned freq, 頻率, 指配頻率, 频率, 指配频率",
        "centre frequency, centre freq, carrier frequency, tx frequency, tx freq, frequency tx, freq tx, "
        "transmit frequency, operating frequency, 中心頻率, 發射頻率, 中心频率",
        quantity=units.FREQUENCY,
        needs_unit=True,
        varies=True,
    ),
    Field(
        "necessary_bandwidth",
        "A stored width that should equal the designator's",
        "necessary bw, bandwidth, bw, 必需頻帶寬度, 必須頻帶寬度, 必要頻寬, 頻帶寬度, 頻寬, 必要带宽, 带宽",
        symbol="Bn",
        quantity=units.FREQUENCY,
        needs_unit=True,
        usual=(200, 2e9),
    ),
    Field(
        "channel_width",
        "A ceiling on the designator's bandwidth",
        "channel bandwidth, channel bw, 頻道寬度, 信道带宽",
        "channel spacing, authorised bandwidth",
        quantity=units.FREQUENCY,
        needs_unit=True,
    ),
    Field(
        "system",
        "The radio system, such as `LTE` or `DMR`; a cell may list several",
        "technology, radio system, radio technology, tecnologia, 系統",
    ),
    Field("service", "The radio service, as band limits name it", "radio service, service code"),
    Field("formula", "The name of the formula to use, whatever the class", "formula name, 公式"),
    Field(
        "modulation",
        "Free text that gives the family, the states and a code rate: `QAM/64`, `4FSK`, `GMSK`, `8PSK 3/4`",
        "modulation type, modulation scheme, digital modulation, 調變方式, 调制方式",
    ),
    Field(
        "baud",
        "Modulation rate",
        "baud rate, symbol rate, modulation rate, keying speed, 調變率, 鮑率, 波特率",
        symbol="B",
        quantity=units.SYMBOL_RATE,
        usual=(5, 5e9),
    ),
    Field(
        "max_mod_freq",
        "Highest modulating frequency",
        "max modulation frequency, max modulating frequency, max mod frequency, max modulation freq, "
        "max audio frequency, max audio freq, max audio, 最大調變頻率, 最高調變頻率, 最高调制频率",
        "modulation frequency, modulating frequency, mod freq, audio frequency",
        symbol="M",
        quantity=units.FREQUENCY,
        usual=(25, 1.3e7),
    ),
    Field(
        "max_mod_freq_2",
        "Highest modulating frequency of the other sideband",
        "M2, max modulation frequency 2, max modulating frequency 2",
        quantity=units.FREQUENCY,
        usual=(25, 1.3e7),
    ),
    Field(
        "min_mod_freq",
        "Lowest modulating frequency; zero is a value",
        "min modulation frequency, min modulating frequency, min mod frequency, min modulation freq, "
        "min audio frequency, min audio freq, min audio, 最低調變頻率, 最低调制频率",
        quantity=units.FREQUENCY,
        valid=Range(0, includes_low=True),
        usual=(10, 1e6),
    ),
    Field(
        "deviation",
        "Peak deviation",
        "peak deviation, frequency deviation, freq deviation, peak frequency deviation, max deviation, "
        "peak dev, 尖峰偏移, 尖峰頻率偏移, 頻率偏移, 峰值频偏, 频偏",
        "dev",
        symbol="D",
        quantity=units.FREQUENCY,
        usual=(20, 3e7),
    ),
    Field(
        "shift",
        "Total frequency shift, which is 2D",
        "frequency shift, freq shift, total shift, 漂移, 頻移, 频移",
        quantity=units.FREQUENCY,
        usual=(40, 6e7),
    ),
    Field(
        "k",
        "The formula's numerical factor",
        "k factor, factor k, 數字因素, K值",
        symbol="K",
        quantity=units.RATIO,
        usual=(0.3, 10),
    ),
    Field(
        "subcarrier",
        "Subcarrier frequency",
        "subcarrier frequency, subcarrier freq, 副載波頻率, 副载波频率",
        symbol="C",
        quantity=units.FREQUENCY,
        usual=(100, 2e7),
    ),
    Field(
        "top_channel_freq",
        "Centre frequency of the highest telegraph channel",
        "top channel frequency, max centre frequency, max central frequency, 最高中心頻率",
        quantity=units.FREQUENCY,
        usual=(100, 1e5),
    ),
    Field(
        "fax_rate",
        "Black and white elements a second",
        "facsimile rate, elements per second",
        symbol="N",
        quantity=units.ELEMENT_RATE,
    ),
    Field(
        "channels",
        "Number of multiplexed channels",
        "number of channels, no of channels, channel count, 頻路數, 電話頻路數, 基帶頻路數",
        symbol="Nc",
        quantity=units.COUNT,
        valid=_COUNT,
    ),
    Field("synchronised", "Whether the two telegraph channels are in step: yes or no", "synchronous, 同步"),
    Field(
        "channel_deviation",
        "R.m.s. deviation of one channel",
        "per channel deviation, rms channel deviation, rms deviation per channel, deviation per channel, "
        "每頻路有效偏移",
        quantity=units.FREQUENCY,
        usual=(1e3, 2e6),
    ),
    Field(
        "pilot_freq",
        "Continuity pilot frequency",
        "pilot frequency, 引示頻率, 連續引示副載波頻率",
        symbol="fp",
        quantity=units.FREQUENCY,
        usual=(1e4, 2e7),
    ),
    Field(
        "pilot_deviation",
        "R.m.s. deviation that the pilot causes",
        "rms pilot deviation",
        quantity=units.FREQUENCY,
    ),
    Field(
        "load_db",
        "Load above the reference level, for 4 to 11 channels",
        "load level",
        quantity=units.LEVEL,
        valid=_LEVEL,
    ),
    Field(
        "talker_level_db",
        "Average talker level X, for 12 channels and more",
        "talker level",
        quantity=units.LEVEL,
        valid=_LEVEL,
    ),
    Field(
        "pulse_width",
        "Pulse length at half amplitude",
        "pulse duration, pulse length, 電搏歷時, 脈波寬度, 脉冲宽度",
        symbol="t",
        quantity=units.TIME,
        usual=(1e-10, 5e-4),
    ),
    Field(
        "rise_time",
        "A pulse's rise time",
        "pulse rise time",
        symbol="tr",
        quantity=units.TIME,
        usual=(1e-11, 5e-5),
    ),
    Field(
        "chirp_width",
        "The frequency sweep within a pulse",
        "chirp bandwidth, sweep width",
        symbol="Bc",
        quantity=units.FREQUENCY,
        usual=(1e4, 1e10),
    ),
    Field("range_resolution", "A radar's range resolution", "解像距離, 距离分辨率", quantity=units.LENGTH),
    Field(
        "tv_lines",
        "Lines of the television system",
        "television lines, number of lines, 線條數",
        quantity=units.COUNT,
        valid=_COUNT,
    ),
    Field(
        "bit_rate",
        "Bit rate",
        "data rate, 位元率, 比特率",
        symbol="R",
        quantity=units.BIT_RATE,
        usual=(40, 2e10),
    ),
    Field(
        "states",
        "Number of signalling states",
        "number of states, signalling states, modulation states, modulation order",
        symbol="S",
        quantity=units.COUNT,
        valid=Range(2, includes_low=True, whole=True),
    ),
    Field(
        "roll_off", "The filter's roll-off α", "roll off factor", quantity=units.RATIO, valid=Range(high=1)
    ),
    Field(
        "fec_rate",
        "The error correction's code rate, as `3/4` or `0.75`",
        "code rate, coding rate",
        quantity=units.FRACTION,
        valid=Range(high=1),
        usual=(0.2, 1),
    ),
    Field(
        "ofdm_subcarriers",
        "Number of OFDM subcarriers",
        "subcarriers, number of subcarriers, subcarrier count",
        quantity=units.COUNT,
        valid=_COUNT,
    ),
    Field(
        "subcarrier_spacing",
        "Spacing of OFDM subcarriers",
        "ofdm spacing, 子載波間隔, 子载波间隔",
        quantity=units.FREQUENCY,
        usual=(500, 1e7),
    ),
)

FIELDS = {field.name: field for field in _DECLARED}
NUMERIC_FIELDS = tuple(field.name for field in _DECLARED if field.quantity)
VARYING_FIELDS = tuple(field.name for field in _DECLARED if field.varies)
DESIGNATOR_FIELDS = ("designator", "bandwidth_code", "emission_class")
FIELD_OF_SYMBOL = {field.symbol: field.name for field in _DECLARED if field.symbol}

# Lower case. The last is how SQL dumps write NULL.
NO_VALUE = ("", "-", "--", "–", "—", "－", "n/a", "na", "n.a.", "null", "\\n")
