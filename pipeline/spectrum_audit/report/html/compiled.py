"""Compiled templates, kept beside the compiled modules. Compiling them is a tenth of a short run."""

import sys
from contextlib import suppress
from pathlib import Path
from pickle import UnpicklingError

import jinja2
from jinja2.bccache import Bucket

_HERE = Path(__file__).parent


class CompiledTemplates(jinja2.FileSystemBytecodeCache):
    def __init__(self) -> None:
        super().__init__(str(_HERE / "__pycache__"), "%s.jinja")

    def get_source_checksum(self, source: str) -> str:
        """The compiled form also depends on the compiler, and on how it is set up."""
        setup = (_HERE / "rendering.py").read_text("utf-8")
        return super().get_source_checksum(source + setup + jinja2.__version__)

    def load_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError, EOFError, UnpicklingError):
            super().load_bytecode(bucket)

    def dump_bytecode(self, bucket: Bucket) -> None:
        if not sys.dont_write_bytecode:
            with suppress(OSError):
                super().dump_bytecode(bucket)
