"""Lui's chapter 5, on any dataset."""
