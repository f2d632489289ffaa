"""A worksheet's XML as raw cells.

calamine reads error cells and unsaved formulas as empty and holds a sheet as a dense grid; openpyxl is
ten times slower. So XML in the form that spreadsheets write is cut up by polars, and any other form
goes through a real XML parser.
"""

import html
import re
from collections.abc import Generator, Iterator
from contextlib import closing
from xml.etree.ElementTree import Element, ParseError, fromstring

import polars as pl

from spectrum_audit.ingest.blob import damaged
from spectrum_audit.ingest.workbook.rich_text import Font, marked
from spectrum_audit.ingest.workbook.xml_parts import Part, children, local
from spectrum_audit.wording.counts import column_letters, column_position
from spectrum_audit.wording.sentences import say

# `kind` and `style` are the cell's `t` and `s`; `formula` is null unless the cell has one.
RAW_CELLS = pl.Schema(
    {
        "row": pl.Int64,
        "letters": pl.String,
        "kind": pl.String,
        "style": pl.String,
        "value": pl.String,
        "formula": pl.String,
    }
)
RawFrames = Generator[tuple[pl.DataFrame, float], None, None]

_XML = pl.col("xml")
_BODY = pl.col("body")
_ATTRIBUTES = r'^(?: [A-Za-z0-9:]+="[^"]*")* ?/?$'
_VALUE = r"<v(?:\s[^>]*[^/>])?>([^<]*)"
_INLINE_STRING = r"(?s)<is(?:\s[^>]*)?>(.*)</is>"
_FORMULA = r"<f(?:\s[^>]*)?/?>([^<]*)"
_REFERENCE = re.compile(r"\$?([A-Za-z]{1,7})\$?([0-9]{1,9})")
_ENTITY = re.compile(r"&(?:#x[0-9A-Fa-f]{1,6}|#[0-9]{1,7}|[a-z]+);")
_OTHER_ENCODING = re.compile(rb"(?i)<\?xml[^>]*encoding=.(?!utf-8)")


class UnusualXmlError(Exception):
    """The XML is not in the form that the quick reader is sure of."""


def _character(entity: re.Match[str]) -> str:
    return html.unescape(entity[0])


def _unescaped(text: pl.Series) -> pl.Series:
    escaped = text.str.contains("&", literal=True).fill_null(False)
    if not escaped.any():
        return text
    if text.str.contains("&#", literal=True).any():
        return text.replace({old: _ENTITY.sub(_character, old) for old in text.filter(escaped).unique()})
    return text.str.replace_many({"&amp;": "&", "&lt;": "<", "&gt;": ">", "&quot;": '"', "&apos;": "'"})


def _item_texts(items: pl.Series) -> pl.Series:
    """The text of string items that are not plain. Few are, so each distinct one gets a real parser."""
    try:
        texts = {xml: _item_text(fromstring(f"<item>{xml}</item>")) for xml in items.drop_nulls().unique()}
    except ParseError as error:
        raise UnusualXmlError from error
    return items.replace(texts) if texts else items


def _pieces(xml: bytes, separator: str) -> pl.DataFrame:
    """What follows each `separator`."""
    if b"\r" in xml:  # XML reads every literal line end as LF
        xml = xml.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    try:
        whole = pl.Series("xml", [xml]).cast(pl.String)
    except pl.exceptions.PolarsError as error:
        raise UnusualXmlError from error
    # Split at the rare character, not at the one that every tag has.
    if any(piece.endswith(b"<") for mark in (b"!", b"?") if mark in xml for piece in xml.split(mark)):
        raise UnusualXmlError
    return whole.str.split(separator).explode().slice(1).to_frame()


