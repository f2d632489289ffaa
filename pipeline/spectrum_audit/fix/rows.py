"""Every row as an audit read it, kept on disk so that two audits can be compared."""

import tempfile
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl

from spectrum_audit.engine.job import Job
from spectrum_audit.results.result import Input, Result
from spectrum_audit.run import run_audit

Cells = dict[str, Any]  # `row`, `borrowed`, and the text of each column that is in use


class Audited(NamedTuple):
    result: Result
    parts: dict[int, list[Path]]  # by the `id` of a section

    def rows_of(self, item: Input) -> pl.LazyFrame:
        parts = self.parts[id(item)]
        return pl.scan_parquet(parts, glob=False) if parts else pl.LazyFrame(schema={"row": pl.Int64})


def audit_keeping_rows(source: Path, job: Job) -> Audited:
    folder = Path(tempfile.mkdtemp(dir=job.scratch))
    parts: dict[int, list[Path]] = defaultdict(list)

    def keep(item: Input, rows: pl.DataFrame) -> None:
        own = parts[id(item)]
        own.append(folder / f"rows-{id(item)}-{len(own)}.parquet")
        rows.write_parquet(own[-1], compression="lz4", statistics=False)

    result = run_audit([str(source)], replace(job, scratch=folder, traces_cells=True, on_rows=keep))
    return Audited(result, parts)


def paired_rows(
    before: pl.LazyFrame, after: pl.LazyFrame, wanted: Collection[int]
) -> Iterator[tuple[Cells, Cells]]:
    """Each row that reads differently or is wanted, before and after. Only the columns in both count."""
    names = [name for name in _cell_names(before) if name in _cell_names(after)]
    if not names:
        return
    later = after.select("row", *(pl.col(name).alias(f"new {name}") for name in names))
    both = before.join(later, on="row", how="left")
    differs = pl.any_horizontal(pl.col(name).ne_missing(pl.col(f"new {name}")) for name in names)
    chosen = both.filter(differs | pl.col("row").is_in(list(wanted))).sort("row")
    for row in chosen.collect(engine="streaming").iter_rows(named=True):
        yield row, {name: row[f"new {name}"] for name in names}


def _cell_names(rows: pl.LazyFrame) -> Sequence[str]:
    return [name for name in rows.collect_schema() if name not in ("row", "borrowed")]
