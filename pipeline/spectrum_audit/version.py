"""The tool's name and version."""

NAME = "spectrum-audit"
VERSION = "1.4.0"
