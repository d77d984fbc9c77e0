"""Stand-ins for what is not here: the band, a Cortex-M0 processor, and a wearer."""
