"""Where the firmware runs with no hardware: the virtual band and the Cortex-M0 runner."""
