"""The firmware's own source, run on the host."""
