"""The second step of reading. In: rows of cells. Out: named columns of numbers, in the package's units."""
