"""A register's values as the names of folders."""

import hashlib
import re
import sys
import unicodedata
from collections import Counter
from collections.abc import Iterable

from spectrum_schemas.vocabulary import folded

_LONGEST_NAME = 60

_RESERVED = re.compile(r"(?i)(?:con|prn|aux|nul|com[0-9¹²³]|lpt[0-9¹²³])(?: *\..*)?|index\.csv")


def folder_names(values: Iterable[str]) -> dict[str, str]:
    """A name for each value: safe on every system, and distinct even where case and accents are not."""
    encoding = sys.getfilesystemencoding()

    def safe(value: str) -> str:
        writable = unicodedata.normalize("NFC", value).encode(encoding, "replace").decode(encoding)
        name = re.sub(r"[^\w .,&()+-]", "_", writable)[:_LONGEST_NAME].strip(" .-") or "blank"
        return f"_{name}" if _RESERVED.fullmatch(name) else name

    names = {value: safe(value) for value in values}
    uses = Counter(folded(name).casefold() for name in names.values())
    return {
        value: name
        if name == value and uses[folded(name).casefold()] == 1 and not re.search("-[0-9a-f]{8}$", name)
        else f"{name[:50]}-{hashlib.sha256(value.encode()).hexdigest()[:8]}"
        for value, name in names.items()
    }
