import gc
from typing import NamedTuple

import pytest

import spectrum_audit
from spectrum_audit.cli.app import execute
from spectrum_audit.engine import audit as engine
from spectrum_audit.engine import memo, workers
from spectrum_audit.ingest import limits
from spectrum_audit.results import spool


class Run(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def write(tmp_path):
    def write(content, name="register.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    return write


@pytest.fixture
def audit(write):
    """Audit text or bytes. The file's name says nothing of its format."""
    return lambda content, **options: spectrum_audit.audit(write(content, "register"), **options)


@pytest.fixture
def cli(capsys):
    def cli(*arguments):
        status = execute([str(argument) for argument in arguments])
        return Run(status, *capsys.readouterr())

    return cli


@pytest.fixture
def shrink(monkeypatch):
    """Make every batch, memo and spool part tiny, so that a small file crosses all their boundaries."""

    def shrink(block_bytes=64, rows=3):
        monkeypatch.setattr(limits, "BLOCK_BYTES", block_bytes)
        monkeypatch.setattr(limits, "BATCH_CELLS", 1000 * rows)
        monkeypatch.setattr(engine, "WAITING_ROWS", rows)
        monkeypatch.setattr(workers, "WORTH_JUDGING", rows // 2)
        monkeypatch.setattr(memo, "MOST_ROWS", 4 * rows)
        monkeypatch.setattr(spool, "PART_ROWS", rows)

    return shrink


def pytest_collection_finish():
    """As in the command: collecting what the libraries have loaded costs much and frees nothing."""
    gc.freeze()
    gc.set_threshold(100_000)
