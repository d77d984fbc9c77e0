"""The virtual band: real MicroPython, with modelled chips, flash and clock."""
