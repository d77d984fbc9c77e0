"""A simulated body that wears the band."""
