"""What is worked out about each emission before any rule looks at it, step by step."""

from collections.abc import Callable
from typing import NamedTuple

import polars as pl

from spectrum_audit.normalise.emissions import Context
from spectrum_audit.rules.bands import with_bands
from spectrum_audit.rules.comparisons import with_formula, with_stored_width
from spectrum_audit.rules.invalid import without_invalid
from spectrum_audit.rules.modulations import with_class_fit, with_rate_conflicts
from spectrum_audit.rules.precedence import with_own_evidence
from spectrum_audit.rules.systems import with_system_fit
from spectrum_audit.rules.usual import with_usual_widths


class Step(NamedTuple):
    work_out: Callable[[pl.DataFrame, Context], pl.DataFrame]
    adds: tuple[str, ...]  # any other column that it makes is dropped


FORMULA_STEP = Step(
    with_formula,
    adds=(
        "variant",  # the one that decides, by its place in `VARIANTS`
        "agreement",
        "computed_hz",
        "from_hz",  # the span that is plausible
        "to_hz",
        "formula_hz",  # its figure if that may be suggested, even for a designator that is malformed
        "is_only_bound",  # it rests on part of the data
        "is_nearest_to_formula",  # of a cell's designators, the one to report
        "parameters_fit_another",  # the parameters belong to another designator of the row
    ),
)
# A step sees the emission as it was read, but for its invalid values, and what the steps before it add.
STEPS = (
    Step(with_stored_width, adds=("stored_agrees", "is_nearest_to_width", "width_fits_another")),
    Step(with_rate_conflicts, adds=("rates_conflict",)),
    Step(with_own_evidence, adds=("has_own_evidence",)),
    Step(with_system_fit, adds=("fits_system", "is_far_from_system", "is_nearest_to_system")),
    Step(with_class_fit, adds=("class_contradicts", "is_first_to_contradict")),
    Step(
        with_bands,
        adds=(
            "is_ruled_out",
            "limit",
            "is_plain_limit",
            "band_use",
            "use_source",
            "band_source",
            "is_practice",
            "no_pairing_fits",
        ),
    ),
    Step(
        with_usual_widths,
        adds=(
            "is_unusual",
            "is_always_reported",
            "looks_slipped",
            "usual_slips",
            "is_standard",
            "is_standard_width",
            "is_lost_in_channel",
        ),
    ),
)


def with_evidence(emissions: pl.DataFrame, context: Context) -> pl.DataFrame:
    """Add the columns of every step. No step can change a column that is there already."""
    emissions = without_invalid(_after(FORMULA_STEP, emissions, context))
    for step in STEPS:
        emissions = _after(step, emissions, context)
    return emissions


def _after(step: Step, emissions: pl.DataFrame, context: Context) -> pl.DataFrame:
    worked = step.work_out(emissions, context)
    return emissions.hstack(worked[list(step.adds)])
