"""Carrying out plans, a batch at a time. It decides nothing, and knows no rule by name."""
