"""Reads and writes recordings and dataset folders, and resamples recordings as the band would sample them."""
