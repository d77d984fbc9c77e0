"""What a clinic keeps and reads: the patient database and the report."""
