"""Draws the charts of the report and the study as inline SVG, in pages that are one file with no scripts."""
