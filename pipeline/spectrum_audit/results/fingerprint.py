"""What identifies a finding from one run to the next."""

from hashlib import sha256

import polars as pl

_DIGITS = 20


def fingerprints(findings: pl.DataFrame) -> pl.Series:
    """SHA-256 of the licence, the rule and the values at fault. Baselines hold these: never change them."""
    parts = (pl.col("licence_id").str.strip_chars(), pl.col("rule"), pl.col("identity"))
    keys = findings.select(pl.concat_str((part.fill_null("") for part in parts), separator="\x1f"))
    # polars' own hash differs between its versions.
    digests = [sha256(key).digest() for key in keys.to_series().cast(pl.Binary).to_list()]
    return pl.Series("fingerprint", digests, pl.Binary).bin.head(_DIGITS // 2).bin.encode("hex")
