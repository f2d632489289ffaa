"""Headers to fields, text to numbers in base units, cells to emissions."""
