from spectrum_audit.bandwidth.working import frequency
from spectrum_audit.rules.bands import BAND_BASIS, BAND_IN_WORDS, IS_PRACTICE, IS_RULED_OUT, band_edges
from spectrum_audit.rules.columns import CARRIER_HZ
from spectrum_audit.rules.declaration import EmissionRule, Example
from spectrum_audit.rules.finding import with_numbers
from spectrum_audit.wording.messages import message

_CARRIER = frequency(CARRIER_HZ)

RULE = EmissionRule(
    name="class-not-permitted",
    severity="warning",
    order=105,
    summary="The class of emission is ruled out in its band",
    why="Some bands are kept for one use all over the world, and --country adds national rules by service. "
    "Only a class that is known to be ruled out is reported. A record that lists several designators or "
    "frequencies is at fault only if no pairing fits.",
    action="Check the class and the frequency against the licence file.",
    source="the rules of the band",
    example=Example(
        header="licence_id,designator,frequency_mhz", bad="A1,16K0F3E,121.5", good="A1,6K00A3E,121.5"
    ),
    reads=("designator", "frequency", "service"),
    edges=band_edges,
    fires=IS_RULED_OUT,
    names_frequency=True,
    message=(
        message("{symbols} is not normally used at {carrier}.", carrier=_CARRIER).when(IS_PRACTICE)
        | message("{symbols} is ruled out at {carrier}.", carrier=_CARRIER)
    )
    + BAND_IN_WORDS,
    details={"identity": with_numbers(CARRIER_HZ), "basis": BAND_BASIS},
)
