"""The life integral. In: a law, a geometry and a load. Out: cycles and crack sizes."""
