"""The XML inside a workbook's zip, read without trusting it."""

import zipfile
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from typing import IO, cast
from xml.etree.ElementTree import Element, ParseError, XMLPullParser

from spectrum_audit.errors import AuditError, reason
from spectrum_audit.ingest import limits
from spectrum_audit.ingest.blob import damaged, reading
from spectrum_audit.wording.sentences import say

_DOCTYPES = tuple("<!DOCTYPE".encode(encoding) for encoding in ("ascii", "utf-16-le", "utf-16-be"))
_CHUNK_BYTES = 1 << 16
_LONGEST_ELEMENT = 64 * limits.MIB


def local(name: str) -> str:
    """A name without its namespace, which differs between writers."""
    return name.rpartition("}")[2]


def attributes(element: Element) -> dict[str, str]:
    return {local(name): value for name, value in element.attrib.items()}


def children(element: Element, name: str) -> Iterator[Element]:
    return (child for child in element if local(child.tag) == name)


@dataclass(frozen=True)
class Part:
    archive: zipfile.ZipFile
    path: str
    workbook: str

    @property
    def size(self) -> int:
        return self._info().file_size

    def _info(self) -> zipfile.ZipInfo:
        for info in self.archive.infolist():
            if info.filename.replace("\\", "/").lower() == self.path.lower():
                return info
        raise damaged(self.workbook, say("it has no {path}", path=self.path))

    def open(self) -> IO[bytes]:
        return self.archive.open(self._info())

    def chunks(self, size: int) -> Generator[bytes, None, None]:
        with reading(self.workbook), self.open() as stream:
            while chunk := stream.read(size):
                yield chunk

    def check_element_size(self, size: int) -> None:
        if size > _LONGEST_ELEMENT:
            raise AuditError(
                say(
                    "{file} has a row or text of more than {limit} MiB, far past the limit for a record. "
                    "Remove it, or export the register as CSV.",
                    file=self.workbook,
                    limit=_LONGEST_ELEMENT // limits.MIB,
                )
            )

    def elements(self, *names: str, starts: Iterable[str] = ()) -> Generator[Element, None, None]:
        """Each element of these names once it is whole, and each of `starts` as it opens."""
        parser: XMLPullParser[Element] = XMLPullParser(("start", "end"))
        ancestors: list[Element] = []
        seam = b""
        unfinished = 0
        open_wanted = 0
        try:
            with closing(self.chunks(_CHUNK_BYTES)) as chunks:
                for chunk in chunks:
                    # No spreadsheet writes one, and its entities can expand without bound.
                    if not ancestors and any(doctype in seam + chunk for doctype in _DOCTYPES):
                        raise damaged(self.workbook, say("{path} declares a document type", path=self.path))
                    seam = chunk[-20:]
                    unfinished = unfinished + len(chunk)
                    self.check_element_size(unfinished)
                    parser.feed(chunk)
                    for event, element in cast(Iterator[tuple[str, Element]], parser.read_events()):
                        name = local(element.tag)
                        if event == "start":
                            ancestors.append(element)
                            open_wanted += name in names
                            if name in starts:
                                yield element
                            continue
                        ancestors.pop()
                        if name in names:
                            open_wanted -= 1
                            yield element
                        if ancestors and not open_wanted:
                            ancestors[-1].remove(element)  # or the whole tree would stay in memory
                            unfinished = 0
            parser.close()
        except (ParseError, LookupError, ValueError) as error:
            raise damaged(self.workbook, f"{self.path}: {reason(error)}") from error
