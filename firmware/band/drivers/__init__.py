"""One module a chip. Given a bus, a driver returns integers."""
