"""Audit radio licence registers. The names in `__all__` are public; every submodule is internal."""

from spectrum_audit.version import VERSION

__version__ = VERSION
__all__ = [
    "AuditError",
    "AuditResult",
    "Bandwidth",
    "Designator",
    "Register",
    "Summary",
    "audit",
    "compute_bandwidth",
    "parse_designator",
]

TYPE_CHECKING = False  # not typing's, whose import would delay the command's handling of Ctrl-C
if TYPE_CHECKING:
    from spectrum_audit.api import (
        AuditResult,
        Bandwidth,
        Designator,
        Register,
        Summary,
        audit,
        compute_bandwidth,
        parse_designator,
    )
    from spectrum_audit.errors import AuditError
else:

    def __getattr__(name: str) -> object:
        # On first use, so that `audit --help` does not wait for polars.
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from spectrum_audit import api

        return getattr(api, name)
