"""Writing files whole, and clearing away what a killed run has left."""
