"""Writing files whole, parking frames on disk, and clearing away what a killed run has left."""
