"""report.html: one self-contained page."""

from spectrum_audit.report.html.page import write

__all__ = ["write"]
