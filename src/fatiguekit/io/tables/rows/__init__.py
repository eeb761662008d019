"""Which rows are what. In: rows of cells. Out: a table of headed columns, without its titles, notes and summaries."""
