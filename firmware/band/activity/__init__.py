"""Samples in, events out. Nothing here touches hardware, so the host runs it unchanged."""
