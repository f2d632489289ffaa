"""The one stage that decides each faulty emission's correction, and which of its findings stand."""

import polars as pl

from spectrum_audit.bandwidth.evaluate import CONTRADICTED, FORMULA_NAME
from spectrum_audit.normalise.emissions import Context
from spectrum_audit.rules.columns import AGREEMENT, EMISSION_KEY, IS_WELL_FORMED, STATED
from spectrum_audit.rules.correcting.advice import as_stored, with_advice
from spectrum_audit.rules.correcting.candidates import EVERY_FREQUENCY, candidates_for
from spectrum_audit.rules.correcting.causes import KNOWN_MISTAKE, with_causes
from spectrum_audit.rules.correcting.choosing import choices_among
from spectrum_audit.rules.correcting.ordinary import CUSTOMARY_WIDTH, filled_fields, has_odd_figure
from spectrum_audit.rules.correcting.trying import as_bits, bit_of, holding_candidates
from spectrum_audit.rules.judge import Judge, any_of
from spectrum_audit.rules.precedence import CLASS_RULES, CORRECTED_RULES, RANKED, WIDTH_RULES
from spectrum_audit.rules.repairs import with_repairs

CORRECTION = {
    "meant_designator": pl.String,
    "blamed_field": pl.String,
    "meant_factor": pl.Float64,  # by which the blamed field's value is to be multiplied
    "likely_cause": pl.String,
    "advice": pl.String,
}
_MOST_AT_ONCE = 10_000  # emissions; each becomes about ten rows
_MOST_BELOW_CUSTOM = 1.1
_LEAD = pl.col("lead")


class Corrector:
    def __init__(self, judge: Judge, context: Context) -> None:
        self._judge = judge
        self._context = context

    def correct(self, faulty: pl.DataFrame, read: pl.DataFrame, rules: list[str]) -> pl.DataFrame:
        """Add the `CORRECTION`, which is for the finding of the `lead`: the strongest rule that fires.

        `faulty` has a column for each of `rules`. That is made false where the lead's finding stands for it.
        `read` has all the emissions of the same rows, before they were judged.
        """
        ranked = [rule for rule in RANKED if rule in rules]
        leads = (pl.when(rule).then(pl.lit(rule)) for rule in CORRECTED_RULES if rule in rules)
        faulty = with_repairs(faulty).with_columns(
            lead=pl.coalesce(*leads, pl.lit(None, pl.String)),
            found=as_bits({rule: pl.col(rule) for rule in ranked}),
        )
        # A safe repair changes only the spelling, and a text that has no reading has no candidate.
        has_reading = pl.col("repaired").is_not_null() | pl.col("full_class").is_not_null()
        is_open = IS_WELL_FORMED | (has_reading & ~pl.col("is_safe"))
        numbered = faulty.with_row_index("number")
        parts = numbered.filter(_LEAD.is_not_null() & is_open).iter_slices(_MOST_AT_ONCE)
        none = pl.DataFrame(schema={"number": pl.UInt32, "still_fired": pl.UInt32, **CORRECTION})
        corrections = pl.concat([none, *(self._corrections(part, read)[none.columns] for part in parts)])
        corrected = numbered.join(corrections, on="number", how="left", maintain_order="left")
        return corrected.with_columns(_stands(rule, ranked) for rule in ranked).drop("number")

    def _corrections(self, faulty: pl.DataFrame, read: pl.DataFrame) -> pl.DataFrame:
        faulty = _with_facts(faulty.with_row_index("at"), read, self._context)
        unjudged = faulty[EMISSION_KEY].join(read, on=EMISSION_KEY, maintain_order="left")
        candidates = candidates_for(faulty, self._context)
        holding = holding_candidates(candidates, faulty, unjudged, self._judge, self._context)
        chosen = faulty.join(choices_among(holding), on="at", how="left", maintain_order="left")
        field = pl.col("parameter_field")
        blames_one_cell = pl.col("takes_parameter") & (field != EVERY_FREQUENCY)
        chosen = chosen.with_columns(
            meant_designator=pl.when("takes_designator").then("designator_tried"),
            blamed_field=pl.when(blames_one_cell).then(as_stored(field)),
            meant_factor=pl.when(blames_one_cell).then("parameter_factor"),
        )
        return with_advice(with_causes(chosen))


def _with_facts(faulty: pl.DataFrame, read: pl.DataFrame, context: Context) -> pl.DataFrame:
    """Add what the candidates are drawn from and weighed by."""
    if "twin_decades" not in faulty.columns:
        faulty = faulty.with_columns(twin_decades=pl.lit(None, pl.Int64))
    faulty = faulty.join(_other_ends(read, context), on=EMISSION_KEY, how="left", maintain_order="left")
    is_compared = (AGREEMENT == CONTRADICTED) | pl.col("rates_conflict")
    faulty = faulty.with_columns(
        lead_formula=pl.when(is_compared).then(FORMULA_NAME), doubts_width=_LEAD.is_in(WIDTH_RULES)
    )
    # A figure that was worked out from an odd value is no likelier than the designator.
    is_unsure = has_odd_figure(filled_fields(faulty))
    # Nor is one that is much narrower than what offices customarily file.
    is_unsure |= (pl.col("formula_hz") * _MOST_BELOW_CUSTOM < CUSTOMARY_WIDTH).fill_null(False)
    return faulty.with_columns(
        formula_hz=pl.when(~is_unsure).then("formula_hz"),
        # A stored width mostly bears the designator out. Not so if both show the same known mistake.
        width_follows=(pl.col("stored_agrees") & KNOWN_MISTAKE.is_not_null()).fill_null(False),
    )


def _other_ends(read: pl.DataFrame, context: Context) -> pl.DataFrame:
    """For each end of a link, the other's width. One that was merely copied across is no witness."""
    ends = read[[*EMISSION_KEY, "symbols", "stated_hz"]]
    if not context.has_link_ends:
        return ends.clear().select(*EMISSION_KEY, other_end_hz=STATED)
    is_pair = (pl.len() == 2) & (pl.col("group").n_unique() == 2) & (pl.col("symbols").n_unique() == 1)
    other = pl.when(is_pair & (STATED.n_unique() == 2)).then(STATED.reverse()).over("distinct_row")
    return ends.select(*EMISSION_KEY, other_end_hz=other)


def _stands(rule: str, reported: list[str]) -> pl.Expr:
    """Whether a rule's finding is one of its own.

    It is not if what mends the lead's fault mends it too, or if it is about the width of a wrong class.
    """
    is_mended_too = (rule != _LEAD) & ((pl.col("still_fired") & bit_of(rule)) == 0)
    class_rules = [other for other, weaker in CLASS_RULES.items() if rule in weaker and other in reported]
    return pl.col(rule) & ~any_of([is_mended_too, *map(pl.col, class_rules)])


def for_rule(corrected: pl.DataFrame, rule: str) -> pl.DataFrame:
    """The emissions on which a rule has a finding. Only the lead's has the correction."""
    fired = corrected.filter(rule)
    return fired.with_columns(pl.when(rule == _LEAD).then(pl.col(list(CORRECTION))).name.keep())
