"""The least-squares problem behind the Hartman-Schijve fit."""

from __future__ import annotations

import numpy as np

from fatiguekit.core.checks import Array, Mask
from fatiguekit.core.errors import FitError
from fatiguekit.core.lazy import optimize
from fatiguekit.crack_growth.fits.points import RatePoints

_CLOSEST = -20.0
_STARTS = ((-2.5, -2.5), (-0.3, -2.5), (-2.5, -0.3), (-0.3, -0.3))


class Problem:
    """Parameters are ln D and p, then u for each group, then v for each group.

    u = ln(1 - ΔKth / lowest ΔK) and v = ln(1 - highest Kmax / A). Every value up to 0 then keeps the asymptotes clear
    of the data, and 0 itself is no threshold, or no fracture.
    """

    def __init__(self, points: RatePoints) -> None:
        used = points.used
        self.delta_k, self.k_max, self.group = points.delta_k[used], points.k_max[used], points.group[used]
        self.log_rate = np.log(points.rate[used])
        self.groups = len(points.names)
        self.lowest = np.array([self.delta_k[self.group == index].min() for index in range(self.groups)])
        self.highest = np.array([self.k_max[self.group == index].max() for index in range(self.groups)])

    def ends(self, x: Array) -> tuple[Array, Array]:
        """ΔKth and A of each group. Values of u or v above 0 count as 0."""
        u, v = np.minimum(x[2:], 0).reshape(2, -1)
        with np.errstate(divide="ignore"):
            return self.lowest * np.abs(np.expm1(u)), self.highest / np.abs(np.expm1(v))

    def rates(self, x: Array, points: RatePoints) -> Array:
        """The law at all points, used or not. It is NaN beyond the threshold and the toughness."""
        threshold, toughness = (end[points.group] for end in self.ends(x))
        with np.errstate(all="ignore"):
            log_kappa = np.log((points.delta_k - threshold) / np.sqrt(1 - points.k_max / toughness))
            return np.asarray(np.exp(x[0] + x[1] * log_kappa))

    def _terms(self, x: Array) -> tuple[Array, Array, Array]:
        """ln Δκ at each point, and its slopes by the group's u and v."""
        u, v = x[2:].reshape(2, -1)[:, self.group]
        lowest, share = self.lowest[self.group], self.k_max / self.highest[self.group]
        gap, reserve = lowest * np.exp(u), share * np.exp(v)
        excess, remaining = self.delta_k - lowest + gap, 1 - share + reserve
        return np.log(excess / np.sqrt(remaining)), gap / excess, -reserve / remaining / 2

    def residuals(self, x: Array) -> Array:
        """Fitted minus measured ln rate."""
        return np.asarray(x[0] + x[1] * self._terms(x)[0] - self.log_rate)

    def jacobian(self, x: Array) -> Array:
        """Slopes of the residuals by every parameter."""
        log_kappa, by_u, by_v = self._terms(x)
        member = x[1] * (self.group[:, None] == np.arange(self.groups))
        return np.column_stack([np.ones(len(log_kappa)), log_kappa, member * by_u[:, None], member * by_v[:, None]])

    def solve(self, fixed: Array) -> Array:
        """The best parameters, keeping those of ``fixed`` that are not NaN."""
        free = np.isnan(fixed)
        if not free.any():
            return fixed
        found = [self._descend(self._start(fixed, u, v), free) for u, v in _STARTS]
        best = min(found, key=lambda x: float(np.sum(self.residuals(x) ** 2)))
        if not 1e-3 < best[1] < 99:
            raise FitError("The rates do not rise with ΔK as a growth law does. Check the data, or use a wider span.")
        # The solver stays strictly inside its bounds.
        best[2:][free[2:] & (best[2:] > -1e-7)] = 0.0
        return best

    def _start(self, fixed: Array, u: float, v: float) -> Array:
        x = np.where(np.isnan(fixed), np.repeat([0.0, 2.0, u, v], [1, 1, self.groups, self.groups]), fixed)
        if np.isnan(fixed[0]):
            x[0] = -self.residuals(x).mean()
        return x

    def _descend(self, start: Array, free: Mask) -> Array:
        def whole(values: Array) -> Array:
            x = start.copy()
            x[free] = values
            return x

        def residuals(values: Array) -> Array:
            return self.residuals(whole(values))

        def jacobian(values: Array) -> Array:
            return self.jacobian(whole(values))[:, free]

        counts = [1, 1, 2 * self.groups]
        bounds = np.repeat([-700.0, 0.0, _CLOSEST], counts)[free], np.repeat([700.0, 100.0, 0.0], counts)[free]
        found = optimize.least_squares(
            residuals,
            start[free],
            jacobian,
            bounds,
            ftol=1e-13,
            xtol=1e-13,
            gtol=1e-13,
            max_nfev=2000,
        )
        return whole(found.x)