def _sections(part: Part, size: int, root: bytes, item_end: bytes) -> Iterator[tuple[bytes, float]]:
    """The content of the element `root`, in pieces that end with a whole item."""
    pending = b""
    done = 0
    total = max(part.size, 1)
    closing_tag = b"</" + root + b">"
    with closing(part.chunks(max(size, 4096))) as chunks:
        for chunk in chunks:
            if not done:
                opening = re.search(b"<" + root + rb"(?:\s[^>]*[^/])?>", chunk)
                if not opening or _OTHER_ENCODING.search(chunk[:200]) or b"<!" in chunk[: opening.start()]:
                    raise UnusualXmlError
                pending = chunk[opening.end() :]
            else:
                pending += chunk
            done += len(chunk)
            if (cut := pending.rfind(item_end)) >= 0:
                cut += len(item_end)
                yield pending[:cut], done / total
                pending = pending[cut:]
            part.check_element_size(len(pending))
    rest, is_closed, _ = pending.partition(closing_tag)
    if not is_closed or b"</" in rest:
        raise UnusualXmlError


def _split_cells(xml: bytes) -> pl.DataFrame:
    """Cut each `<c r="B7" s="1"><v>5</v></c>` into its `reference`, other `attributes` and `body`."""
    tag_and_body = _XML.str.splitn(">", 2).struct.rename_fields(["tag", "body"])
    cells = _pieces(xml, "<c").select(tag_and_body.struct.unnest())
    tag_parts = pl.col("tag").str.splitn('"', 3).struct.rename_fields(["first", "reference", "attributes"])
    cells = cells.with_columns(tag_parts.struct.unnest())
    if not (cells["first"] == " r=").all():  # attributes in another order, or rich text with its <color>
        raise UnusualXmlError
    return cells


def _attribute(name: str, distinct: pl.Series) -> pl.Expr:
    """One attribute of each cell. Cells share a handful of `distinct` ones, so only those are searched."""
    return pl.lit(distinct.str.extract(f' {name}="([^"]*)"')).gather(pl.col("attributes_number"))


def _plain_content(*, has_inline_strings: bool) -> pl.Expr:
    """What follows the opening `<v>` or `<is><t>` of a cell that has only that; null for any other cell."""
    is_value = _BODY.str.starts_with("<v>")
    value = _BODY.str.slice(len("<v>"))
    if not has_inline_strings:
        return pl.when(is_value).then(value)
    # An inline string outweighs a value beside it, and may go on in runs.
    is_outweighed = pl.col("kind").eq_missing("inlineStr") & _BODY.str.contains("<is", literal=True)
    is_text = _BODY.str.starts_with("<is><t>") & ~_BODY.str.contains("<r[ >]")
    text = _BODY.str.slice(len("<is><t>"))
    return pl.when(is_value & ~is_outweighed).then(value).when(is_text).then(text)


def _quick_cells(xml: bytes) -> pl.DataFrame:
    """The `RAW_CELLS` of some rows, with the XML of each inline string that is not plain as `item`."""
    cells = _split_cells(xml)
    distinct = cells["attributes"].unique()
    if distinct.null_count() or not distinct.str.contains(_ATTRIBUTES).all():
        raise UnusualXmlError
    has_inline_strings = distinct.str.contains("inlineStr", literal=True).any()
    reference = pl.col("reference")
    filled = cells.lazy().filter(~pl.col("tag").str.ends_with("/"))
    filled = filled.with_columns(
        attributes_number=pl.col("attributes").cast(pl.Enum(distinct)).to_physical(),
        letters=reference.str.strip_chars_end("0123456789"),
    )
    filled = filled.with_columns(kind=_attribute("t", distinct), style=_attribute("s", distinct))
    filled = filled.with_columns(plain=_plain_content(has_inline_strings=has_inline_strings))
    # Patterns are slow, so they see only the few cells that are not plain.
    filled = filled.with_columns(other=pl.when(pl.col("plain").is_null()).then(_BODY))
    other = pl.col("other")
    plain_value = pl.col("plain").str.splitn("<", 2).struct.field("field_0")
    other_value = pl.when(~other.str.contains("<is[ >]")).then(other).str.extract(_VALUE)
    return filled.select(
        row=reference.str.slice(pl.col("letters").str.len_bytes()).cast(pl.Int64, strict=False),
        letters="letters",
        kind="kind",
        style="style",
        value=pl.coalesce(plain_value, other_value),
        item=other.str.extract(_INLINE_STRING),
        formula=other.str.extract(_FORMULA),
    ).collect(engine="in-memory")


