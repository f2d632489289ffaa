"""The words that registers use, in every language at once. `languages/en.toml` explains the tables."""

import re
import tomllib
import unicodedata
from collections.abc import Iterable
from functools import cache
from importlib.resources import files

_FILES = sorted(files("spectrum_schemas").joinpath("languages").iterdir(), key=lambda path: path.name)
LANGUAGES = {path.name.removesuffix(".toml"): tomllib.loads(path.read_text("utf-8")) for path in _FILES}
# From each form of a character to the one that stands for them all.
_SAME = {ord(first): other for language in LANGUAGES.values() for first, other in language.get("same", ())}


def folded(text: str) -> str:
    """One spelling, whatever the case, the accents and the form of the characters."""
    if text.isascii():
        return text.lower()
    letters = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return unicodedata.normalize("NFC", letters).lower().translate(_SAME)


def listed_words(table: str, key: str) -> list[str]:
    return list(
        dict.fromkeys(
            word for language in LANGUAGES.values() for word in language.get(table, {}).get(key, ())
        )
    )


@cache
def words(table: str, key: str) -> tuple[str, ...]:
    """A list of the vocabulary, in lower case and in each form, for comparing with cells as they are."""
    lower = [word.lower() for word in listed_words(table, key)]
    return tuple(dict.fromkeys([*lower, *(word.translate(_SAME) for word in lower)]))


def any_word(choices: Iterable[str]) -> str:
    """A pattern for these words, the longest first, that both `re` and polars read."""
    escaped = (
        re.sub(r"[\\.+*?()|\[\]{}^$]", r"\\\g<0>", word) for word in sorted(choices, key=len, reverse=True)
    )
    return f"(?:{'|'.join(escaped)})"


def is_unspaced(word: str) -> bool:
    """Whether it is in a script that puts no spaces around words."""
    return unicodedata.east_asian_width(word[0]) == "W"


NO_VALUE = words("cells", "no_value")
NO_FIGURE = (*words("cells", "undecided"), *words("cells", "no_figure"))


def is_ditto_mark(text: str) -> bool:
    return text.strip().lower() in words("cells", "ditto")
