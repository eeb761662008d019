"""The random fatigue limit. In: tests at one stress ratio. Out: a curve that bends, and its design values."""
