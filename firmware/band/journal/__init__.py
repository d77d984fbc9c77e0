"""The journal: its byte format, and the writer that keeps it on flash."""
