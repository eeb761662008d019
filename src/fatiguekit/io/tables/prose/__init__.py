"""Prose beside the numbers: the notes and remarks that were not read, but may change what the numbers mean."""
