"""The band's firmware. `pipeline` leads from sample to record, and `loop` connects it to the hardware."""
