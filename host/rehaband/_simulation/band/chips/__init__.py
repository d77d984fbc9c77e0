"""Register-level models of the band's chips."""
