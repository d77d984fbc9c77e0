"""The band: drivers, integer kernels, activity recognition and the journal."""
