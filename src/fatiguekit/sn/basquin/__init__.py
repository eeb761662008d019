"""The straight S-N line. In: tests at one stress ratio. Out: a curve, its intervals and its design values."""
