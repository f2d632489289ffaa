"""What an audit found: counts in memory, findings and emissions on disk."""
