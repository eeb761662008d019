"""The likelihood of inspection results, which is concave, and its maximum by Newton's method."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fatiguekit.core.checks import Array, Mask
from fatiguekit.inspection.detection import Link, log_share

_MOST_STEPS = 200
_NODES, _WIDEST = 32, 7.0


@dataclass(frozen=True, eq=False)
class Likelihood:
    """Each result has a score z = rows @ parameters + offset.

    One that only says on which side of a limit it fell (a hit, a miss, a censored signal) has the probability F(z),
    with its sign in its row. One that is ``measured`` has the normal density of z times the last parameter, 1 / τ.
    The third column holds minus the signal, which is measured between ``limits``.
    """

    rows: Array
    measured: Mask
    link: Link
    limits: tuple[float, float] = (0.0, 0.0)
    offset: Array | float = 0.0

    def each(self, parameters: Array) -> tuple[Array, Array, Array]:
        """Of each result: the log-likelihood, its gradient, and minus its second derivative by z."""
        z, counted = self.rows @ parameters + self.offset, ~self.measured
        logs, first, second = -(z**2) / 2, -z, np.ones(len(z))
        z = z[counted]
        logs[counted] = share = log_share(z, self.link)
        if self.link == "probit":
            first[counted] = ratio = np.exp(-(z**2) / 2 - share) / np.sqrt(2 * np.pi)
            second[counted] = ratio * (ratio + z)
        else:
            first[counted] = ratio = np.exp(log_share(-z, self.link))
            second[counted] = ratio * np.exp(share)
        slopes = first[:, None] * self.rows
        if self.measured.any():
            logs[self.measured] += np.log(parameters[-1]) if parameters[-1] > 0 else -np.inf
            slopes[self.measured, -1] += 1 / parameters[-1]
        return logs, slopes, second

    def terms(self, parameters: Array) -> tuple[float, Array, Array]:
        """The log-likelihood, its gradient, and minus its second derivatives."""
        logs, slopes, second = self.each(parameters)
        curvature = self.rows.T * second @ self.rows
        if count := np.count_nonzero(self.measured):
            curvature[-1, -1] += count / parameters[-1] ** 2
        return float(logs.sum()), slopes.sum(axis=0), curvature

    def possible_results(self, parameters: Array) -> tuple[Likelihood, Array]:
        """All that these flaws could have given, with signals at Gauss's points, and the chance of each."""
        flaws, count = self.rows[:, :2] * self.rows[:, :1], len(parameters)
        ends = [
            sign * np.column_stack([flaws, np.full(len(flaws), -limit)])[:, :count]
            for sign, limit in zip((-1, 1), self.limits, strict=True)
            if np.isfinite(limit)
        ]
        rows = np.vstack([np.empty((0, count)), *ends])
        chances, censored = np.exp(log_share(rows @ parameters, self.link)), len(rows)
        if self.measured.any():
            mean, (nodes, weights) = flaws @ parameters[:2], np.polynomial.legendre.leggauss(_NODES)
            low, high = (np.clip(parameters[2] * limit - mean, -_WIDEST, _WIDEST) for limit in self.limits)
            z = low + np.outer((nodes + 1) / 2, high - low)
            signals = np.column_stack([np.tile(flaws, (_NODES, 1)), -(z + mean).ravel() / parameters[2]])
            density = np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
            rows, chances = np.vstack([rows, signals]), np.append(chances, np.outer(weights / 2, high - low) * density)
        return Likelihood(rows, np.arange(len(rows)) >= censored, self.link), chances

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
