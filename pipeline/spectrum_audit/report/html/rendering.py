"""Filling a template. Whatever it prints is escaped, and its control characters are spelt out."""

from base64 import b64encode
from functools import cache
from hashlib import sha256
from importlib.resources import files
from typing import TYPE_CHECKING, BinaryIO

from spectrum_audit.report import phrases
from spectrum_audit.wording.counts import frequency_text, listed, percent
from spectrum_audit.wording.language import spoken
from spectrum_audit.wording.printable import visible
from spectrum_audit.wording.sentences import joined, say, say_count, titled, translated

if TYPE_CHECKING:
    import jinja2

LONGEST_TEXT = 600


def asset(name: str) -> str:
    return files(__package__).joinpath("templates", name).read_text("utf-8").replace("\r\n", "\n")


def has_asset(name: str) -> bool:
    return files(__package__).joinpath("templates", name).is_file()


def _digest(text: str) -> str:
    return b64encode(sha256(text.encode()).digest()).decode()


def _shown(value: object) -> object:
    if isinstance(value, str) and not hasattr(value, "__html__"):
        return visible(value, LONGEST_TEXT)
    return "" if value is None else f"{value:,}" if isinstance(value, int) else value


@cache
def _environment() -> "jinja2.Environment":
    import jinja2  # slow to load, and only these pages need it

    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(asset),
        autoescape=True,
        optimized=False,  # folding constants takes longer than it saves
        finalize=_shown,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    filters = (visible, listed, percent, translated, titled, joined)
    environment.filters.update({f.__name__: f for f in filters}, digest=_digest, hertz=frequency_text)
    environment.globals.update(say=say, say_count=say_count, phrases=phrases, zip=zip)
    return environment


def render(template: str, file: BinaryIO, **values: object) -> None:
    for piece in _environment().get_template(template).generate(language=spoken(), **values):
        file.write(piece.encode("utf-8", "replace"))
