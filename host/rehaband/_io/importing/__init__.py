"""Reads other devices' files: header, columns, units, timestamps, vendors and joining."""
