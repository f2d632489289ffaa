"""pandera, imported so that its environment variables cannot stop or change an audit."""

import os

# pandera reads them once, as it loads, and refuses a bad value.
_BAD_DEPTH = os.environ.get("PANDERA_VALIDATION_DEPTH", "DATA_ONLY") not in (
    "SCHEMA_ONLY",
    "DATA_ONLY",
    "SCHEMA_AND_DATA",
)
_hidden = {name: os.environ.pop(name) for name in ["PANDERA_VALIDATION_DEPTH"] * _BAD_DEPTH}
try:
    import pandera.polars as pa
    from pandera.backends.polars import builtin_checks  # noqa: F401  (registers them for polars)
    from pandera.backends.polars.checks import PolarsCheckBackend
finally:
    os.environ.update(_hidden)

__all__ = ["PolarsCheckBackend", "pa"]
