"""Which elements of a web page are hidden, struck through or raised, as far as that is certain."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from selectolax.lexbor import LexborHTMLParser


class Look(NamedTuple):
    by_nature: str  # selects the elements that have it without any style
    declaration: str  # a pattern for the style that gives it to others


STRUCK = Look("s, strike, del", r"text-decoration[\w-]*\s*:[^;]*line-through")
RAISED = Look("sup", r"vertical-align\s*:\s*super")
_HIDDEN = Look("[hidden]", r"display\s*:\s*none|visibility\s*:\s*(?:hidden|collapse)")
_SHOWN = r"display\s*:\s*+(?!none)|visibility\s*:\s*visible"
_COMMENT = r"(?s)/\*.*?\*/|<!--|-->"
_CONDITIONAL_BLOCK = r"@[^{}]*+\{(?:[^{}]*+\{[^{}]*+\})*+[^{}]*+\}"


def _sheets(page: "LexborHTMLParser", *, is_certain: bool) -> Iterator[str]:
    """The page's style sheets; if `is_certain`, without what holds only in print or on some screens."""
    for node in page.css("style"):
        sheet = re.sub(_COMMENT, "", node.text())
        if not is_certain:
            yield sheet
        elif (node.attributes.get("media") or "all").strip().lower() in ("all", "screen"):
            yield re.sub(_CONDITIONAL_BLOCK, "", sheet)


def _styled_inline(page: "LexborHTMLParser", declaration: str) -> set[int]:
    styles = {node.mem_id: (node.attributes["style"] or "").lower() for node in page.css("[style]")}
    return {node for node, style in styles.items() if re.search(declaration, style)}


def _styled_by_sheet(page: "LexborHTMLParser", declaration: str, *, is_certain: bool) -> set[int]:
    found: set[int] = set()
    for rule in " ".join(_sheets(page, is_certain=is_certain)).split("}"):
        selectors, _, body = rule.rpartition("{")
        if re.search(declaration, body.lower()):
            with suppress(Exception):  # a selector that the parser does not know
                found.update(node.mem_id for node in page.css(selectors.rpartition("{")[2].strip()))
    return found


def nodes_with(page: "LexborHTMLParser", look: Look) -> set[int]:
    """The ids of the elements that have this look."""
    by_nature = {node.mem_id for node in page.css(look.by_nature)}
    by_sheet = _styled_by_sheet(page, look.declaration, is_certain=True)
    return by_nature | by_sheet | _styled_inline(page, look.declaration)


def hidden_nodes(page: "LexborHTMLParser") -> set[int]:
    """The ids of the elements that are hidden by their own style, or by a rule that no other may undo."""
    may_be_shown = _styled_by_sheet(page, _SHOWN, is_certain=False) | _styled_inline(page, _SHOWN)
    return (nodes_with(page, _HIDDEN) - may_be_shown) | _styled_inline(page, _HIDDEN.declaration)
