"""Rainflow counting. In: a load history. Out: its cycles, with their ranges and means."""
