"""Findings and emissions as Parquet, with the register's text exactly as it is."""

from typing import BinaryIO

import polars as pl

from spectrum_audit.engine.spool import FINDINGS
from spectrum_audit.report.views import Views

_ROW_GROUP = 50_000


def write(views: Views, file: BinaryIO) -> None:
    spools = filter(None, (views.result.findings, views.result.resolved))
    everything = pl.concat(spool.scan() for spool in spools)
    everything.select(FINDINGS.names()).sink_parquet(file, row_group_size=_ROW_GROUP)


def write_emissions(views: Views, file: BinaryIO) -> None:
    views.result.emissions.scan().sink_parquet(file, row_group_size=_ROW_GROUP)
