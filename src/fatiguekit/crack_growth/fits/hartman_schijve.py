"""Fitting the modified Hartman-Schijve law to one test or to groups of tests."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array
from fatiguekit.core.errors import FitError, InputError
from fatiguekit.core.loading import KRange
from fatiguekit.crack_growth.fits.curve_ends import NEAR_THRESHOLD_RATE, cautious_law, remarks_on
from fatiguekit.crack_growth.fits.hartman_schijve_problem import Problem
from fatiguekit.crack_growth.fits.hartman_schijve_ratios import (
    THRESHOLD,
    THRESHOLD_POWER,
    TOUGHNESS,
    TOUGHNESS_POWER,
    covering_law,
    curve_over_ratios,
    doubts_over_ratios,
)
from fatiguekit.crack_growth.fits.points import RatePoints, RatesLike, rate_points
from fatiguekit.crack_growth.fits.result import GrowthFit, row_name
from fatiguekit.crack_growth.fits.scatter import Scatter
from fatiguekit.crack_growth.laws.closed_forms import HartmanSchijve
from fatiguekit.estimation.line import power_of_e
from fatiguekit.plotting import crack_growth as figures

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ENDS = (THRESHOLD, TOUGHNESS)


@dataclass(frozen=True, eq=False, repr=False)
class HartmanSchijveFit(GrowthFit[HartmanSchijve]):
    """What ``fit_hartman_schijve`` returns: a ``GrowthFit`` that can also draw the collapse on Δκ."""

    def _fastest(self, names: list[Hashable]) -> HartmanSchijve:
        if self._cautious is not None:
            ratios = [ratio for name in names for ratio in self._points.ratios(self._points.members(name))]
            return covering_law([self._cautious[name] for name in names], ratios)

        def lowest(parameter: str, name: Hashable) -> float:
            row = row_name(parameter, name)
            if parameter == "delta_k_threshold" and row in self.undetermined:
                return 0.0
            estimate = self._estimates[row]
            return estimate[1] if isinstance(estimate, tuple) else estimate

        threshold, toughness = (min(lowest(parameter, name) for name in names) for parameter in _ENDS)
        return replace(self.models[names[0]], delta_k_threshold=threshold, cyclic_toughness=toughness)

    def plot_collapse(self, ax: Axes | None = None) -> Axes:
        """da/dN against Δκ, where all groups should fall on the one line D Δκ^p. It shows the points that were used."""
        points = self._points
        span: list[float] = []
        for members, _, law, label in self._series():
            among = members & points.used
            kappa = np.asarray(law.delta_kappa(points.delta_k[among], points.ratio[among]))
            label = label.removesuffix(" and fitted")
            ax = figures.rate_diagram(
                kappa, points.rate[among], points.used[among], ax=ax, label=label, xlabel=figures.DELTA_KAPPA
            )
            span.extend(kappa)
        assert ax is not None
        ends = np.array([min(span), max(span)])
        line = ends, law.coefficient * ends**law.exponent
        figures.add_curve(ax, *line, label=f"D = {law.coefficient:.3g}, p = {law.exponent:.3g}")
        return ax


def fit_hartman_schijve(
    rates: RatesLike | None = None,
    *,
    delta_k: ArrayLike | None = None,
    rate: ArrayLike | None = None,
    stress_ratio: ArrayLike | None = None,
    group: Any = None,
    coefficient: float | None = None,
    exponent: float | None = None,
    delta_k_threshold: float | Mapping[Any, float] | None = None,
    cyclic_toughness: float | Mapping[Any, float] | None = None,
    threshold_ratio_exponent: float | Mapping[Any, float] | None = None,
    toughness_ratio_exponent: float | Mapping[Any, float] | None = None,
    k_range: KRange | None = None,
    confidence: float = 0.95,
) -> HartmanSchijveFit:
    """Fit da/dN = D [(ΔK - ΔKth) / √(1 - Kmax/A)]^p in log rate, with D and p shared, and ΔKth and A for each group.

    In a group with several stress ratios, the threshold follows them as ΔKth (1 - R)^γ. So does A, with a power of its
    own, where the rates rise to fracture at both the lowest and the highest ratio and an F test at 1 % asks for it.

    No starting values are needed. Intervals come from the model's slopes at the optimum; for rates from ``reduce``
    they also allow for shared readings and for the bias of the seven-point method. A threshold is reported as
    undetermined if its interval reaches zero or no rate is below 5e-9 m/cycle, and a toughness if its interval
    reaches infinity or no Kmax is above half of it. An undetermined threshold above zero also gives a warning.

    Parameters
    ----------
    rates
        What ``reduce`` or ``read_rates`` returns; a list of those; or a dict of them, whose keys are the groups.
        Flagged points are left out.
    delta_k, rate, stress_ratio
        In place of ``rates``: arrays in MPa√m and m/cycle, and one stress ratio or one for each point.
    group
        A label for each point, or for each test in ``rates``. Without it, all points are one group.
    coefficient, exponent
        Fix D or p.
    delta_k_threshold, cyclic_toughness
        Fix ΔKth or A [MPa√m]: one number for all groups, or a dict for some of them. It holds at every stress
        ratio, unless its power is given too.
    threshold_ratio_exponent, toughness_ratio_exponent
        Fix the powers of 1 - R in the same way. 0 gives one value for all ratios.
    k_range
        Below R = 0, what ΔK means in the fitted laws and in the array ``delta_k``.
    confidence
        Of the intervals.

    References
    ----------
    Section 4 of Ye et al. 2023, doi 10.1111/ffe.14113, which reads ΔKth and A off the curves and then fits D and p.
    Fixing those two does the same.

    Examples
    --------
    >>> delta_k = np.geomspace(2, 27, 20)
    >>> rate = HartmanSchijve(3.3e-9, 1.85, 1.8, 31.1).rate(delta_k, 0.1)
    >>> law = fit_hartman_schijve(delta_k=delta_k, rate=rate, stress_ratio=0.1).model
    >>> round(law.delta_k_threshold, 3), round(law.cyclic_toughness, 3)
    (1.8, 31.1)
    """
    confidence = checks.probability.number("confidence", confidence)
    points = rate_points(rates, delta_k, rate, stress_ratio, k_range, group)
    given = np.concatenate(
        [
            [np.nan if coefficient is None else checks.positive.number("coefficient", coefficient)],
            [np.nan if exponent is None else checks.positive.number("exponent", exponent)],
            _by_group(_ENDS[0], delta_k_threshold, checks.non_negative, points.names),
            _by_group(_ENDS[1], cyclic_toughness, checks.positive_or_infinite, points.names),
        ]
    )
    free = np.isnan(given)
    _check_enough(points, free)
    rows = ["coefficient", "exponent", *(row_name(end, name) for end in _ENDS for name in points.names)]
    fixed = dict(zip(rows, given.tolist(), strict=True))
    powers = {THRESHOLD_POWER: threshold_ratio_exponent, TOUGHNESS_POWER: toughness_ratio_exponent}
    for power, value in powers.items():
        values = _by_group(power, value, checks.finite, points.names)
        fixed |= {row_name(power, name): value for name, value in zip(points.names, values, strict=True)}
    fixed = {row: value for row, value in fixed.items() if not np.isnan(value)}
    if any(fixed.get(row_name(power, name)) for power in powers for name in points.names) or any(
        points.spans_ratios(points.members(name)) for name in points.names
    ):
        return _fit_over_ratios(points, fixed, confidence)

    problem = Problem(points)
    x = problem.solve(_transformed(given, problem, points.names))

    jacobian = problem.jacobian(x)
    scatter = Scatter.of(points, problem.residuals(x), int(free.sum()), jacobian[:, :2][:, free[:2]])
    margins = np.zeros(len(x))
    margins[free], widened = scatter.half_widths(jacobian[:, free], confidence, points.bias(problem.rates(x, points)))
    # A rising u lowers the threshold, but a rising v raises the toughness.
    ends = np.array([np.concatenate(problem.ends(x + sign * margins)) for sign in (0, -1, 1)])
    ends[1:].sort(axis=0)
    line = [power_of_e(x[0], margins[0]), (x[1], x[1] - margins[1], x[1] + margins[1])]
    table = np.vstack([line, ends.T])
    table[~free] = given[~free, None]

    estimates = {row: tuple(t) if f else t[0] for row, t, f in zip(rows, table.tolist(), free, strict=True)}
    doubts = {rows[index]: why for index, why in _doubts(table, problem) if free[index]}
    remarks = remarks_on(doubts, dict(zip(rows, table[:, 0].tolist(), strict=True)))
    models = {
        name: HartmanSchijve(table[0, 0], table[1, 0], threshold, toughness, k_range=points.k_range)
        for name, threshold, toughness in zip(points.names, *table[2:, 0].reshape(2, -1), strict=True)
    }
    models = points.remembered(models)
    return HartmanSchijveFit(models, tuple(doubts), confidence, estimates, points, scatter, (*remarks, *widened))


def _fit_over_ratios(points: RatePoints, fixed: Mapping[str, float], confidence: float) -> HartmanSchijveFit:
    curve = curve_over_ratios(points, fixed)
    estimates, widened = curve.estimates(confidence)
    doubts = curve.unsettled(confidence) | dict(doubts_over_ratios(curve, estimates))
    remarks = remarks_on(doubts, curve.values)
    remarks.append("The threshold and the toughness are those at R = 0. Each follows 1 - R to its ratio exponent.")
    cautious = {
        name: cautious_law(curve, name, TOUGHNESS, confidence, has_threshold=row_name(THRESHOLD, name) not in doubts)
        for name in points.names
    }
    models, notes = points.remembered(curve.laws(curve.values)), (*remarks, *widened)
    return HartmanSchijveFit(models, tuple(doubts), confidence, estimates, points, curve.scatter, notes, cautious)


def _by_group(parameter: str, value: Any, rule: checks.Rule, names: tuple[Hashable, ...]) -> list[float]:
    """The fixed value for each group, or NaN where it is to be fitted."""
    values = value if isinstance(value, Mapping) else dict.fromkeys(names, value)
    unknown = [name for name in values if name not in names]
    if unknown:
        raise InputError(f"{parameter} names the group {unknown[0]!r}, but the groups are {list(names)}.")
    return [np.nan if values.get(name) is None else rule.number(parameter, values[name]) for name in names]


def _check_enough(points: RatePoints, free: checks.Mask) -> None:
    counts = np.bincount(points.group[points.used], minlength=len(points.names))
    if counts.sum() <= free.sum():
        raise FitError(f"{free.sum()} parameters need more than {counts.sum()} usable points. Add points, or fix some.")
    for name, count, own in zip(points.names, counts, free[2:].reshape(2, -1).sum(axis=0), strict=True):
        if count <= own:
            raise FitError(f"Group {name!r} has {count} usable points and needs {own + 1}. Join it to another group.")


def _transformed(given: Array, problem: Problem, names: tuple[Hashable, ...]) -> Array:
    """Fixed values as the problem's parameters."""
    thresholds, toughnesses = given[2:].reshape(2, -1)
    for name, threshold, toughness, low, high in zip(
        names, thresholds, toughnesses, problem.lowest, problem.highest, strict=True
    ):
        if threshold >= low:
            raise InputError(
                f"{row_name(_ENDS[0], name)} is fixed at {threshold:g}, but the crack grew at ΔK = {low:.4g}. "
                "Lower it, or leave out those points."
            )
        if toughness <= high:
            raise InputError(
                f"{row_name(_ENDS[1], name)} is fixed at {toughness:g}, but the specimen bore Kmax = {high:.4g}. "
                "Raise it, or leave out those points."
            )
    u, v = np.log1p(-thresholds / problem.lowest), np.log1p(-problem.highest / toughnesses)
    return np.concatenate([[np.log(given[0]), given[1]], u, v])


def _doubts(table: Array, problem: Problem) -> Iterator[tuple[int, str]]:
    """The rows of (estimate, lower, upper) that the data do not determine, and why."""
    if table[1, 1] <= 0:
        yield 1, "its interval includes zero"
    for index in range(problem.groups):
        slowest = np.exp(problem.log_rate[problem.group == index].min())
        if slowest > NEAR_THRESHOLD_RATE:
            yield 2 + index, f"the slowest rate, {slowest:.2g} m/cycle, is far above the threshold region"
        elif table[2 + index, 1] == 0:
            yield 2 + index, "its interval reaches zero, so the rates show no clear fall towards a threshold"
        row = 2 + problem.groups + index
        if np.isinf(table[row, 2]) or table[row, 0] > 2 * problem.highest[index]:
            yield row, f"up to the highest Kmax, {problem.highest[index]:.3g} MPa√m, there is no clear rise to fracture"
