"""Frames that wait in the scratch folder."""

import tempfile
from pathlib import Path

import polars as pl


def park(frame: pl.DataFrame, scratch: Path, *, is_compressed: bool = False) -> Path:
    with tempfile.NamedTemporaryFile(dir=scratch, suffix=".arrow", delete=False) as file:
        frame.write_ipc(file.file, compression="lz4" if is_compressed else "uncompressed")
    return Path(file.name)
