"""What runs inside the virtual band's interpreter, beside the firmware."""
