"""Editing a workbook's XML as text, so that all which is not edited stays byte for byte."""

import html
import posixpath
import re
import zipfile
from collections.abc import Iterator
from itertools import count

from spectrum_audit.ingest.text.encoding import wide_encoding
from spectrum_audit.ingest.workbook.package import listing_of_links
from spectrum_audit.ingest.workbook.xlsx import unescaped

PREFIX = r"(?:[\w.-]+:)?"  # a writer may give the usual namespace any prefix
_ATTRIBUTES = r"""(?:[^<>"']|"[^"]*"|'[^']*')*?"""
# Text that only looks like an escape has its underscore escaped.
_NEEDS_ESCAPE = r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)"


def element(name: str) -> re.Pattern[str]:
    """A pattern for a whole element, with its `prefix`, `attributes` and `content`."""
    start = rf"<(?P<prefix>{PREFIX}){name}(?=[\s/>])(?P<attributes>{_ATTRIBUTES})"
    return re.compile(rf"(?s){start}(?:/>|>(?P<content>.*?)</(?P=prefix){name}\s*>)")


def attribute(attributes: str, name: str) -> str | None:
    found = re.search(rf"""(?:^|\s){name}\s*=\s*(["'])(.*?)\1""", attributes)
    return html.unescape(found[2]) if found else None


def with_attribute(attributes: str, name: str, value: object) -> str:
    """The attributes with this one set, or taken out if its value is None."""
    others = re.sub(rf"""\s{name}\s*=\s*(["']).*?\1""", "", attributes)
    return others if value is None else f'{others} {name}="{html.escape(str(value))}"'


def in_prefix(xml: str, prefix: str) -> str:
    """A piece of XML with this prefix on each of its elements."""
    return re.sub(rf"<(/?){PREFIX}", rf"<\g<1>{prefix}", xml)


def with_child(xml: str, parent: str, child: str) -> str:
    """Add a last child to the first element of that name, and count it if the element counts its children."""
    found = element(parent).search(xml)
    assert found
    attributes = found["attributes"]
    if (number := attribute(attributes, "count")) and number.isdecimal():
        attributes = with_attribute(attributes, "count", int(number) + 1)
    tag = found["prefix"] + parent
    whole = f"<{tag}{attributes}>{found['content'] or ''}{in_prefix(child, found['prefix'])}</{tag}>"
    return xml[: found.start()] + whole + xml[found.end() :]


def text_element(text: str) -> str:
    """A `t` element. XML cannot hold a control character, so Excel has an escape for it."""
    escaped = re.sub(_NEEDS_ESCAPE, lambda found: f"_x{ord(found[0]):04X}_", text)
    return f'<t xml:space="preserve">{html.escape(escaped, quote=False)}</t>'


def text_in(xml: str) -> str:
    """The text of every `t` element in a piece of XML."""
    text = html.unescape("".join(found["content"] or "" for found in element("t").finditer(xml)))
    return unescaped(text)


class Package:
    """A workbook's parts, some of them edited or new."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive = archive
        self._names = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        self._edited: dict[str, str] = {}

    def __contains__(self, path: str) -> bool:
        return path.lower() in self._names

    def __getitem__(self, path: str) -> str:
        name = self._names[path.lower()]
        if name in self._edited:
            return self._edited[name]
        data = self.archive.read(name)
        if encoding := wide_encoding(data):
            return re.sub(r"^\ufeff?<\?xml.*?\?>", "", data.decode(encoding))  # it will be written as UTF-8
        return data.decode("utf-8", "surrogateescape")

    def __setitem__(self, path: str, xml: str) -> None:
        self._edited[self._names.setdefault(path.lower(), path)] = xml

    def paths_ending(self, suffix: str) -> list[str]:
        return [path for path in self._names if path.endswith(suffix)]

    def unused_path(self, template: str) -> str:
        """A path such as `xl/comments{}.xml`, with the first number that no part has."""
        return next(template.format(number) for number in count(1) if template.format(number) not in self)

    def link(self, owner: str, path: str, kind: str) -> str:
        """Make a part refer to another, and give the id by which it does."""
        folder = posixpath.dirname(owner)
        listing = listing_of_links(owner)
        if listing not in self:
            self[listing] = (
                '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"/>'
            )
        link_id = next(f"rId{number}" for number in count(1) if f"rId{number}" not in self[listing])
        link = f'<Relationship Id="{link_id}" Type="{kind}" Target="{posixpath.relpath(path, folder)}"/>'
        self[listing] = with_child(self[listing], "Relationships", link)
        return link_id

    def declare(self, path: str, content_type: str) -> None:
        """Say what kind of part a new one is."""
        override = f'<Override PartName="/{path}" ContentType="{content_type}"/>'
        self["[Content_Types].xml"] = with_child(self["[Content_Types].xml"], "Types", override)

    def parts(self) -> Iterator[tuple[str, bytes]]:
        """Every part as it now is, in the original order."""
        for name in self._names.values():
            is_edited = name in self._edited
            yield (
                name,
                self._edited[name].encode("utf-8", "surrogateescape")
                if is_edited
                else self.archive.read(name),
            )
