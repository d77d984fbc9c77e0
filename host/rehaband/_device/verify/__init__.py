"""`verify`: runs the same samples on the host and on a device, and compares every stage."""
