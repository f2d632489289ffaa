"""Cutting a stream of bytes into blocks of whole lines."""

import re
from collections.abc import Iterable, Iterator

from spectrum_audit.ingest import limits

# Windows programs that translate line ends twice write CR CR LF.
LINE_END = r"\r*\n|\r"
_LINE_END = re.compile(LINE_END.encode())
_LONE_RETURN = re.compile(rb"\r(?!\n)")


def line_blocks(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Blocks that end in LF, but for a last line with no line end.

    A line past the record limit is cut down to just past it, so that none can fill the memory.
    """
    pending = b""
    for chunk in chunks:
        # A CR at the very end may be half of a CRLF.
        cut = (chunk.rfind(b"\n") + 1) or (chunk.rstrip(b"\r").rfind(b"\r") + 1)
        if cut:
            yield _with_plain_line_ends(b"".join((pending, memoryview(chunk)[:cut])))
            pending = chunk[cut:]
        elif pending.endswith(b"\r") and chunk.strip(b"\r"):
            yield _with_plain_line_ends(pending)
            pending = chunk
        else:
            pending += chunk
        if len(pending) > 2 * limits.RECORD_BYTES and not pending.endswith(b"\r"):
            pending = pending[: limits.RECORD_BYTES + 1].decode("ascii", "replace").encode("ascii", "replace")
    if pending := pending.removesuffix(b"\x1a"):  # the DOS end-of-file mark
        yield _with_plain_line_ends(pending)


def _with_plain_line_ends(block: bytes) -> bytes:
    """CRLF stays, since polars reads it; a lone CR becomes LF."""
    if b"\r" not in block or not _LONE_RETURN.search(block):
        return block
    return _LINE_END.sub(b"\n", block) if b"\n" in block else block.replace(b"\r", b"\n")


def skip_lines(blocks: Iterable[bytes], count: int) -> Iterator[bytes]:
    for block in blocks:
        start = 0
        while count and start < len(block):
            start = (block.find(b"\n", start) + 1) or len(block)
            count -= 1
        if start < len(block):
            yield block[start:]


def limit_lines(block: bytes, most: int) -> Iterator[bytes]:
    """The block in pieces of roughly `most` lines or fewer, going by a sample of its bytes."""
    stride = 1021 if len(block) > limits.MIB else 1
    pieces = block[::stride].count(b"\n") * stride // most + 1
    start = 0
    while start < len(block):
        end = (block.find(b"\n", start + len(block) // pieces) + 1) or len(block)
        yield block[start:end]
        start = end


def may_have_long_line(block: bytes) -> bool:
    half = limits.RECORD_BYTES // 2
    return any(block.find(b"\n", at, at + half) < 0 for at in range(0, len(block) - half, half))
