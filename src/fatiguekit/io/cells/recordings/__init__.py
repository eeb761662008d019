"""Binary recordings. In: the bytes of an RPC III, MAT or TDMS file. Out: its channels, as columns of numbers."""
