"""The counts that rules over a whole table are judged on, and the rows that they may turn out to fire on."""

from collections.abc import Iterator, Sequence
from functools import cached_property, reduce
from pathlib import Path
from threading import Lock

import polars as pl

from spectrum_audit.files.frames import park
from spectrum_audit.normalise.distinct import copied
from spectrum_audit.normalise.numbering import Numbering
from spectrum_audit.results.spool import Spool
from spectrum_audit.rules.declaration import TableRule

# More emissions of one kind at one frequency are a habit in any table, so their rows can be let go.
MOST_ALIKE = 1000
_MOST_WAITING_KEYS = 2_000_000
_STEPS = 100  # to a factor of e, so that a step is 1%
# A key packs four things into one number: the kind of emission, whether a rule may fire on it ("is open" to
# it), the table, and the frequency's step. Kind 3, open, in table 2 at 460 MHz (step 2094) has the key
# 3 * _KIND + _OPEN + 2 * _TABLE + 2094. Step 0 stands for no frequency.
_TABLE = 1 << 12
_OPEN = 1 << 28
_KIND = 1 << 29
_KEY = pl.col("key")


def _add_counts(counts: pl.DataFrame, keys: Sequence[pl.Series]) -> pl.DataFrame:
    new = pl.concat([counts["key"].clear(), *keys]).value_counts().cast({"count": pl.Int64})
    return pl.concat([counts, new]).group_by("key").sum()


class Census:
    """Counts the emissions of each kind near each frequency, for the rules over a whole table."""

    def __init__(self, rules: Sequence[TableRule], scratch: Path) -> None:
        self.rules = rules
        self._scratch = scratch
        self._numbering = Numbering(expected=10_000)
        self._kinds: list[pl.DataFrame] = []
        self._open_counts = pl.DataFrame(schema={"key": pl.UInt64, "count": pl.Int64})
        self._waiting: list[pl.Series] = []
        self._parked: list[Path] = []
        self._rows: Spool | None = None
        self._lock = Lock()  # several threads count

    def with_keys(self, emissions: pl.DataFrame) -> pl.DataFrame:
        """Newly assessed emissions, with their `kind` as the start of a key."""
        if not self.rules:
            return emissions
        kinds = emissions["kind"].struct.unnest()
        with self._lock:
            numbers, new = self._numbering.extend(kinds.hash_rows())
            self._kinds.append(kinds.gather(new))
        is_open = kinds.select(pl.any_horizontal(rule.name for rule in self.rules)).to_series()
        return emissions.with_columns(kind=numbers.cast(pl.UInt64) * _KIND + is_open.cast(pl.UInt64) * _OPEN)

    def count(self, emissions: pl.DataFrame, records: pl.DataFrame) -> None:
        """Count these emissions, and keep the records on which a rule may yet fire.

        `emissions` have their `kind`, `frequency`, `group`, `place`, `table` and record's `index`.
        """
        if not self.rules:
            return
        step = (pl.col("frequency").log() * _STEPS + _STEPS).cast(pl.UInt64, strict=False).fill_null(0)
        keyed = emissions.select(
            "index", "group", "place", key=pl.col("kind") + pl.col("table") * _TABLE + step
        )
        with self._lock:
            self._add(keyed, records)

    def _add(self, keyed: pl.DataFrame, records: pl.DataFrame) -> None:
        is_open = (keyed["key"] & _OPEN) > 0
        # The other keys wait, since they are never needed if every row has evidence of its own.
        self._waiting.append(keyed["key"].filter(~is_open))
        if sum(map(len, self._waiting)) > _MOST_WAITING_KEYS:
            self._parked.append(park(pl.concat(self._waiting).to_frame(), self._scratch))
            self._waiting = []
        if not is_open.any():
            return
        keyed = keyed.filter(is_open)
        self._open_counts = _add_counts(self._open_counts, [keyed["key"]])
        habits = self._open_counts.filter(pl.col("count") > MOST_ALIKE)["key"]
        if (suspects := keyed.filter(~_KEY.is_in(habits.implode()))).height:
            rows = records.gather(suspects["index"]).hstack(suspects.drop("index"))
            self._rows = self._rows or Spool(self._scratch, rows.schema)
            self._rows.append(rows.with_columns(copied(pl.col(pl.String))))

    @cached_property
    def _counts(self) -> pl.DataFrame:
        on_disk = ([pl.read_ipc(path.read_bytes()).to_series()] for path in self._parked)
        counts = reduce(_add_counts, on_disk, _add_counts(self._open_counts, self._waiting)).sort("key")
        return counts.hstack(pl.concat(self._kinds).gather(counts["key"] // _KIND)).with_columns(
            table=(_KEY % _OPEN // _TABLE).cast(pl.Int64),
            step=(_KEY % _TABLE).cast(pl.Int64).replace(0, None),
        )

    def count_screened(self) -> int:
        """The unchecked emissions that nothing but their neighbours could be compared with."""
        tests = [(rule.name, rule.screened) for rule in self.rules if rule.screened]
        wanted = pl.col("is_unscreened") & pl.any_horizontal(False, *(name for name, _ in tests))
        if not self._kinds or pl.concat(self._kinds).filter(wanted).is_empty():
            return 0
        keys = pl.concat(test(self._counts) for _, test in tests)
        return int(self._counts.filter(wanted, _KEY.is_in(keys.implode()))["count"].sum())

    def judge(self) -> Iterator[tuple[TableRule, pl.DataFrame, pl.DataFrame]]:
        """Each rule with some rows on which it fires, and for each of those what its judge has found."""
        if not self._rows:
            return
        counts = self._counts
        settled = counts.filter(pl.col("count") > MOST_ALIKE)["key"]
        for rule in self.rules:
            facts = rule.judge(
                counts.with_columns(is_open=pl.col(rule.name) & ~_KEY.is_in(settled.implode()))
            )
            settled = pl.concat([settled, facts["key"]])
            for part in self._rows.parts() if facts.height else ():
                if (rows := part.filter(_KEY.is_in(facts["key"].implode()))).height:
                    own = rows["key", "group", "place"].join(facts, on="key", maintain_order="left")
                    yield rule, rows, own
