"""`audit fix`: a copy of a register with the safe corrections made."""
