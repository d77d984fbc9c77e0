"""Files in and out: the Recording type, dataset folders, and streams as the band would sample them."""
