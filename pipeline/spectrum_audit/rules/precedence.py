"""Which rule outranks which, so that one fault gives one finding. No other module knows the order."""

import polars as pl

from spectrum_audit.bandwidth.evaluate import BLOCKED, CONTRADICTED, IS_RATE, VERIFIED
from spectrum_audit.normalise.emissions import Context
from spectrum_audit.rules.columns import AGREEMENT, CHANNEL, LOW
from spectrum_audit.rules.comparisons import IS_BY_BOUND

# The rules that doubt a width, the strongest evidence first.
WIDTH_RULES = (
    "bandwidth-mismatch",
    "stored-bandwidth-mismatch",
    "bandwidth-exceeds-channel",
    "rate-mismatch",
    "bandwidth-outside-span",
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
        "bandwidth-outside-span",
        "system-mismatch",
        "bandwidth-implausible",
        "bandwidth-outlier",
        "bandwidth-unusual",
    ),
    "class-not-permitted": ("bandwidth-unusual",),
    "class-inconsistent": ("bandwidth-unusual",),
}
# The rules whose findings a correction may answer. The first that fires on an emission gets it.
CORRECTED_RULES = ("designator-malformed", "modulation-mismatch", *WIDTH_RULES)
RANKED = ("designator-malformed", *CLASS_RULES, *WIDTH_RULES)


def rank(rule: str) -> int:
    """The rule's place among all rules, the strongest first. Those that have no rivals come last."""
    return RANKED.index(rule) if rule in RANKED else len(RANKED)


def outranked_by(rule: str) -> tuple[str, ...]:
    """The rules that give way to this one."""
    if rule in WIDTH_RULES:
        return WIDTH_RULES[WIDTH_RULES.index(rule) + 1 :]
    return CLASS_RULES.get(rule, ())


def outranking(rule: str) -> list[str]:
    """The rules to which this one gives way."""
    return [other for other in RANKED if rule in outranked_by(other)]


def outranking_pairs() -> pl.DataFrame:
    """A row for each `rule` and each `stronger` one, whose finding may stand for it."""
    correcting = [rule for rule in CORRECTED_RULES if outranked_by(rule)]
    pairs = [(weaker, stronger) for stronger in correcting for weaker in RANKED[rank(stronger) + 1 :]]
    pairs += [(weaker, stronger) for stronger, weak in CLASS_RULES.items() for weaker in weak]
    return pl.DataFrame(pairs, ["rule", "stronger"], orient="row").unique()


def with_own_evidence(emissions: pl.DataFrame, context: Context) -> pl.DataFrame:
    """Add whether the row's own figures have spoken, which outranks what is known of other rows.

    Figures that fit always count, unless they give a mere bound. Those that do not fit count only if their
    rule is switched on.
    """
    reports = context.settings.reports
    by_formula = (
        pl.when(AGREEMENT == BLOCKED)
        .then(reports("parameter-invalid"))
        .when(IS_BY_BOUND & (AGREEMENT != CONTRADICTED))
        .then(AGREEMENT == VERIFIED)
        .when(IS_BY_BOUND & (AGREEMENT == CONTRADICTED))
        .then(reports("bandwidth-outside-span"))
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
