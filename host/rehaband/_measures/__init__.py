"""Measures movement in a recording, with no model."""
