"""Nodes and elements in; volumes, the free surface and depths below it out."""
