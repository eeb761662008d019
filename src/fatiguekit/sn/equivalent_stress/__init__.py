"""Tests at several ratios, groups and defect sizes in; one family of curves out, with its uncertainty."""
