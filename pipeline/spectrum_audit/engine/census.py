"""The counts that a table rule is judged on, and the rows that it may turn out to fire on.

A finding needs its row, but which rows are faulty is known only at the end. So rows are set aside on disk,
unless their key is common and the counts so far clear it. If the end overturns that, the table is read again.
"""

from functools import cached_property
from itertools import chain
from pathlib import Path
from threading import Lock

import polars as pl

from spectrum_audit.files.frames import parked
from spectrum_audit.normalise.distinct import copied
from spectrum_audit.results.spool import Spool
from spectrum_audit.rules.declaration import TableRule
from spectrum_audit.rules.keys import decoded, is_open, key_of, kind_column

COMMON_FROM = 32  # emissions with one key
JUDGE_AFTER = 20_000  # emissions set aside
_MOST_WAITING_KEYS = 2_000_000

_KEY = pl.col("key")


class Census:
    """Threads may share one."""

    def __init__(self, rule: TableRule, scratch: Path, known_to_fire: pl.Series | None = None) -> None:
        self.rule = rule
        self._scratch = scratch
        self._known_to_fire = known_to_fire
        self._lock = Lock()
        self._kinds = pl.DataFrame()
        self._counts = pl.DataFrame(schema={"key": pl.UInt64, "count": pl.Int64})
        self._waiting: list[pl.Series] = []  # keys that are not in the counts yet
        self._put_off_to: list[Path] = []
        self._cleared = pl.Series(dtype=pl.UInt64)
        self._rows: Spool | None = None
        self._rows_when_judged = 0

    def learn(self, emissions: pl.DataFrame) -> None:
        """Note what the keys of these newly assessed emissions stand for."""
        name = self.rule.name
        kinds = emissions[[name, kind_column(self.rule)]].filter(pl.col(name).is_first_distinct())
        with self._lock:
            self._kinds = pl.concat([self._kinds, kinds]).unique(name)

    def count(self, emissions: pl.DataFrame, records: pl.DataFrame) -> None:
        """`emissions` are `row_emissions` of these records."""
        keyed = emissions.select("index", key_of(self.rule))
        with self._lock:
            self._waiting.append(keyed["key"])
            if sum(map(len, self._waiting)) > _MOST_WAITING_KEYS:
                self._add_up() if self._rows or len(self._cleared) else self._put_off()
            suspects = self._suspects(keyed.filter(is_open(_KEY)))
            if (
                suspects.height + (self._rows.height if self._rows else 0)
                > self._rows_when_judged + JUDGE_AFTER
            ):
                common = self._add_up().filter(pl.col("count") >= COMMON_FROM)
                self._cleared = common.join(self._judge(), on="key", how="anti")["key"]
                suspects = self._suspects(suspects)
                self._rows_when_judged = suspects.height + (self._rows.height if self._rows else 0)
            if suspects.height:
                rows = records.gather(suspects["index"]).with_columns(suspects["key"])
                self._rows = self._rows or Spool(self._scratch, rows.schema)
                self._rows.append(rows.with_columns(copied(pl.col(pl.String))))

    def _suspects(self, keyed: pl.DataFrame) -> pl.DataFrame:
        if self._known_to_fire is not None:
            return keyed.filter(_KEY.is_in(self._known_to_fire.implode()))
        return keyed.filter(~_KEY.is_in(self._cleared.implode())) if keyed.height else keyed

    def _put_off(self) -> None:
        """Keys wait on disk, since the counts are never needed if every row has evidence of its own."""
        self._put_off_to.append(parked(pl.concat(self._waiting).to_frame(), self._scratch))
        self._waiting = []

    def _add_up(self) -> pl.DataFrame:
        on_disk = (pl.read_ipc(path.read_bytes()).to_series() for path in self._put_off_to)
        for keys in chain(on_disk, [pl.concat(self._waiting)] if self._waiting else []):
            new = keys.drop_nulls().value_counts().cast({"count": pl.Int64})
            self._counts = pl.concat([self._counts, new]).group_by("key").sum()
        self._put_off_to, self._waiting = [], []
        return self._counts

    def _judge(self) -> pl.DataFrame:
        return self.rule.judge(decoded(self._add_up(), self._kinds, self.rule))

    @cached_property
    def judged(self) -> pl.DataFrame:
        """The keys that fire, once every row is counted."""
        return self._judge() if self._rows or len(self._cleared) else self._counts.clear()

    @cached_property
    def _faulty(self) -> pl.DataFrame:
        if not self._rows or self.judged.is_empty():
            return pl.DataFrame()
        parts = (part.join(self.judged, on="key", how="semi") for part in self._rows.parts())
        return pl.concat(part.with_columns(copied(pl.col(pl.String))) for part in parts)

    @property
    def has_every_faulty_row(self) -> bool:
        return self._faulty.height == self._counts.join(self.judged, on="key", how="semi")["count"].sum()

    def faulty_rows(self) -> pl.DataFrame:
        return self._faulty.drop("key").unique("row").sort("row") if self._faulty.height else self._faulty
