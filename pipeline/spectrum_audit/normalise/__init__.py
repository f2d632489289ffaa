"""Cells to emissions, with numbers in base units."""
