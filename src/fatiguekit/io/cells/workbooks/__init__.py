"""Spreadsheet formats. In: a file's bytes. Out: sheets of values, with what their look adds to them."""
