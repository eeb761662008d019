"""The likelihood of inspection results, which is concave, and its maximum by Newton's method."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fatiguekit.core.checks import Array, Mask
from fatiguekit.inspection.detection import Link, log_share

_MOST_STEPS = 200


@dataclass(frozen=True, eq=False)
class Likelihood:
    """Each result has a score z = rows @ parameters + offset.

    One that only says on which side of a limit it fell (a hit, a miss, a censored signal) has the probability F(z),
    with its sign in its row. One that is ``measured`` has the normal density of z times the last parameter, 1 / τ.
    """

    rows: Array
    measured: Mask
    link: Link
    offset: Array | float = 0.0

    def terms(self, parameters: Array) -> tuple[float, Array, Array]:
        """The log-likelihood, its gradient, and minus its second derivatives."""
        z, count = self.rows @ parameters + self.offset, np.count_nonzero(self.measured)
        logs = log_share(z, self.link)
        if self.link == "probit":
            first = np.exp(-(z**2) / 2 - logs) / np.sqrt(2 * np.pi)
            second = first * (first + z)
        else:
            first = np.exp(log_share(-z, self.link))
            second = first * np.exp(logs)
        value = float(np.where(self.measured, -(z**2) / 2, logs).sum())
        gradient = np.where(self.measured, -z, first) @ self.rows
        curvature = self.rows.T * np.where(self.measured, 1.0, second) @ self.rows
        if count:
            value += count * np.log(parameters[-1]) if parameters[-1] > 0 else -np.inf
            gradient[-1] += count / parameters[-1]
            curvature[-1, -1] += count / parameters[-1] ** 2
        return value, gradient, curvature

    def maximum(self, start: Array) -> tuple[Array, float]:
        """The best parameters and their log-likelihood. Where there is no maximum, both are as far as it was worth."""
        point, (value, gradient, curvature) = start, self.terms(start)
        for _ in range(_MOST_STEPS):
            step = np.linalg.lstsq(curvature, gradient, rcond=1e-14)[0]
            if step @ gradient < 1e-16:
                break
            with np.errstate(all="ignore"):
                while not (trial := self.terms(point + step))[0] >= value - 1e-12 * abs(value):
                    step = step / 2
            point, (value, gradient, curvature) = point + step, trial
        return point, value
