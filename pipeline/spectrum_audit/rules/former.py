"""What earlier releases may have called a fault, so that a waiver given then still holds.

A waiver has only a fingerprint, which is made from the rule and the values at fault. So a finding lists each
rule and identity under which it could have been reported, and their fingerprints are tried too.
"""

import polars as pl

from spectrum_audit.bandwidth.evaluate import evaluate_all
from spectrum_audit.rules.columns import CARRIER_HZ, STORED, TIDIED
from spectrum_audit.rules.finding import with_numbers
from spectrum_audit.rules.precedence import CLASS_RULES, WIDTH_RULES

BETWEEN_PARTS = "\x1f"  # a rule and an identity
BETWEEN_FAULTS = "\x1e"
# Fingerprints of rate-mismatch are made from this, so it must not change.
SYMBOL_RATE = pl.coalesce(
    "baud", pl.col("bit_rate") / pl.col("fec_rate").fill_null(1) / pl.col("states").log(2)
)

_IDENTITIES = (
    ("stored-bandwidth-mismatch", with_numbers(STORED)),
    ("bandwidth-exceeds-channel", with_numbers(pl.col("channel_width"))),
    ("rate-mismatch", with_numbers(SYMBOL_RATE)),
    ("system-mismatch", TIDIED + " " + pl.col("system")),
    ("bandwidth-implausible", TIDIED),
    ("bandwidth-implausible", with_numbers(CARRIER_HZ)),
    ("bandwidth-outlier", TIDIED),
    ("bandwidth-exceeds-limit", with_numbers(CARRIER_HZ)),
    ("bandwidth-unusual", TIDIED),
    ("class-not-permitted", with_numbers(CARRIER_HZ)),
)


def successors(rule: str) -> list[tuple[str, str | None]]:
    """The rules that may have taken over a fault from this one, each with the formula if it is only one.

    A waiver that names a rule and a licence holds for them too.
    """
    found: list[tuple[str, str | None]] = []
    if rule in (*CLASS_RULES["modulation-mismatch"], "class-not-permitted"):
        found.append(("modulation-mismatch", None))
    if rule in WIDTH_RULES[WIDTH_RULES.index("system-mismatch") :]:
        found.append(("bandwidth-outside-span", None))
    if rule == "rate-mismatch":
        found.append(("bandwidth-mismatch", "psk-qam"))
    return found


def with_former_faults(faulty: pl.DataFrame, rule: str) -> pl.DataFrame:
    """Add `former`, the list as one text, to emissions on which this rule has fired."""
    if rule == "designator-missing":  # a word such as TBD was a malformed designator
        word = pl.col("cell").str.to_uppercase().str.replace_all(r"\s", "")
        return faulty.with_columns(former=pl.lit("designator-malformed" + BETWEEN_PARTS) + word)
    if rule not in (*WIDTH_RULES, "modulation-mismatch"):
        return faulty
    by_other_rules = [
        pl.lit(other + BETWEEN_PARTS) + identity for other, identity in _IDENTITIES if other != rule
    ]
    faults = pl.concat_str(*by_other_rules, _by_formulas(faulty), separator=BETWEEN_FAULTS, ignore_nulls=True)
    return faulty.with_columns(former=faults)


def _by_formulas(faulty: pl.DataFrame) -> pl.Series:
    """A bandwidth-mismatch by each figure that any formula gives, with the modulation read or unread."""
    numbered = faulty.with_row_index()
    unread = numbered.with_columns(
        pl.lit(None, pl.String).alias("family"),
        pl.when(pl.col("states").ne_missing(pl.col("order"))).then("states"),
    )
    outcomes = pl.concat(evaluate_all(emissions) for emissions in (numbered, unread))
    outcomes = outcomes.with_columns(faulty["designator"].gather(outcomes["index"]))
    fault = pl.lit("bandwidth-mismatch" + BETWEEN_PARTS) + with_numbers(pl.coalesce("computed_hz", "from_hz"))
    faults = outcomes.group_by("index").agg(former=fault.unique().str.join(BETWEEN_FAULTS))
    return numbered[["index"]].join(faults, on="index", how="left", maintain_order="left")["former"]
