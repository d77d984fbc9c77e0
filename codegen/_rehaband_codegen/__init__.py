"""A fitted linear classifier in, firmware source out, through m2cgen. Private to `rehaband`."""
