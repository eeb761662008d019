"""The first step of reading. In: the bytes of a text file or workbook. Out: rows of cells, each with its line."""
