"""The band's firmware. `pipeline` leads from sample to record, and `loop` connects it to the hardware."""

RELEASE = 2  # it goes up whenever band and host would no longer agree
