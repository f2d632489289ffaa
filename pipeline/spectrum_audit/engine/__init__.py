"""Running the rules over inputs, a batch at a time. It knows no rule by name."""
