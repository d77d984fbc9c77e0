"""The firmware for one model, one board and one wearer. It talks to no board."""
