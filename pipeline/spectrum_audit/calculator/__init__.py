"""`audit explain` and `audit calc`: one designator, or one set of parameters."""
