"""Text for people: sentences, counts, and making any text safe to show."""
