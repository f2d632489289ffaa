"""The bandwidth code, and the formulas by family."""
