"""The columns that `read_emissions` hands on to the rules. Any other that it makes on the way is dropped."""

from spectrum_audit.normalise.choices import source_column
from spectrum_audit.normalise.descriptions import OWN_CHANNEL
from spectrum_audit.normalise.modulation import MODULATION_COLUMNS
from spectrum_audit.normalise.parameters import FREQUENCIES
from spectrum_schemas.fields import FIELDS, NUMERIC_FIELDS

_PLACE = (
    "distinct_row",
    "group",  # of columns
    "place",  # among the designators of its cell
)
_DESIGNATOR = (
    "cell",  # the whole text
    "written",  # this designator's part of it; null if it is empty
    "designator",  # that in its tidy form
    "is_well_formed",
    "full_class",  # all its symbols, even if it lacks a bandwidth
    "symbols",  # the three mandatory ones
    "class_number",  # their place among all classes
    "stated_hz",
    "code_number",  # its bandwidth code's place among all codes
    "low_hz",  # the least width that the code stands for
    "agrees_from",  # the widths that count as equal to it
    "agrees_below",
)
_FIGURES = (
    *NUMERIC_FIELDS,  # in base units; null if empty, NaN if invalid
    "synchronised",  # 1 or 0
    FREQUENCIES,
    "range_hz",  # the width of a frequency cell such as 450-470
    OWN_CHANNEL,
    "channel_is_spacing",
    "channel_hz",  # the width that the channel allows
    "deviation_is_shift",  # it is half of a stored shift
    "deviation_is_implied",  # by a deviation ratio
)
_WORDS = (
    "formula",  # the one that the row names
    "system",
    "service",
    "description",
    "modulation",
    *MODULATION_COLUMNS,  # what that text says
    "is_qam_link",
    "worded_fields",  # a bit for each field that was read from a text
    "words",  # those that they were read from
)
_CHOICE = (  # for a row that gives a field several values
    "is_first_choice",
    "has_range",
    "has_too_many_choices",
)
EVERY_EMISSION = (*_PLACE, *_DESIGNATOR, *_FIGURES, *_WORDS, *_CHOICE)
# Which cell gave a field's value. Each is there only if several could have.
SOURCES = tuple(map(source_column, (*FIELDS, OWN_CHANNEL)))
