"""Elbow and shoulder movement from two sensors."""
