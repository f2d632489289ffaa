"""Which rows of a table are records, and which column holds which field."""
