"""Crack geometries. In: a crack size and a load. Out: K."""
