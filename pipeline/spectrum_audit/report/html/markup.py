"""Building HTML so that text is escaped unless it is known to be markup."""

from collections.abc import Iterable, Sequence
from html import escape

from spectrum_audit.printable import visible


class Markup(str):
    """HTML that this package made."""


def join(parts: Iterable[object]) -> Markup:
    return Markup("".join(_shown(part) for part in parts if part is not None))


def _shown(part: object) -> str:
    if isinstance(part, Markup):
        return part
    return escape(visible(f"{part:,}" if isinstance(part, int) else str(part), 600))


def tag(name: str, *content: object, **attributes: object) -> Markup:
    """`name` may carry classes, as in "span.chip.error". Underscores in attribute names become hyphens."""
    element, *classes = name.split(".")
    if classes:
        attributes = {"class": " ".join(classes), **attributes}
    written = "".join(f' {key.replace("_", "-")}="{escape(str(value))}"' for key, value in attributes.items())
    return Markup(f"<{element}{written}>{join(content)}</{element}>")


def table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> Markup:
    """A header that starts with # stands over numbers."""
    kinds = [".number" * header.startswith("#") for header in headers]
    head = tag(
        "tr", *(tag(f"th{kind}", header.lstrip("#")) for kind, header in zip(kinds, headers, strict=True))
    )
    body = (
        tag("tr", *(tag(f"td{kind}", cell) for kind, cell in zip(kinds, row, strict=True))) for row in rows
    )
    return tag("div.scroll", tag("table", tag("thead", head), tag("tbody", *body)))
