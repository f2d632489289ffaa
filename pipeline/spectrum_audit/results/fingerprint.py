"""What identifies a finding from one run to the next."""

from hashlib import sha256

import polars as pl

from spectrum_audit.rules.former import BETWEEN_FAULTS, BETWEEN_PARTS

_DIGITS = 20


def former_fingerprints(findings: pl.DataFrame) -> pl.DataFrame:
    """Each `fingerprint` that an earlier release may have given a finding, with that finding's `index`."""
    faults = findings.select("index", "licence_id", pl.col("former").str.split(BETWEEN_FAULTS)).explode(
        "former"
    )
    parts = pl.col("former").str.splitn(BETWEEN_PARTS, 2).struct.rename_fields(["rule", "identity"])
    named = faults.drop_nulls("former").with_columns(parts).unnest("former")
    return named.select("index", fingerprints(named))


def fingerprints(findings: pl.DataFrame) -> pl.Series:
    """SHA-256 of the licence, the rule and the values at fault. Baselines hold these: never change them."""
    parts = (pl.col("licence_id").str.strip_chars(), pl.col("rule"), pl.col("identity"))
    keys = findings.select(pl.concat_str((part.fill_null("") for part in parts), separator="\x1f"))
    # polars' own hash differs between its versions.
    digests = [sha256(key).digest() for key in keys.to_series().cast(pl.Binary).to_list()]
    return pl.Series("fingerprint", digests, pl.Binary).bin.head(_DIGITS // 2).bin.encode("hex")
