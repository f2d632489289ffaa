"""Cutting a stream of bytes into blocks of whole lines."""

import re
from collections.abc import Iterable, Iterator

from spectrum_audit.ingest import limits

# Windows programs that translate line ends twice write CR CR LF.
_LINE_END = re.compile(rb"\r?\r\n|\r")
_LONE_RETURN = re.compile(rb"\r(?!\n)")
_MAYBE_HALF_A_CHARACTER = bytes(range(0x30, 0x100))


def line_blocks(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Cut chunks into blocks that end in LF, but for a last line that has no line end.

    A line far past the record limit is cut down to just past it, so that none can fill the memory.
    """
    pending = b""
    is_skipping = False
    for chunk in chunks:
        start = 0
        if is_skipping:
            if not (ends := [at for at in map(chunk.find, b"\r\n") if at >= 0]):
                continue
            start = min(ends)
            is_skipping = False
        if cut := chunk.rfind(b"\n") + 1:
            is_whole = not pending and not start and cut == len(chunk)
            yield _with_plain_line_ends(
                chunk if is_whole else b"".join((pending, memoryview(chunk)[start:cut]))
            )
            pending = chunk[cut:]
            continue
        pending += chunk[start:]
        # A CR in the last two bytes may be the start of a longer line end.
        if cut := pending.rfind(b"\r", 0, -2) + 1:
            yield _with_plain_line_ends(pending[:cut])
            pending = pending[cut:]
        if len(pending) > 2 * limits.RECORD_BYTES and b"\r" not in pending[-2:]:
            kept = pending[: limits.RECORD_BYTES].rstrip(_MAYBE_HALF_A_CHARACTER)
            pending = kept.ljust(limits.RECORD_BYTES + 1, b"?")
            is_skipping = True
    if pending := pending.removesuffix(b"\x1a"):  # the DOS end-of-file mark
        yield _with_plain_line_ends(pending)


def _with_plain_line_ends(block: bytes) -> bytes:
    """Turn each lone CR into LF. CRLF stays, since polars reads it."""
    if b"\r" not in block or not _LONE_RETURN.search(block):
        return block
    return _LINE_END.sub(b"\n", block) if b"\n" in block else block.replace(b"\r", b"\n")


def _line_count(block: bytes) -> int:
    ended = block.count(b"\n")
    return ended if block.endswith(b"\n") else ended + 1


def skip_lines(blocks: Iterable[bytes], count: int) -> Iterator[bytes]:
    for block in blocks:
        if count > limits.HEAD_ROWS and count >= (lines := _line_count(block)):
            count -= lines
            continue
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
