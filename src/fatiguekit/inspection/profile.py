"""How far a detection curve may lie from the fitted one, by the likelihood ratio.

The signed root r of that ratio is normal only in large trials. Barndorff-Nielsen's r* = r + ln(q / r) / r, here with
Skovgaard's q, is nearly so in small ones too.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from fatiguekit.core.checks import Array
from fatiguekit.core.lazy import optimize
from fatiguekit.inspection.likelihood import Likelihood

_OPEN = 1e3  # A limit this many deviations away is none.
_TURNS = 13


class Profile:
    """A likelihood and its best parameters, of which the first two give the score of POD as b0 + b1 x."""

    def __init__(self, likelihood: Likelihood, best: Array) -> None:
        self.likelihood, self.best = likelihood, best
        self.peak, _, self.curvature = likelihood.terms(best)
        self.covariance = np.linalg.inv(self.curvature)[:2, :2]

    def estimate(self, score: Array) -> tuple[Array, Array]:
        """The x that has this score, and its standard error."""
        x = (score - self.best[0]) / self.best[1]
        (first, both), (_, second) = self.covariance
        return x, np.sqrt(first + 2 * x * both + x**2 * second) / self.best[1]

    def limit(self, score: float, reach: float, corrected: bool) -> float:
        """The x, above the estimate for a positive ``reach``, at which a curve with this score has such a root."""
        estimate, error = map(float, self.estimate(np.array(score)))

        def root(distance: float) -> float:
            through = np.array([score, 0.0])
            found, point = self._root(through, np.array([-estimate - distance * reach * error, 1.0]), corrected)
            # Curves that fall are not allowed, and the best of the others is then flat.
            return found if point[1] > 0 else self._root(through, np.zeros(2), corrected=False)[0]

        return estimate + reach * error * _distance(root, abs(reach)) if reach else estimate

    def poor_lines(self, reach: float) -> list[Array]:
        """(b0, b1) along the poor side of the corrected likelihood region, from flat to steep."""
        # The first column turns the curve, and the second lowers it.
        axes = reach * np.linalg.cholesky(self.covariance[::-1, ::-1])[::-1]

        def edge(angle: float) -> Array:
            outward, along = axes @ [np.cos(angle), -np.sin(angle)], axes @ [np.sin(angle), np.cos(angle)]
            distance = _distance(lambda far: self._root(self.best[:2] + far * outward, along, True)[0], reach)
            return self._root(self.best[:2] + min(distance, _OPEN) * outward, along, False)[1][:2]

        return [edge(angle) for angle in np.linspace(0, np.pi, _TURNS)] if reach else [self.best[:2]]

    def root_of_slope(self) -> float:
        """The root against a curve that does not rise."""
        return self._root(np.zeros(2), np.array([1.0, 0.0]), corrected=False)[0]

    def _root(self, through: Array, along: Array, corrected: bool) -> tuple[float, Array]:
        """The root against (b0, b1) lying on a straight line, and the best parameters that do."""
        count = len(self.best)
        origin, free = np.pad(through, (0, count - 2)), np.eye(count)[:, 1:]
        free[:2, 0] = along
        held = replace(self.likelihood, rows=self.likelihood.rows @ free, offset=self.likelihood.rows @ origin)
        place, height = held.maximum(np.append(0.0, self.best[2:]))
        point, root = origin + free @ place, float(np.sqrt(2 * max(self.peak - height, 0.0)))
        if not corrected or root < 1e-3:
            return root, point
        possible, weighted, logs, scale = self._expected
        there, slopes = possible.each(point)[:2]
        spanned = weighted.T @ np.column_stack([logs - there, slopes @ free])
        with np.errstate(all="ignore"):
            q = scale * np.abs(np.linalg.det(spanned)) / np.sqrt(np.linalg.det(held.terms(place)[2]))
        return root + float(np.log(q / root)) / root if 0 < q < np.inf else root, point

    @cached_property
    def _expected(self) -> tuple[Likelihood, Array, Array, float]:
        """What the trial could have given; chance times gradient, and log-likelihood, of each; and a factor of q."""
        possible, chances = self.likelihood.possible_results(self.best)
        logs, slopes = possible.each(self.best)[:2]
        weighted = chances[:, None] * slopes
        return possible, weighted, logs, np.sqrt(np.linalg.det(self.curvature)) / np.linalg.det(weighted.T @ slopes)


def _distance(root: Callable[[float], float], reach: float) -> float:
    """Where a root that is zero at a distance of zero comes to ``reach``; infinite if it never does."""
    near, far = 0.0, 1.5
    while root(far) < reach:
        if far > _OPEN:
            return np.inf
        near, far = far, 2 * far
    return float(optimize.brentq(lambda distance: root(distance) - reach if distance else -reach, near, far, xtol=1e-9))
