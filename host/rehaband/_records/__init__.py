"""The patient database."""
