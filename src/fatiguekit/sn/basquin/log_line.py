"""Basquin's line as a regression: ln N = intercept - k (ln σa - centre)."""

from dataclasses import dataclass

import numpy as np

from fatiguekit.core.checks import Array


@dataclass(frozen=True)
class LogLine:
    """The design of the line. A fixed slope is no column of it, but a known offset to ln N."""

    centre: float
    fixed_slope: float | None = None

    def rows(self, ln_stress: Array) -> Array:
        """The design at these amplitudes, with the coefficients along a new last axis."""
        rows = np.ones((*np.shape(ln_stress), 1 if self.fixed_slope else 2))
        if not self.fixed_slope:
            rows[..., 1] = self.centre - ln_stress
        return rows

    def offset(self, ln_stress: Array) -> Array:
        """The part of ln N that is not fitted."""
        return (self.fixed_slope or 0.0) * (self.centre - ln_stress)
