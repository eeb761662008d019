"""Defect models fitted to coupons. In: lives, run-outs and killer defects. Out: a model with its uncertainty."""
