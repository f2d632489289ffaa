"""Looking up and counting hashes, batch after batch. A join would index the known ones anew each time."""

import polars as pl

_NONE = pl.DataFrame(schema={"key": pl.UInt64, "number": pl.UInt32})


class Numbering:
    """Each key has one slot, by its low bits. The few that find theirs taken are looked up by a join."""

    def __init__(self, expected: int) -> None:
        self._size = 4 << expected.bit_length()
        self._known = self._displaced = _NONE

    @classmethod
    def of_texts(cls, distinct: pl.Series) -> "Numbering":
        """Each is numbered by its place, and found by its hash."""
        numbering = cls(len(distinct))
        numbering._add(distinct.hash(), pl.int_range(len(distinct), dtype=pl.UInt32, eager=True))
        return numbering

    def _slot(self, keys: pl.Series) -> pl.Series:
        return (keys & (self._size - 1)).cast(pl.UInt32)

    @property
    def keys(self) -> pl.Series:
        return self._known["key"]

    def find(self, keys: pl.Series) -> pl.Series:
        """Null for a key that is not known. None may be null."""
        if self._known.is_empty():
            return pl.repeat(None, len(keys), dtype=pl.UInt32, eager=True)
        keys = keys.rechunk()
        places = self._slots.gather(self._slot(keys))
        numbers = self._known["number"].gather(places)
        others = (self.keys.gather(places) != keys).arg_true()
        if others.is_empty():
            return numbers
        found = (
            keys.gather(others)
            .to_frame("key")
            .join(self._displaced, on="key", how="left", maintain_order="left")
        )
        return numbers.scatter(others, found["number"])

    def extend(self, keys: pl.Series, found: pl.Series | None = None) -> tuple[pl.Series, pl.Series]:
        """Number the new keys in turn. Gives each key's number, and where each new one first stands."""
        numbers = self.find(keys) if found is None else found
        count = self._known.height
        if (new := numbers.is_null().arg_true()).is_empty():
            return numbers, new
        firsts = new.gather((unknown := keys if len(new) == len(keys) else keys.gather(new)).arg_unique())
        added = pl.int_range(count, count + len(firsts), dtype=pl.UInt32, eager=True)
        self._add(keys.gather(firsts), added)
        found = added if len(added) == len(new) else self.find(unknown)
        return found if unknown is keys else numbers.scatter(new, found), firsts

    def _add(self, keys: pl.Series, numbers: pl.Series) -> None:
        """The keys must be new, and distinct."""
        new = pl.DataFrame({"key": keys, "number": numbers})
        first = self._known.height
        self._known = pl.concat([self._known, new], rechunk=True)
        slots = self._slot(keys)
        places = pl.int_range(first, self._known.height, dtype=pl.UInt32, eager=True)
        if first:
            is_free = self._slot(self.keys.gather(self._slots.gather(slots))) != slots
            self._slots.scatter(slots.filter(is_free), places.filter(is_free))
        else:
            self._slots: pl.Series = pl.zeros(self._size, pl.UInt32, eager=True).scatter(slots, places)
        has_slot = self._slots.gather(slots) == places
        self._displaced = pl.concat([self._displaced, new.filter(~has_slot)], rechunk=True)


def occurrences(numbers: pl.Series, count: int) -> pl.Series:
    """How often each number below `count` occurs. A histogram needs no hashing, unlike `value_counts`."""
    with_ends = pl.concat([numbers.cast(pl.Float64), pl.Series([-0.5, count - 0.5])])
    counts = with_ends.hist(bin_count=count, include_category=False, include_breakpoint=False).to_series()
    for end in (0, count - 1):
        counts[end] -= 1
    return counts
