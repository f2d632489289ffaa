"""pandera, imported so that its environment variables cannot stop or change an audit."""

import os

_DEPTH = "PANDERA_VALIDATION_DEPTH"
_DEPTHS = ("SCHEMA_ONLY", "DATA_ONLY", "SCHEMA_AND_DATA")
_OTHER_BACKEND = "PANDERA_USE_NARWHALS_BACKEND"

# pandera reads both once, as it loads. It refuses a bad depth, and the other backend gives checks other
# frames.
_unwanted = [_OTHER_BACKEND] if os.environ.get(_DEPTH) in _DEPTHS else [_OTHER_BACKEND, _DEPTH]
_hidden = {name: os.environ.pop(name) for name in _unwanted if name in os.environ}
try:
    import pandera.polars as pa
finally:
    os.environ.update(_hidden)

__all__ = ["pa"]
