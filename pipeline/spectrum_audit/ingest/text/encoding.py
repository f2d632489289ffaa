"""Which encoding a text file is in, and its bytes as UTF-8."""

import codecs
import re
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing, suppress

from spectrum_audit.errors import AuditError
from spectrum_audit.ingest import limits
from spectrum_audit.ingest.blob import Blob
from spectrum_audit.wording.notes import Overridable
from spectrum_audit.wording.sentences import say
from spectrum_schemas.fields import FIELDS
from spectrum_schemas.vocabulary import folded, listed_words

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
STRAY_BYTES = "spectrum-audit-stray"  # a codec error handler
_WESTERN = "cp1252"
_NOT_LATIN = ("cp950", "gb18030", "cp932", "cp949", "cp1251", "koi8-r")
_CANDIDATES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874", "koi8-r"),
    *("big5hkscs", "gb18030", "cp932", "cp949", "euc_jis_2004"),
)
# A label that could be read as ASCII is not in UTF-16.
# Python's Big5 has either Windows's additions or Hong Kong's.
_AS_IN_BROWSERS = {"utf-16le": "utf-8", "utf-16be": "utf-8", "gbk": "gb18030", "big5": "cp950"}
_EVIDENCE_BYTES = 32_768
_WORD_BEYOND_ASCII = re.compile(rb"[A-Za-z]{0,20}[\x80-\xff][\x40-\x7b\x7d-\xff]*")
_WESTERN_WORD = re.compile(
    r"(?:[ -~]|[À-ÏÑ-ÜßàáâãäåæçèéêëíîïñòóôõöøùúûüœŒµ°ºª\xa0–—‘’“”«»€£§²´·]{1,2}(?![^ -~]))+"
)


def _western_fallback(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.start + 1].decode(_WESTERN, "replace"), error.start + 1


# One byte at a time, so that a stray byte never takes a separator or a line end with it.
codecs.register_error(STRAY_BYTES, _western_fallback)


def wide_encoding(start: bytes) -> str | None:
    """Recognise UTF-16 or UTF-32, by its mark or by the NUL bytes that pad ASCII letters."""
    for mark, name in _MARKS.items():
        if start.startswith(mark):
            return name
    even = start[0:4096:2]
    odd = start[1:4096:2]
    for padding, letters, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if padding.count(0) > len(padding) / 2 and letters.count(0) < len(letters) / 10:
            return name
    return None


