"""Files and dataset folders in, one Recording type out."""
