"""What may be said of an emission, and of a finding from one run to the next."""

VERDICTS = {
    "verified": "a formula was evaluated and agrees",
    "plausible": "fits a stored width, a channel, a rate, a radio system or a permitted range",
    "mismatch": "contradicted by a formula, a stored width, a channel, a rate, a system or the modulation",
    "unchecked": "well formed, with nothing to compare",
    "invalid": "the record, the designator or a parameter could not be read",
}
STATUSES = ("new", "known", "resolved", "waived")
CHECKED = ("verified", "plausible", "mismatch")  # the verdicts that rest on a comparison