def _is_valid(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _evidence(blob: Blob) -> list[bytes]:
    """Collect words that are not ASCII, from however far into the file they stand."""
    words: list[bytes] = []
    with closing(blob.chunks(limits.MIB)) as chunks:
        for chunk in chunks:
            lines = () if chunk.isascii() else (line for line in chunk.splitlines() if not line.isascii())
            words += (word for line in lines for word in _WORD_BEYOND_ASCII.findall(line))
            if sum(map(len, words)) > _EVIDENCE_BYTES:
                break
    return words


def _detect(blob: Blob, known_headers: Iterable[str]) -> str:
    words = _evidence(blob)
    if sum(_is_valid(word, "utf-8") for word in words) * 2 >= len(words):
        return "utf-8"
    sample = b" ".join(words)[:_EVIDENCE_BYTES]
    names = {folded(name) for name in known_headers if len(name) > 1 and max(name) > "\u024f"}
    tops = {encoding: folded(sample[:2048].decode(encoding, "replace")) for encoding in _NOT_LATIN}
    matches = {encoding: sum(len(name) for name in names if name in top) for encoding, top in tops.items()}
    if any(matches.values()):
        return max(matches, key=matches.__getitem__)
    # Statistics go astray on a few accented letters, and those are nearly always Western.
    western = sum(bool(_WESTERN_WORD.fullmatch(word.decode(_WESTERN, "replace"))) for word in words)
    if western >= 0.9 * len(words):
        return _WESTERN
    import chardet  # slow to load, and seldom needed

    return codecs.lookup(chardet.detect(sample, include_encodings=_CANDIDATES)["encoding"] or _WESTERN).name


def _from_western(lines: bytes) -> bytes:
    """Convert Windows-1252 to UTF-8 by way of Latin-1, which is twice as quick and nearly the same."""
    return re.sub(
        rb"\xc2([\x80-\x9f])",
        lambda match: match[1].decode(_WESTERN).encode(),
        lines.decode("latin-1").encode(),
    )


class Decoder:
    """Gives a file's text as UTF-8. The encoding is settled at the first byte that is not ASCII."""

    def __init__(self, blob: Blob, chosen: str | None, profile_headers: Iterable[str]) -> None:
        self._blob = blob
        self.is_chosen = chosen is not None
        self._known_headers = [
            *profile_headers,
            *(name for field in FIELDS for name in listed_words("names", field)),
        ]
        start = blob.start(4096)
        marked = "utf-8" if start.startswith(codecs.BOM_UTF8) else wide_encoding(start)
        name = codecs.lookup(chosen).name.removesuffix("-sig") if chosen else marked
        if name in ("utf-16", "utf-32"):
            name = marked if marked and marked.startswith(name) else f"{name}-le"
        self.encoding = name
        self.is_guess = False
        self.met_stray_bytes = False

    def take_label(self, label: str | None) -> None:
        """What a document says of its own encoding, as browsers map it. A byte-order mark outranks it."""
        import webencodings  # seldom needed

        found = webencodings.lookup(label) if label and not self.encoding else None
        if found and found.name not in ("replacement", "x-user-defined"):
            self.encoding = _AS_IN_BROWSERS.get(found.name, found.codec_info.name)

    @property
    def is_wide(self) -> bool:
        return (self.encoding or "").startswith(("utf-16", "utf-32"))

    def chunks(self, size: int) -> Generator[bytes, None, None]:
        """The file in an encoding where a line ends in an ASCII byte, with no byte-order mark."""
        chunks = self._blob.chunks(max(size, 4))
        with closing(chunks):
            narrow = self._narrow(chunks) if self.is_wide else chunks
            yield next(narrow, b"").removeprefix(codecs.BOM_UTF8)
            yield from narrow

    def _narrow(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        decoder = codecs.getincrementaldecoder(self.encoding or "")("replace")
        for chunk in chunks:
            yield decoder.decode(chunk).encode()
        yield decoder.decode(b"", final=True).encode()

    def to_utf8(self, lines: bytes) -> bytes:
        if self.is_wide or lines.isascii():
            return lines
        if self.encoding is None:
            self.encoding = _detect(self._blob, self._known_headers)
            self.is_guess = self.encoding != "utf-8"
        try:
            if self.encoding == _WESTERN:
                with suppress(UnicodeDecodeError):
                    return _from_western(lines)
            text = lines.decode(self.encoding)
        except UnicodeDecodeError as error:
            if self.is_chosen:
                near = lines[max(0, error.start - 20) : error.end + 10].decode("ascii", "backslashreplace")
                text = " ".join(near.split())
                raise AuditError(
                    say(
                        "{file} is not in {encoding}, near '{text}'. "
                        "Correct --encoding, or leave it out to have the encoding detected.",
                        file=self._blob.name,
                        encoding=self.encoding,
                        text=text,
                    )
                ) from error
            if self.encoding == "cp950" and _is_valid(lines, "big5hkscs"):
                return lines.decode("big5hkscs").encode()
            self.met_stray_bytes = True
            return lines.decode(self.encoding, STRAY_BYTES).encode()
        return lines if self.encoding == "utf-8" else text.encode()

    def notes(self) -> list[str]:
        notes: list[str] = []
        if self.is_guess:
            notes.append(
                Overridable(
                    say(
                        "Not UTF-8, so read as {encoding}; --encoding overrides that.", encoding=self.encoding
                    )
                )
            )
        if self.met_stray_bytes:
            notes.append(
                Overridable(
                    say(
                        "Some bytes are not {encoding} and were read as {other}; see --encoding.",
                        encoding=self.encoding,
                        other=_WESTERN,
                    )
                )
            )
        return notes
