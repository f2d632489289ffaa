"""What the workbook's writer cannot do, done to its XML afterwards."""

import re
import zipfile
from collections.abc import Collection, Mapping
from typing import BinaryIO

_COLUMNS = re.compile(rb'<col min="(\d+)" max="(\d+)"([^>]*?)/>')
_FOLDED = b' hidden="1" outlineLevel="1"'


def _finish_sheet(sheet: bytes, folded: Collection[int]) -> bytes:
    def columns(match: re.Match[bytes]) -> bytes:
        return b"".join(
            b'<col min="%d" max="%d"%s%s/>' % (at, at, match[3], _FOLDED if at - 1 in folded else b"")
            for at in range(int(match[1]), int(match[2]) + 1)
        )

    start = sheet.index(b"<sheetData")
    end = sheet.rindex(b"sheetData")
    head = sheet[:start]
    tail = sheet[end:]
    head = head.replace(b"<dimension", b'<sheetPr><pageSetUpPr fitToPage="1"/></sheetPr><dimension')
    if folded:
        head = _COLUMNS.sub(columns, head).replace(b"<sheetFormatPr", b'<sheetFormatPr outlineLevelCol="1"')
    # Without its error message, a drop-down lets any value be typed.
    tail = tail.replace(b' showErrorMessage="1"', b"")
    one_page_wide = b'<pageSetup paperSize="9" orientation="landscape" fitToHeight="0"/>'
    tail = re.sub(rb"<pageMargins[^>]*>", lambda match: match[0] + one_page_wide, tail)
    return b"".join((head, memoryview(sheet)[start:end], tail))


def finish(book: BinaryIO, file: BinaryIO, folded: Mapping[int, Collection[int]], comment: bytes) -> None:
    """Copy the workbook to the file, adding what its writer cannot do.

    `folded` has the places of the columns to fold away, by the place of their sheet; both from 0.
    """
    with (
        zipfile.ZipFile(book) as draft,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as final,
    ):
        final.comment = comment
        for name in draft.namelist():
            sheet = re.fullmatch(r"xl/worksheets/sheet(\d+)\.xml", name)
            part = draft.read(name)
            final.writestr(name, _finish_sheet(part, folded.get(int(sheet[1]) - 1, ())) if sheet else part)
