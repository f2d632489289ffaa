"""Findings and verdicts, with suggestions and causes."""
