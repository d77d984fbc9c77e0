"""The command line, with a module for each folder of the host. Heavy imports wait until a command needs them."""
