"""Stresses, depths and a density of risk in; points that integrate it over the volume or the surface out."""
