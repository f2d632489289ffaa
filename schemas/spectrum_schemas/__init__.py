"""What is true of the data. Internal: the public names are those of `spectrum_audit`."""
