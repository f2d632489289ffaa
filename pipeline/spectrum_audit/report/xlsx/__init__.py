"""report.xlsx. xlsxturbo stores every string as text, so no cell can become a formula."""

from spectrum_audit.report.xlsx.book import write

__all__ = ["write"]
