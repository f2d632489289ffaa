"""The likely causes of a wrong designator or figure."""

CAUSES = {
    "unit-slip": "a factor of 1,000 or a million, in the designator or in a field",
    "decimal-slip": "a factor of 10 or 100",
    "digits-swapped": "two neighbouring digits of the designator have changed places",
    "factor-of-two": "the designator is half or twice the width, or a deviation is",
    "wrong-class": "the class is not the one that the modulation calls for",
    "shift-as-deviation": "the total shift stored as the peak deviation, or the reverse",
    "channel-as-bandwidth": "the designator gives the channel's width",
    "narrowbanding": "a wide-band FM designator, left over when the deviation was cut to 2.5 kHz",
    "roll-off-omitted": "the designator is the symbol rate, without the filter's roll-off",
    "code-rate-omitted": "the designator was worked out from the bit rate before its coding",
    "last-digit": "one step of the code",
    "k-factor": "a K from half to twice the one used would fit; for FM, not one below 1",
    "unexplained": "none of the usual slips explains it",
}
