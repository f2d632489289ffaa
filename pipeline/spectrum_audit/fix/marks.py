"""Marking a corrected cell of a workbook, with a fill and a note of what it held."""

import re
from collections.abc import Iterator, Mapping, Sequence

from spectrum_audit.fix.markup import (
    PREFIX,
    Package,
    attribute,
    element,
    in_prefix,
    text_element,
    text_in,
    with_attribute,
    with_child,
)
from spectrum_audit.ingest.workbook.package import links, listing_of_links
from spectrum_audit.ingest.workbook.xml_parts import Part
from spectrum_audit.version import NAME
from spectrum_audit.wording.counts import column_letters

_FILL = '<fill><patternFill patternType="solid"><fgColor rgb="FFFFF2A6"/></patternFill></fill>'
_RESERVED_FILLS = 2  # Excel takes the first two for "none" and "gray125", whatever they say
_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_TYPES = "application/vnd.openxmlformats-officedocument"
_NO_NOTES = f'<comments xmlns="{_MAIN}"><authors/><commentList/></comments>'
_VML = (
    'xmlns:v="urn:schemas-microsoft-com:vml" xmlns:o="urn:schemas-microsoft-com:office:office" '
    'xmlns:x="urn:schemas-microsoft-com:office:excel"'
)
_SHAPES_IN_BLOCK = 1024  # Excel numbers a workbook's shapes in blocks, and each drawing lists its own
_NO_SHAPES = f'<xml {_VML}><o:shapelayout v:ext="edit"><o:idmap v:ext="edit" data=""/></o:shapelayout></xml>'
_BLOCKS = re.compile(r"""(idmap\b[^<>]*?\bdata=["'])([0-9, ]*)""")
_TEXT_BOX = "_x0000_t202"
_SHAPE_TYPE = (
    f'<v:shapetype {_VML} id="{_TEXT_BOX}" coordsize="21600,21600" o:spt="202" '
    'path="m,l,21600r21600,l21600,xe">'
    '<v:stroke joinstyle="miter"/><v:path gradientshapeok="t" o:connecttype="rect"/></v:shapetype>'
)
_SHAPE = (
    f'<v:shape {_VML} id="_x0000_s{{number}}" type="#{_TEXT_BOX}" fillcolor="#ffffe1" o:insetmode="auto" '
    'style="position:absolute;width:144pt;height:60pt;visibility:hidden"><v:textbox/>'
    '<x:ClientData ObjectType="Note"><x:MoveWithCells/><x:SizeWithCells/>'
    "<x:Anchor>{left}, 15, {row}, 2, {right}, 15, {bottom}, 2</x:Anchor><x:AutoFill>False</x:AutoFill>"
    "<x:Row>{row}</x:Row><x:Column>{column}</x:Column></x:ClientData></v:shape>"
)
# The elements of a sheet that must follow the one which names its notes' shapes.
_AFTER_SHAPES = "legacyDrawingHF|drawingHF|picture|oleObjects|controls|webPublishItems|tableParts|extLst"


class Fills:
    """The styles of marked cells: each is a cell's own style, with the fill added."""

    def __init__(self, package: Package, path: str | None) -> None:
        self._package = package
        self._path = path or ""
        self._marked: dict[int, int] = {}
        self._fill: int | None = None

    def marked(self, style: int, is_date: bool) -> int:
        """The number of a style like this one, with the fill, and showing a number where it showed a date.

        A workbook with no styles gets no fill.
        """
        if style not in self._marked:
            self._marked[style] = self._add_style(style, is_date) if self._path in self._package else style
        return self._marked[style]

    def _add_style(self, style: int, is_date: bool) -> int:
        listing = element("cellXfs").search(self._package[self._path])
        styles = list(element("xf").finditer(listing["content"] or "")) if listing else []
        if style >= len(styles) or not element("fills").search(self._package[self._path]):
            return style
        if self._fill is None:
            self._fill = self._add_fill()
        attributes = with_attribute(styles[style]["attributes"], "fillId", self._fill)
        if is_date:
            attributes = with_attribute(attributes, "numFmtId", 0)
        marked = f"<xf{with_attribute(attributes, 'applyFill', 1)}>{styles[style]['content'] or ''}</xf>"
        self._package[self._path] = with_child(self._package[self._path], "cellXfs", marked)
        return len(styles)

    def _add_fill(self) -> int:
        xml = self._package[self._path]
        fills = element("fills").search(xml)
        assert fills
        earlier = len(element("fill").findall(fills["content"] or ""))
        number = max(earlier, _RESERVED_FILLS)
        for _ in range(earlier, number + 1):
            xml = with_child(xml, "fills", _FILL)
        self._package[self._path] = xml
        return number


