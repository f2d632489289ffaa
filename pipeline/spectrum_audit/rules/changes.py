"""A table beside its earlier self, which is what a rule over a run and its baseline sees."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

_LEAST_SHARE = 0.8  # of the earlier records


@dataclass(frozen=True)
class Change:
    lost_columns: Mapping[str, str]  # by field, the header that it had
    earlier_records: int
    records: int
    empty_columns: Collection[str] = ()  # by field

    @property
    def has_shrunk(self) -> bool:
        return self.records < self.earlier_records * _LEAST_SHARE
