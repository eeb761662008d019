"""Parts of the readers of histories and profiles. In: a table. Out: the columns and rows that are the series."""
