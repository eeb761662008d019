"""Least squares in log rate for any law, by the names of its constants."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from fatiguekit.core.checks import Array, Mask
from fatiguekit.core.errors import FitError, InputError
from fatiguekit.core.lazy import optimize, stats
from fatiguekit.crack_growth.fits.points import RatePoints
from fatiguekit.crack_growth.fits.scatter import Scatter

Values: TypeAlias = Mapping[str, float]
Laws: TypeAlias = Mapping[Hashable, Any]

_STEP = 1e-7
_SIGNIFICANCE = 0.01
# The constants that place the straight part of the curve, on whose uncertainty an upper bound rests.
_LINE = ("coefficient", "exponent", "ratio_exponent", "constraint_factor")


class Constant(NamedTuple):
    """The limits of a constant, and the scale on which it is searched and its interval is symmetric."""

    low: float
    high: float
    scale: Literal["plain", "log", "inverse"] = "plain"

    def searched(self, value: float) -> float:
        return float(np.log(value)) if self.scale == "log" else 1 / value if self.scale == "inverse" else value

    def value(self, searched: float) -> float:
        if self.scale == "inverse":
            return 1 / searched if searched > 0 else np.inf
        return float(np.exp(min(searched, 700.0))) if self.scale == "log" else searched

    @property
    def bounds(self) -> tuple[float, float]:
        low, high = sorted([self.searched(self.low), self.searched(self.high)])
        return low, high


LINE = {"coefficient": Constant(1e-300, 1e300, "log"), "exponent": Constant(1e-3, 100.0)}


@dataclass(frozen=True, eq=False)
class Curve:
    """Points, and how the law of each of their groups follows from the constants. ``free`` are those to be fitted."""

    points: RatePoints
    laws: Callable[[Values], Laws]
    free: Mapping[str, Constant]
    values: Values

    def rates(self, values: Values, among: Mask) -> Array:
        """The laws at some of the points."""
        points, rates = self.points, np.zeros(len(among))
        for index, law in enumerate(self.laws(values).values()):
            own = among & (points.group == index)
            rates[own] = law.rate(points.delta_k[own], points.ratio[own])
        return rates[among]

    @cached_property
    def x(self) -> Array:
        """The free constants on their scales."""
        return np.array([constant.searched(self.values[name]) for name, constant in self.free.items()])

    def _values(self, x: Array) -> dict[str, float]:
        moved = zip(self.free.items(), x.tolist(), strict=True)
        return {**self.values, **{name: constant.value(value) for (name, constant), value in moved}}

    def _residuals(self, x: Array) -> Array:
        """Fitted minus measured ln rate; infinite where a threshold or a toughness cuts into the data."""
        used = self.points.used
        try:
            with np.errstate(divide="ignore"):
                return np.asarray(np.log(self.rates(self._values(x), used) / self.points.rate[used]))
        except InputError:
            return np.full(np.count_nonzero(used), np.inf)

    @cached_property
    def residuals(self) -> Array:
        """At ``values``."""
        return self._residuals(self.x)

    @property
    def squares(self) -> float:
        """The sum of squared residuals."""
        return float(self.residuals @ self.residuals)

    def _slopes(self, function: Callable[[Array], Array], x: Array) -> Array:
        """By each constant, stepping to whichever side the limits and the data allow."""
        here = function(x)
        slopes = np.zeros((len(here), len(x)))
        for index, constant in enumerate(self.free.values()):
            for step in _STEP * max(abs(x[index]), 1e-2) * np.array([-1, 1]):
                if constant.bounds[0] <= x[index] + step <= constant.bounds[1]:
                    there = function(x + step * np.eye(len(x))[index])
                    if np.isfinite(there).all():
                        slopes[:, index] = (there - here) / step
                        break
        return slopes

    def fitted(self, starts: Iterable[Values] = ({},), fixed: Values | None = None) -> Curve:
        """The best curve that is reached from these changes to the present values, with some more constants fixed."""
        fixed = fixed or {}
        free = {name: constant for name, constant in self.free.items() if name not in fixed}
        if (count := np.count_nonzero(self.points.used)) <= len(free):
            raise FitError(f"{len(free)} parameters need more than {count} usable points. Add points, or fix some.")
        changes = ({name: value for name, value in start.items() if name in free} for start in starts)
        curves = [Curve(self.points, self.laws, free, {**self.values, **change, **fixed}) for change in changes]
        found = [curve._descended() for curve in curves if np.isfinite(curve.squares)]
        if not found:
            raise InputError(
                "With the constants that were fixed, some measured rates lie below the threshold or beyond the "
                "toughness. Lower the one or raise the other, or leave out those points."
            )
        best = min(found, key=lambda curve: curve.squares)
        if "exponent" in free and not 2e-3 < best.values["exponent"] < 99:
            raise FitError("The rates do not rise with ΔK as a growth law does. Check the data, or use a wider span.")
        return best

    def _descended(self) -> Curve:
        if not self.free:
            return self
        low, high = np.array([constant.bounds for constant in self.free.values()]).T
        start = np.clip(self.x - self.residuals.mean() * np.equal(list(self.free), "coefficient"), low, high)

        def jacobian(x: Array) -> Array:
            return self._slopes(self._residuals, x)

        with np.errstate(all="ignore"):
            x = optimize.least_squares(
                self._residuals, start, jacobian, (low, high), x_scale="jac", ftol=1e-9, gtol=1e-12, max_nfev=300
            ).x
        # The solver stays strictly inside its bounds.
        at_bounds = np.where(x - low < 1e-7, low, np.where(high - x < 1e-7, high, x))
        x = at_bounds if np.isfinite(self._residuals(at_bounds)).all() else x
        return Curve(self.points, self.laws, self.free, self._values(x))

    def beats(self, simpler: Curve) -> bool:
        """True if this curve's further constants fit better than chance would, by an F test."""
        more, scatter = len(self.free) - len(simpler.free), self.scatter
        gain = (simpler.squares - self.squares) / max(more, 1) / (scatter.inflation * max(scatter.std, 1e-5) ** 2)
        return bool(gain > stats.f.isf(_SIGNIFICANCE, max(more, 1), scatter.freedom))

    @cached_property
    def _jacobian(self) -> Array:
        return self._slopes(self._residuals, self.x)

    @cached_property
    def _distinct(self) -> Mask:
        """The free constants whose effect on the rates is not that of the ones before them."""
        units = self._jacobian / np.maximum(np.linalg.norm(self._jacobian, axis=0), 1e-5)
        kept = np.zeros(len(self.free), dtype=bool)
        for index in range(len(kept)):
            kept[index] = True
            kept[index] = np.linalg.svd(units[:, kept], compute_uv=False)[-1] > 1e-5
        if not kept[np.isin(list(self.free), list(LINE))].all():
            raise FitError("The rates are at too few different ΔK to tell the parameters apart. Add points.")
        return kept

    @cached_property
    def scatter(self) -> Scatter:
        """About this curve."""
        line = self._jacobian[:, np.isin(list(self.free), _LINE) & self._distinct]
        return Scatter.of(self.points, self.residuals, len(self.free), line)

    def _half_widths(self, slopes: Array, confidence: float) -> tuple[Array, tuple[str, ...]]:
        if not self._distinct.any():
            return np.zeros(len(slopes)), ()
        rates = self.rates(self.values, np.ones(len(self.points.rate), dtype=bool))
        bias = self.points.bias(np.where((rates > 0) & (rates < np.inf), rates, np.nan))
        return self.scatter.half_widths(self._jacobian[:, self._distinct], confidence, bias, slopes[:, self._distinct])

    def margins(self, function: Callable[[Laws], Array], confidence: float) -> Array:
        """Half the interval of quantities that follow from the laws."""
        return self._half_widths(self._slopes(lambda x: function(self.laws(self._values(x))), self.x), confidence)[0]

    def estimates(self, confidence: float) -> tuple[dict[str, tuple[float, float, float] | float], tuple[str, ...]]:
        """Each constant with its interval, which is all its range if the rates do not feel it; and notes on those."""
        margins, notes = self._half_widths(np.eye(len(self.free)), confidence)
        rows: dict[str, tuple[float, float, float] | float] = dict(self.values)
        for (name, constant), x, margin in zip(
            self.free.items(), self.x, np.where(self._distinct, margins, np.inf), strict=True
        ):
            low, high = sorted(constant.value(end) for end in np.clip([x - margin, x + margin], *constant.bounds))
            rows[name] = (self.values[name], float(low), float(high))
        return rows, notes

    def unsettled(self, confidence: float) -> dict[str, str]:
        """The constants whose interval says nothing, and why."""
        doubts = {}
        for name, row in self.estimates(confidence)[0].items():
            if isinstance(row, tuple) and np.allclose(row[1:], self.free[name][:2], rtol=1e-9, atol=0):
                doubts[name] = "its interval spans all that it can be"
            elif isinstance(row, tuple) and name == "exponent" and row[1] <= self.free[name].low:
                doubts[name] = "its interval includes zero"
        return doubts
