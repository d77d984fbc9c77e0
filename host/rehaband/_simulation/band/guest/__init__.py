"""Modules that run inside the virtual band's interpreter (the guest), beside the firmware."""
