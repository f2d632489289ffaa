"""The names of fields, for a reader who has no manual."""

from spectrum_audit.wording.sentences import translated
from spectrum_schemas.fields import plain_name


def field_in_words(name: str) -> str:
    return plain_name(name) if translated(name) == name else translated(name)
