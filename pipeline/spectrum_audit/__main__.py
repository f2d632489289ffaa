"""`python -m spectrum_audit`, for where `audit` is not on the path or names another program."""

from spectrum_audit.cli.main import main

main()
