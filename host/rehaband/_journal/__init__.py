"""The band's journal as the host reads it: blocks, records, and the time of day."""
