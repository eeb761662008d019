"""How each test ended. In: the reading of a table of tests. Out: its run-outs, re-tests and invalid tests."""
