"""Every decision about an input, made before the rows that it bears on are judged."""
