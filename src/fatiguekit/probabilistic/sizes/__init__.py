"""Defect populations. In: killer defects or lists of pores. Out: how the largest in a volume is distributed."""
