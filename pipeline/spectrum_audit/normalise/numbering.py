"""Giving hashes small numbers, and counting those, batch after batch."""

import polars as pl


def _rows_from(first: int, count: int) -> pl.Series:
    return pl.int_range(first, first + count, dtype=pl.UInt32, eager=True)


class Numbering:
    """Numbers distinct 64-bit keys from 0, in the order in which they are met."""

    def __init__(self) -> None:
        self._known = pl.DataFrame(schema={"key": pl.UInt64, "number": pl.UInt32})

    @classmethod
    def of_texts(cls, distinct: pl.Series) -> "Numbering":
        """Number each text by its place. It is then found by its hash."""
        numbering = cls()
        numbering._add(distinct.hash())
        return numbering

    def find(self, keys: pl.Series) -> pl.Series:
        """The number of each key, or null for one that is not known."""
        return keys.to_frame("key").join(self._known, on="key", how="left", maintain_order="left")["number"]

    def extend(self, keys: pl.Series, found: pl.Series | None = None) -> tuple[pl.Series, pl.Series]:
        """Number the new keys. Give every key's number, and the place where each new one first stands.

        `found` is what `find` gave for these keys, if the caller has asked already.
        """
        numbers = self.find(keys) if found is None else found
        unknown_places = numbers.is_null().arg_true()
        if unknown_places.is_empty():
            return numbers, unknown_places
        unknown = keys.gather(unknown_places)
        first_places = unknown_places.gather(unknown.arg_unique())
        self._add(keys.gather(first_places))
        return numbers.scatter(unknown_places, self.find(unknown)), first_places

    def _add(self, new_keys: pl.Series) -> None:
        new = pl.DataFrame({"key": new_keys, "number": _rows_from(self._known.height, len(new_keys))})
        self._known = pl.concat([self._known, new], rechunk=True)


def occurrences(numbers: pl.Series, count: int) -> pl.Series:
    """How often each number below `count` occurs. A histogram needs no hashing, unlike `value_counts`."""
    with_ends = pl.concat([numbers.cast(pl.Float64), pl.Series([-0.5, count - 0.5])])
    counts = with_ends.hist(bin_count=count, include_category=False, include_breakpoint=False).to_series()
    for end in (0, count - 1):
        counts[end] -= 1
    return counts
