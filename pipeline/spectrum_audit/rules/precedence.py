"""Which rule outranks which, so that one fault gives one finding. No other module knows the order."""

from collections.abc import Collection

import polars as pl

from spectrum_audit.bandwidth.evaluate import BLOCKED, CONTRADICTED, IS_RATE
from spectrum_audit.normalise.emissions import Context
from spectrum_audit.rules.columns import AGREEMENT, CHANNEL, EMISSION_KEY, LOW
from spectrum_audit.settings import Settings

# The rules that doubt a width, the strongest evidence first.
WIDTH_RULES = (
    "bandwidth-mismatch",
    "stored-bandwidth-mismatch",
    "bandwidth-exceeds-channel",
    "rate-mismatch",
    "system-mismatch",
    "bandwidth-implausible",
    "bandwidth-outlier",
    "bandwidth-exceeds-limit",
    "bandwidth-unusual",
)
# The rules that doubt a class, each with those that would only mend the width of that wrong class.
CLASS_RULES = {
    "modulation-mismatch": (
        "bandwidth-mismatch",
        "rate-mismatch",
        "system-mismatch",
        "bandwidth-implausible",
        "bandwidth-outlier",
        "bandwidth-unusual",
    ),
    "class-not-permitted": ("bandwidth-unusual",),
    "class-inconsistent": ("bandwidth-unusual",),
}
_RANKED = (*CLASS_RULES, *WIDTH_RULES)
_RULE = pl.col("rule")


def rank(rule: str) -> int:
    """The rule's place among all rules, the strongest first. Those that have no rivals come last."""
    return _RANKED.index(rule) if rule in _RANKED else len(_RANKED)


def outranked_by(rule: str) -> tuple[str, ...]:
    """The rules that give way to this one."""
    if rule in WIDTH_RULES:
        return WIDTH_RULES[WIDTH_RULES.index(rule) + 1 :]
    return CLASS_RULES.get(rule, ())


def outranking(rule: str) -> list[str]:
    """The rules to which this one gives way."""
    return [other for other in _RANKED if rule in outranked_by(other)]


def outranking_pairs() -> pl.DataFrame:
    """A row for each `rule` and each `stronger` one."""
    pairs = [(weaker, stronger) for stronger in _RANKED for weaker in outranked_by(stronger)]
    return pl.DataFrame(pairs, ["rule", "stronger"], orient="row")


def is_silenced_by_class(rule: str, settings: Settings) -> pl.Expr:
    """Whether a rule that is switched on has found the class wrong, which leaves this one nothing to say."""
    doubters = [other for other in outranking(rule) if other in CLASS_RULES and settings.reports(other)]
    return pl.any_horizontal(False, *doubters)


def with_own_evidence(emissions: pl.DataFrame, context: Context) -> pl.DataFrame:
    """Add whether the row's own figures have spoken, which outranks what is known of other rows.

    Figures that fit always count. Those that do not fit count only if their rule is switched on.
    """
    reports = context.settings.reports
    by_formula = (
        pl.when(AGREEMENT == BLOCKED)
        .then(reports("parameter-invalid"))
        .when((AGREEMENT == CONTRADICTED) & IS_RATE)
        .then(reports("rate-mismatch"))
        .when(AGREEMENT == CONTRADICTED)
        .then(reports("bandwidth-mismatch"))
        .otherwise(AGREEMENT.is_not_null())
    )
    stored_agrees = pl.col("stored_agrees")
    by_stored_width = stored_agrees.is_not_null() & (stored_agrees | reports("stored-bandwidth-mismatch"))
    by_channel = CHANNEL.is_not_null() & ((LOW <= CHANNEL) | reports("bandwidth-exceeds-channel"))
    return emissions.with_columns(
        has_own_evidence=(by_formula | by_stored_width | by_channel).fill_null(False)
    )


def rival_findings(findings: pl.DataFrame) -> pl.DataFrame:
    """The findings that doubt a width which another doubts too.

    Each has its `index`, the `rank` of its rule, and the designator that it thinks was `meant`.
    """
    ranks = {rule: rank(rule) for rule in WIDTH_RULES}
    candidates = findings.with_row_index().select(
        "index",
        *EMISSION_KEY,
        "rule",
        rank=_RULE.replace_strict(ranks, default=None, return_dtype=pl.Int64),
        meant=pl.coalesce("suggestion", "trial"),
    )
    return candidates.drop_nulls("rank").filter(pl.len().over(EMISSION_KEY) > 1)


def speakers_among(rivals: pl.DataFrame) -> pl.DataFrame:
    """For each emission, the strongest finding that has a designator to try."""
    return rivals.drop_nulls("meant").sort("rank").unique(EMISSION_KEY, keep="first")


def silent_among(
    rivals: pl.DataFrame, speakers: pl.DataFrame, tried: pl.DataFrame, errors: Collection[str]
) -> pl.Series:
    """The `index` of each finding that its speaker's designator would mend too.

    `tried` says, for each speaker, which rules fire on that designator. `errors` names the gravest rules.
    """
    rules = [rule for rule in WIDTH_RULES if rule in tried.columns]
    outcomes = speakers.select(*EMISSION_KEY, speaker_rank="rank").hstack(tried[rules])
    still_fires = pl.any_horizontal((rule == _RULE) & pl.col(rule) for rule in rules)
    is_weaker = pl.col("rank") > pl.col("speaker_rank")
    # A stronger rule that has no designator of its own gives way only if it is a mere warning.
    is_stronger_warning = (pl.col("rank") < pl.col("speaker_rank")) & ~_RULE.is_in(list(errors))
    beside_speakers = rivals.join(outcomes, on=EMISSION_KEY)
    return beside_speakers.filter(~still_fires, is_weaker | is_stronger_warning)["index"]
