"""The `rehaband measure` commands, in a module for each measure."""
