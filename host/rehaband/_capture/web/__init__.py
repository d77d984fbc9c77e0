"""The local pages for recording and labelling."""
