"""Finite-element results to a Mesh. Each format's module gives a RawMesh, and ``reading`` does the rest."""
