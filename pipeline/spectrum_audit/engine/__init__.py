"""Running the rules over inputs, a batch at a time, and keeping the results."""
