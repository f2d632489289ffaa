"""Each rule, declared once. The same text serves `audit rules`, `audit explain`, the reports and the docs."""

from dataclasses import dataclass

_GRAMMAR = "RR Appendix 1"
_FORMULAS = "47 CFR 2.202(g)"


@dataclass(frozen=True)
class Rule:
    name: str
    severity: str
    summary: str
    why: str
    action: str
    source: str
    # An example: a header, a row that fires the rule, and that row put right.
    header: str
    bad: str
    good: str

    @property
    def plain_action(self) -> str:
        return self.action.replace("`", '"')


DESIGNATOR_MISSING = Rule(
    "designator-missing",
    "error",
    "The designator cell is empty",
    "Without a designator nothing says how much spectrum the emission takes, and nothing can be checked.",
    "Fill in the designator from the licence file.",
    _GRAMMAR,
    "licence_id,designator",
    "A1,",
    "A1,16K0F3E",
)
DESIGNATOR_MALFORMED = Rule(
    "designator-malformed",
    "error",
    "The designator breaks the grammar",
    "A designator is four characters of bandwidth, three symbols, and up to two optional ones. Other "
    "systems reject or misread anything else. The message names the position and what is allowed there.",
    "Run `audit fix` for the safe corrections, and review the other suggestions.",
    _GRAMMAR,
    "licence_id,designator",
    "A1,16KOF3E",
    "A1,16K0F3E",
)
DESIGNATOR_UNTIDY = Rule(
    "designator-untidy",
    "note",
    "Right but for lower case, inner spaces or full-width characters",
    "The meaning is clear and the emission is checked as usual, but a search for it will miss this row. "
    "Padding around a designator is not reported.",
    "Run `audit fix`.",
    _GRAMMAR,
    "licence_id,designator",
    "A1,16k0 f3e",
    "A1,16K0F3E",
)
CLASS_INCONSISTENT = Rule(
    "class-inconsistent",
    "warning",
    "The designator's symbols contradict each other",
    "An unmodulated carrier (N or P) has no modulating signal, and with no signal (0) there is no "
    "information. Combinations that are merely unusual are not reported: no source forbids them.",
    "Check the class against the equipment.",
    _GRAMMAR,
    "licence_id,designator",
    "A1,16K0N3E",
    "A1,16K0F3E",
)
PARAMETER_INVALID = Rule(
    "parameter-invalid",
    "error",
    "A filled parameter is unreadable or impossible",
    "Text, a spreadsheet error, a formula with no saved result or a value out of range stops the checks "
    "that need it. Zero counts as empty, except in the dB fields and min_mod_freq.",
    "Correct the cell, or empty it.",
    _FORMULAS,
    "licence_id,designator,M,D",
    "A1,16K0F3E,3000,#REF!",
    "A1,16K0F3E,3000,5000",
)
BANDWIDTH_MISMATCH = Rule(
    "bandwidth-mismatch",
    "error",
    "The recomputed bandwidth does not agree with the designator",
    "Either the designator or a stored parameter is wrong or out of date. This is a matter for review "
    "and not proof of a breach, since the standard also allows a measured bandwidth.",
    "Review the designator and the parameters, starting from the likely cause.",
    _FORMULAS,
    "licence_id,designator,M,D",
    "A1,16K0F3E,3000,2500",
    "A1,11K0F3E,3000,2500",
)
STORED_BANDWIDTH_MISMATCH = Rule(
    "stored-bandwidth-mismatch",
    "error",
    "The stored necessary bandwidth does not agree with the designator",
    "The register gives the same quantity twice, with two values. If the column really holds the "
    "channel's width, map it to channel_width instead.",
    "Find which of the two is right, and correct the other.",
    _GRAMMAR,
    "licence_id,designator,bandwidth_khz",
    "A1,27M4D7W,27000",
    "A1,27M4D7W,27400",
)
BANDWIDTH_EXCEEDS_CHANNEL = Rule(
    "bandwidth-exceeds-channel",
    "warning",
    "The designator is wider than its channel",
    "The emission would spill into its neighbours. The lower end of the code's interval is compared, so "
    "11K3 fits 11.25 kHz. Each designator in a cell has to fit.",
    "Check the designator and the channel assignment.",
    "the register's channel width",
    "licence_id,designator,channel_width_khz",
    "A1,16K0F3E,12.5",
    "A1,11K0F3E,12.5",
)
RATE_MISMATCH = Rule(
    "rate-mismatch",
    "warning",
    "The symbol rate does not fit the designator's bandwidth",
    "A PSK or QAM signal's symbol rate lies between a quarter of its bandwidth and the whole of it. "
    "Nothing closer is demanded, because a stored bit rate often leaves out the error correction.",
    "Check the bit rate, its unit and the modulation.",
    _FORMULAS,
    "licence_id,designator,bit_rate_mbps,modulation",
    "A1,30M0D7W,1230,64QAM",
    "A1,30M0D7W,155,64QAM",
)
BANDWIDTH_IMPLAUSIBLE = Rule(
    "bandwidth-implausible",
    "warning",
    "Wider than its own carrier frequency, or speech in under 300 Hz",
    "No transmitter does either, so the unit letter is probably wrong. Speech means x3E and x8E.",
    "Check the designator's unit letter, and the frequency's unit.",
    _GRAMMAR,
    "licence_id,designator,frequency_mhz",
    "A1,20G0D7D,6100",
    "A1,20M0D7D,6100",
)
BANDWIDTH_EXCEEDS_LIMIT = Rule(
    "bandwidth-exceeds-limit",
    "warning",
    "The designator is wider than the limit for its band",
    "The limits come from the profile or from audit.toml; with none, the rule is silent. The example "
    "supposes the limit of 30 MHz that the fcc-uls profile has for 6,525 to 6,875 MHz.",
    "Check the designator, and whether the licence has a waiver.",
    "the band limits in force; for fcc-uls, 47 CFR 101.109(c)",
    "licence_id,designator,frequency_mhz",
    "A1,60M0D7W,6700",
    "A1,30M0D7W,6700",
)
RECORD_MALFORMED = Rule(
    "record-malformed",
    "error",
    "The row cannot be split into the header's columns",
    "It has too many fields, is damaged or too long, or the file ends in the middle of it. Its cells "
    "may have shifted, so none is checked. A row that only leaves out trailing empty cells is ordinary.",
    "Export the register again, or quote the cell that holds a separator.",
    "RFC 4180",
    "licence_id,site,designator",
    "A1,Mill Road, Box 2,16K0F3E",
    'A1,"Mill Road, Box 2",16K0F3E',
)

RULES = {rule.name: rule for rule in list(globals().values()) if isinstance(rule, Rule)}

CAUSES = {
    "unit-slip": "a factor of 1,000 or a million, in the designator or in a field",
    "decimal-slip": "a factor of 10 or 100",
    "shift-as-deviation": "the total shift stored as the peak deviation, or the reverse",
    "channel-as-bandwidth": "the designator gives the channel's width",
    "last-digit": "one step of the code",
    "k-factor": "a K from half to twice the one used would fit",
    "unexplained": "none of the usual slips explains it",
}
