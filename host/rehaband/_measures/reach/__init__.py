"""Reaches: where each starts and ends, and the path between."""