def add_notes(package: Package, sheet: Part, notes: Mapping[tuple[int, int], str]) -> None:
    """Add each text to the note of the cell at that row and position, or give the cell one."""
    if "[Content_Types].xml" not in package or _MAIN not in package[sheet.path][:4096]:  # as in Strict OOXML
        return
    path = _notes_part(package, sheet)
    xml = package[path]
    author = len(element("author").findall(xml))
    waiting = {f"{column_letters(position)}{row}": (row, position) for row, position in notes}

    def with_addition(note: re.Match[str]) -> str:
        place = waiting.pop(attribute(note["attributes"], "ref") or "", None)
        return _with_run(note[0], "\n" + notes[place]) if place else note[0]

    xml = element("comment").sub(with_addition, xml)
    new_notes = "".join(
        f'<comment ref="{name}" authorId="{author}"><text>{text_element(notes[place])}</text></comment>'
        for name, place in waiting.items()
    )
    package[path] = with_child(
        with_child(xml, "authors", f"<author>{NAME}</author>"), "commentList", new_notes
    )
    if waiting:
        _add_shapes(package, _shapes_part(package, sheet), list(waiting.values()))


def _add_shapes(package: Package, drawing: str, places: Sequence[tuple[int, int]]) -> None:
    """Give each new note the box in which it is shown."""
    first_block = max(_blocks_in_use(package), default=0) + 1
    first_number = first_block * _SHAPES_IN_BLOCK + 1
    shapes = "".join(
        _SHAPE.format(number=number, row=row - 1, column=at, left=at + 1, right=at + 3, bottom=row + 3)
        for number, (row, at) in enumerate(places, first_number)
    )
    blocks = map(str, range(first_block, first_block + len(places) // _SHAPES_IN_BLOCK + 1))
    xml = _BLOCKS.sub(
        lambda old: old[1] + ",".join(filter(None, (old[2], *blocks))), package[drawing], count=1
    )
    is_type_defined = re.search(rf"""\bid=["']{_TEXT_BOX}["']""", xml)
    before, end, after = xml.rpartition("</")
    package[drawing] = before + ("" if is_type_defined else _SHAPE_TYPE) + shapes + end + after


def _blocks_in_use(package: Package) -> Iterator[int]:
    for path in package.paths_ending(".vml"):
        xml = package[path]
        yield from (
            int(block) for _, listed in _BLOCKS.findall(xml) for block in re.findall("[0-9]+", listed)
        )
        yield from (int(number) // _SHAPES_IN_BLOCK for number in re.findall("_x0000_s([0-9]+)", xml))


def _with_run(note: str, text: str) -> str:
    """A note with more text at its end. Plain text stays plain, since a reader may take only one kind."""
    if element("r").search(note):
        return with_child(note, "text", f"<r>{text_element(text)}</r>")
    return element("t").sub(
        lambda old: in_prefix(text_element(text_in(old[0]) + text), old["prefix"]), note, count=1
    )


def _notes_part(package: Package, sheet: Part) -> str:
    has_links = listing_of_links(sheet.path) in package
    for kind, part in links(sheet).values() if has_links else ():
        if kind == "comments" and part.path in package:
            return part.path
    path = package.unused_path("xl/comments{}.xml")
    package[path] = _NO_NOTES
    package.declare(path, f"{_TYPES}.spreadsheetml.comments+xml")
    package.link(sheet.path, path, f"{_LINKS}/comments")
    return path


def _shapes_part(package: Package, sheet: Part) -> str:
    xml = package[sheet.path]
    cells_end = re.search(rf"</({PREFIX})sheetData\s*>", xml)
    assert cells_end
    if named := element("legacyDrawing").search(xml, cells_end.end()):
        return links(sheet)[attribute(named["attributes"], f"{PREFIX}id") or ""].part.path
    path = package.unused_path("xl/drawings/vmlDrawing{}.vml")
    package[path] = _NO_SHAPES
    package.declare(path, f"{_TYPES}.vmlDrawing")
    link_id = package.link(sheet.path, path, f"{_LINKS}/vmlDrawing")
    reference = f'<{cells_end[1]}legacyDrawing xmlns:r="{_LINKS}" r:id="{link_id}"/>'
    place = _place_of_shapes(xml, cells_end.end())
    package[sheet.path] = xml[:place] + reference + xml[place:]
    return path


def _place_of_shapes(xml: str, start: int) -> int:
    """Where the reference to a sheet's shapes belongs: before the first child that must follow it."""
    depth = 0
    for tag in re.compile(rf"<(/?){PREFIX}([\w.-]+)[^>]*?(/?)>").finditer(xml, start):
        is_end = bool(tag[1])
        if depth == 0 and (is_end or re.fullmatch(f"{_AFTER_SHAPES}|AlternateContent", tag[2])):
            return tag.start()
        if not tag[3]:
            depth += -1 if is_end else 1
    return len(xml)
