"""Figures of fatigue tests. In: tests, life models and their residuals. Out: Axes."""
