"""Height maps. In: a file's bytes, or its lines split into cells. Out: a HeightMap with its scale settled."""
