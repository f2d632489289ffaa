"""Databases and their dumps."""
