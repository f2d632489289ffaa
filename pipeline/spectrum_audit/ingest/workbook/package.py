"""Finding the parts of an xlsx or xlsb workbook, by their relationships rather than their usual names."""

import posixpath
import zipfile
from dataclasses import replace
from typing import NamedTuple

from spectrum_audit.ingest import limits
from spectrum_audit.ingest.workbook.xml_parts import Part

_USUAL_PLACES = ("xl/workbook.xml", "xl/workbook.bin")


class Link(NamedTuple):
    kind: str  # as in "worksheet" or "styles"
    part: Part


def listing_of_links(path: str) -> str:
    """The path of the part that lists what this one refers to."""
    folder, name = posixpath.split(path)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def links(part: Part) -> dict[str, Link]:
    """What a part refers to, by the id that it uses."""
    folder = posixpath.dirname(part.path)
    listing = replace(part, path=listing_of_links(part.path))
    found = {}
    for element in listing.elements("Relationship"):
        path = posixpath.normpath(posixpath.join("/", folder, element.get("Target", "").replace("\\", "/")))
        found[element.get("Id", "")] = Link(
            element.get("Type", "").rpartition("/")[2], replace(part, path=path.lstrip("/"))
        )
    return found


def workbook_part(archive: zipfile.ZipFile, name: str) -> Part | None:
    """An archive's main part, or None if it is no workbook."""
    members = {member.replace("\\", "/").lower() for member in archive.namelist()}
    if usual := next((path for path in _USUAL_PLACES if path in members), None):
        return Part(archive, usual, name)
    if not {"_rels/.rels", "[content_types].xml"} <= members:
        return None
    types = b"".join(Part(archive, "[Content_Types].xml", name).chunks(limits.MIB))
    main = (link.part for link in links(Part(archive, "", name)).values() if link.kind == "officeDocument")
    return next(main, None) if b"spreadsheetml" in types or b"ms-excel" in types else None
