"""Making datasets: the band's stream, prompted recording, and labelling."""
