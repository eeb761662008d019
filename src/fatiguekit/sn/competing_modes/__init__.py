"""Tests with the mode of each failure in; a curve for each mode out, and the life of whichever fails first."""
