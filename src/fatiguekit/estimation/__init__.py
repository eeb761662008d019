"""Fitting for every part, and not public. In: arrays of data, or a cost. Out: estimates and confidence limits."""
