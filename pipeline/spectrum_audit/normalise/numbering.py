"""Giving hashes small numbers, and counting those, batch after batch."""

import polars as pl


def _rows_from(first: int, count: int) -> pl.Series:
    return pl.int_range(first, first + count, dtype=pl.UInt32, eager=True)


class Numbering:
    """Numbers distinct 64-bit keys from 0, in the order in which they are met.

    A join would index the known keys anew for each batch, so they are kept in a hash table instead. A key's
    low bits name its slot, and the slot holds its number: with 8 slots, the key 0b1101_010 belongs in slot 2.
    The few keys that find their slot taken are displaced, and only those are looked up by a join.
    """

    def __init__(self, expected: int) -> None:
        self._slot_count = 4 << expected.bit_length()  # a power of two, with room to spare
        self._slots = pl.zeros(self._slot_count, pl.UInt32, eager=True)
        self._keys = pl.Series(dtype=pl.UInt64)  # in the order of their numbers
        self._displaced = pl.DataFrame(schema={"key": pl.UInt64, "number": pl.UInt32})

    @classmethod
    def of_texts(cls, distinct: pl.Series) -> "Numbering":
        """Number each text by its place. It is then found by its hash."""
        numbering = cls(len(distinct))
        numbering._add(distinct.hash())
        return numbering

    def _slot_of(self, keys: pl.Series) -> pl.Series:
        return (keys & (self._slot_count - 1)).cast(pl.UInt32)

    def find(self, keys: pl.Series) -> pl.Series:
        """The number of each key, or null for one that is not known. No key may be null."""
        if self._keys.is_empty():
            return pl.repeat(None, len(keys), dtype=pl.UInt32, eager=True)
        keys = keys.rechunk()
        numbers = self._slots.gather(self._slot_of(keys))
        missed = (self._keys.gather(numbers) != keys).arg_true()
        if missed.is_empty():
            return numbers
        others = keys.gather(missed).to_frame("key")
        found = others.join(self._displaced, on="key", how="left", maintain_order="left")
        return numbers.scatter(missed, found["number"])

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
        """Give these distinct keys the next numbers."""
        numbers = _rows_from(len(self._keys), len(new_keys))
        self._keys = pl.concat([self._keys, new_keys], rechunk=True)
        slots = self._slot_of(new_keys)
        # An unused slot holds 0, so it points to a key that belongs in another.
        holders = self._keys.gather(self._slots.gather(slots))
        is_free = self._slot_of(holders) != slots
        self._slots.scatter(slots.filter(is_free), numbers.filter(is_free))
        is_displaced = self._slots.gather(slots) != numbers
        displaced = pl.DataFrame({"key": new_keys, "number": numbers}).filter(is_displaced)
        self._displaced = pl.concat([self._displaced, displaced], rechunk=True)


def occurrences(numbers: pl.Series, count: int) -> pl.Series:
    """How often each number below `count` occurs. A histogram needs no hashing, unlike `value_counts`."""
    with_ends = pl.concat([numbers.cast(pl.Float64), pl.Series([-0.5, count - 0.5])])
    counts = with_ends.hist(bin_count=count, include_category=False, include_breakpoint=False).to_series()
    for end in (0, count - 1):
        counts[end] -= 1
    return counts
