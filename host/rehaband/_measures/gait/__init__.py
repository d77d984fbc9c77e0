"""Strides, path and steps, from a sensor on a foot or a shank."""
