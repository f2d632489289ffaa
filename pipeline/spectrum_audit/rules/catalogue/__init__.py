"""One file a rule. Each declares `RULE`, and is found by being here."""
