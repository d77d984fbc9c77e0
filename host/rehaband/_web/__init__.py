"""Serves pages to this computer's browser alone: Flask apps, run by waitress."""
