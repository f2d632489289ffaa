"""Reading a sheet on from where the last section ended, so that many sections cost no more than one."""

from collections import deque
from collections.abc import Callable, Generator

import polars as pl

_FIRST_PIECE_ROWS = 256
_FRAMES_KEPT = 3  # a reader looks a little past the end of its section


class ResumingReader:
    """`read` gives all of a sheet's cells, in frames of whole rows and in order."""

    def __init__(self, read: Callable[[], Generator[pl.DataFrame, None, None]]) -> None:
        self._read = read
        self._unread = read()
        self._kept: deque[pl.DataFrame] = deque()
        self._last_forgotten_row = -1

    def cells_from(self, row: int) -> Generator[pl.DataFrame, None, None]:
        """The cells from this row on, in pieces that grow, since a section may be short."""
        piece_rows = _FIRST_PIECE_ROWS
        while (frame := self._frame_that_reaches(row)) is not None:
            start = frame["row"].search_sorted(row)
            row = min(frame["row"][start] + piece_rows, frame["row"][-1] + 1)
            yield frame.slice(start, frame["row"].search_sorted(row) - start)
            piece_rows *= 4

    def _frame_that_reaches(self, row: int) -> pl.DataFrame | None:
        if row <= self._last_forgotten_row:
            self._start_again()
        for frame in self._kept:
            if frame["row"][-1] >= row:
                return frame
        for frame in self._unread:
            self._kept.append(frame)
            if len(self._kept) > _FRAMES_KEPT:
                self._last_forgotten_row = self._kept.popleft()["row"][-1]
            if frame["row"][-1] >= row:
                return frame
        return None

    def _start_again(self) -> None:
        self._unread.close()
        self._unread = self._read()
        self._kept.clear()
        self._last_forgotten_row = -1
