"""JSON, in which each record is an object and its keys are the headers."""
