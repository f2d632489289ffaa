"""OpenDocument's number styles, as the format codes that the other workbooks have."""

import re
from functools import cache
from xml.etree.ElementTree import Element

from spectrum_audit.ingest.workbook.number_formats import if_it_matters
from spectrum_audit.ingest.workbook.rich_text import Font
from spectrum_audit.ingest.workbook.xml_parts import attributes, children, local

STYLE_ELEMENTS = ("style", "number-style", "percentage-style", "currency-style")
_DEEPEST_PARENT = 10


class Styles:
    def __init__(self) -> None:
        self._cell_styles: dict[str, dict[str, str]] = {}
        self._codes: dict[str, str] = {}
        self._conditions: dict[str, list[tuple[str, str]]] = {}
        self._text_styles: dict[str, dict[str, str]] = {}
        self.hidden_sheets: set[str] = set()
        self.format_of = cache(self._format_of)

    def add(self, element: Element) -> None:
        name = attributes(element).get("name", "")
        if local(element.tag) == "style":
            self._cell_styles[name] = attributes(element)
            self._text_styles[name] = next(map(attributes, children(element, "text-properties")), {})
            if any(
                attributes(part).get("display") == "false" for part in children(element, "table-properties")
            ):
                self.hidden_sheets.add(name)
            return
        ending = "%" if local(element.tag) == "percentage-style" else ""
        self._codes[name] = "".join(map(_code, element)) + ending
        maps = map(attributes, children(element, "map"))
        self._conditions[name] = [
            (m.get("condition", "").removeprefix("value()"), m.get("apply-style-name", "")) for m in maps
        ]

    def font_of(self, style: str, outer: Font) -> Font:
        own = self._text_styles.get(style, {})
        lines = {own[key] for key in ("text-line-through-style", "text-line-through-type") if key in own}
        position = own.get("text-position")
        return Font(
            "none" not in lines if lines else outer.is_struck,
            outer.is_raised if position is None else bool(re.match("super|[1-9]", position)),
        )

    def _format_of(self, cell_style: str) -> str | None:
        style = self._cell_styles.get(cell_style, {})
        for _ in range(_DEEPEST_PARENT):
            if "data-style-name" not in style:
                style = self._cell_styles.get(style.get("parent-style-name", ""), {})
        name = style.get("data-style-name", "")
        sections = [f"[{test}]{self._codes.get(other, '')}" for test, other in self._conditions.get(name, ())]
        return if_it_matters(";".join([*sections, self._codes.get(name, "")]))


def _code(part: Element) -> str:
    stored = attributes(part)
    if local(part.tag) in ("text", "currency-symbol"):
        return _literal(part.text)
    if local(part.tag) != "number":
        return "#" if local(part.tag).endswith(("number", "fraction")) else ""
    digits = ["0"] * min(int(stored.get("min-integer-digits", 1)), 30) or ["#"]
    for text in children(part, "embedded-text"):  # its position counts digits from the right
        at = max(len(digits) - int(attributes(text).get("position", 0)) - 1, 0)
        digits[at] += _literal(text.text)
    commas = "," * (len(stored.get("display-factor", "1").partition(".")[0]) // 3)
    is_whole = stored.get("decimal-places") == "0" and stored.get("grouping") != "true"
    return "".join(digits) + ("" if is_whole else ".#") + commas


def _literal(text: str | None) -> str:
    return "".join(f"\\{character}" for character in text or "")