def _quick_frames(part: Part, size: int) -> RawFrames:
    for xml, fraction in _sections(part, size, b"sheetData", b"</row>"):
        cells = _quick_cells(xml)
        if cells["row"].has_nulls():
            raise UnusualXmlError
        value = _unescaped(cells["value"]).fill_null(_item_texts(cells["item"])).fill_null("")
        yield cells.drop("item").with_columns(value, _unescaped(cells["formula"])), fraction


def font_of(properties: Element) -> Font:
    stored = {local(part.tag): part.get("val", "true") for part in properties}
    return Font(stored.get("strike") in ("1", "true"), stored.get("vertAlign") == "superscript")


def _item_text(item: Element) -> str:
    return "".join(text.text or "" for text in children(item, "t")) + "".join(
        marked(text.text or "", next(map(font_of, children(run, "rPr")), None))
        for run in children(item, "r")
        for text in children(run, "t")
    )


def _parsed_frames(part: Part, size: int) -> RawFrames:
    cells: list[tuple[object, ...]] = []
    number = 0
    try:
        for row in part.elements("row"):
            number = int(row.get("r") or number + 1)
            letters = ""
            for cell in children(row, "c"):
                if reference := _REFERENCE.fullmatch(cell.get("r", "")):
                    letters = reference[1].upper()
                    number = int(reference[2])
                else:
                    letters = column_letters(column_position(letters) + 1)
                texts = [*map(_item_text, children(cell, "is"))] or [
                    v.text or "" for v in children(cell, "v")
                ]
                formula = next((f.text or "" for f in children(cell, "f")), None)
                cells.append((number, letters, cell.get("t"), cell.get("s"), "".join(texts), formula))
            if len(cells) * 100 > size:
                yield pl.DataFrame(cells, RAW_CELLS, orient="row"), 0.0
                cells = []
    except ValueError as error:
        raise damaged(
            part.workbook, say("{path} has a bad reference in or after row {row}", path=part.path, row=number)
        ) from error
    yield pl.DataFrame(cells, RAW_CELLS, orient="row"), 1.0


def raw_cells(part: Part, size: int) -> RawFrames:
    """A sheet's cells in frames of whole rows, each with the fraction of the sheet read so far."""
    last_row = 0
    try:
        for cells, fraction in _quick_frames(part, size):
            last_row = cells["row"][-1] if cells.height else last_row
            yield cells, fraction
    except UnusualXmlError:
        for cells, fraction in _parsed_frames(part, size):
            yield cells.filter(pl.col("row") > last_row), fraction


def shared_strings(part: Part, size: int) -> pl.Series:
    try:
        found = [pl.Series("xml", [], pl.String)]
        for xml, _ in _sections(part, size, b"sst", b"</si>"):
            items = _pieces(xml, "<si")
            plain = _XML.str.extract(r"^><t(?: [^<>]*[^/])?>([^<]*)</t>(?:<phoneticPr[^<>]*>)?</si>")
            items = items.with_columns(plain=plain)
            others = items.select(pl.when(pl.col("plain").is_null()).then(_XML).str.extract("(?s)>(.*)</si>"))
            found.append(_unescaped(items["plain"]).fill_null(_item_texts(others.to_series())).fill_null(""))
        return pl.concat(found, rechunk=True)
    except UnusualXmlError:
        return pl.Series("xml", [_item_text(item) for item in part.elements("si")], pl.String)
