"""Bytes to batches of text cells that know their row number."""
