"""One file a format. Each streams from the spooled findings."""
