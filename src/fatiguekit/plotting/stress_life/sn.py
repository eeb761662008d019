"""The S-N diagram."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fatiguekit.core import checks
from fatiguekit.core.checks import Array
from fatiguekit.core.errors import AssumptionWarning, InputError, warn
from fatiguekit.core.life_model import LifeModel
from fatiguekit.core.loading import same_ratio
from fatiguekit.core.records.arguments import as_campaign
from fatiguekit.core.records.campaign import Campaign
from fatiguekit.core.records.retests import find_retests
from fatiguekit.plotting.look import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_KEY = "fatiguekit-sn-key"
_DEFAULT_CYCLES = (1e4, 1e7)
_CYCLE_MARGIN = 2.5
# How far curves may widen the stress axis: beyond the tests, and without tests around the middle of the curves.
_BEYOND_TESTS, _AROUND_CURVE = 1.35, 8.0


class Bound(NamedTuple):
    """Points of a lower confidence bound on the curve of one failure probability."""

    cycles: Array
    stress_amplitude: Array
    failure_probability: float
    confidence: float


def sn_diagram(
    tests: Campaign | None = None,
    model: LifeModel | None = None,
    *,
    ax: Axes | None = None,
    failure_probabilities: Sequence[float] = (0.1, 0.5, 0.9),
    cycle_limits: tuple[float, float] | None = None,
    label: str | None = None,
    bound: Bound | None = None,
) -> Axes:
    """Tests, any life model, or both, on log axes. Each call on the same Axes takes a new colour.

    Markers show where cracks began, and run-outs are open, with an arrow. Re-tests are crossed. A curve has a gap where
    the model's strength is zero or infinite.

    Parameters
    ----------
    failure_probabilities
        One curve for each. A model without scatter has only its median.
    cycle_limits
        The lives between which curves are drawn. By default those of the tests or of what the Axes already shows,
        or else 1e4 to 1e7.
    label
        For the legend; by default the campaign's. Simulated tests are always marked as such.
    bound
        A confidence bound to draw with the curves, as fits pass it.
    """
    if tests is None and model is None:
        raise InputError("There is nothing to draw: give tests, a model, or both.")
    if isinstance(tests, LifeModel) or not isinstance(model, LifeModel | None):
        raise InputError("Call it as sn_diagram(tests, model) or sn_diagram(model=model); of a fit, pass fit.model.")
    tests = None if tests is None else as_campaign(tests)
    points = None if tests is None else np.column_stack([tests.cycles, tests.stress_amplitude])
    shortest, longest = cycle_range(tests, cycle_limits, ax)
    if bound is not None and points is not None and cycle_limits is None:
        # The bound is what a designer reads off, so show it up to the highest tested amplitude.
        shortest = max(
            bound.cycles[bound.stress_amplitude <= points[:, 1].max()].min(initial=shortest), min(shortest, 1.0)
        )
    cycles = np.geomspace(shortest, longest, getattr(model, "_curve_points", 240))
    curves = {} if model is None else _curves(model, cycles, failure_probabilities)
    if tests is None and not curves:
        raise InputError(
            f"The model's strength is zero or infinite from {cycles[0]:g} to {cycles[-1]:g} cycles, so there is no "
            "curve to draw. Give other cycle_limits."
        )
    if tests is not None and model is not None:
        _warn_of_other_ratio(tests, model)

    ax = style.prepare(ax, "Cycles", "Stress amplitude [MPa]", log_x=True, log_y=True)
    colour = style.next_colour(ax)
    keys = {} if tests is None else _draw_tests(ax, tests, tests.stress_amplitude, colour)
    lines = [(cycles, stress, f"{100 * share:g} % failed", _look(share)) for share, stress in curves.items()]
    if bound is not None:
        text = f"{100 * bound.failure_probability:g} % failed, {100 * bound.confidence:g} % confidence"
        lines.append((bound.cycles, bound.stress_amplitude, text, {"linestyle": "-.", "linewidth": 1.8}))
    if lines:
        keys |= _draw_curves(ax, lines, colour, (cycles[0], cycles[-1]), _stress_window(points, curves))

    marker, line = "o" if tests is not None else "", "-" if curves else ""
    return _finish(ax, colour, _name(tests, model, label), marker, line, keys)


def tests_diagram(tests: Campaign, load: Array, load_label: str, name: str, ax: Axes | None) -> Axes:
    """Tests alone, against any measure of their load."""
    ax = style.prepare(ax, "Cycles", load_label, log_x=True, log_y=True)
    colour = style.next_colour(ax)
    return _finish(ax, colour, name, "o", "", _draw_tests(ax, tests, load, colour))


def _finish(ax: Axes, colour: str, name: str, marker: str, line: str, keys: dict[str, dict[str, Any]]) -> Axes:
    ax.plot([], [], color=colour, marker=marker, linestyle=line, label=style.literal(name) if name else None)
    ax.autoscale_view()
    style.plain_log_ticks(ax, "y")
    _add_keys(ax, keys)
    style.legend(ax)
    return ax


def cycle_range(
    tests: Campaign | None, cycle_limits: tuple[float, float] | None, ax: Axes | None = None
) -> tuple[float, float]:
    """The lives between which curves are drawn."""
    if cycle_limits is not None:
        limits = checks.positive.array("cycle_limits", cycle_limits)
        if limits.shape != (2,) or limits[0] >= limits[1]:
            raise InputError(f"cycle_limits must be (shortest, longest), but got {cycle_limits!r}.")
        return float(limits[0]), float(limits[1])
    if tests is not None:
        return float(tests.cycles.min()) / _CYCLE_MARGIN, float(tests.cycles.max()) * _CYCLE_MARGIN
    if ax is not None and 0 < ax.dataLim.x0 < ax.dataLim.x1 < np.inf:
        return ax.dataLim.x0, ax.dataLim.x1
    return _DEFAULT_CYCLES


def _curves(model: LifeModel, cycles: Array, failure_probabilities: Sequence[float]) -> dict[float, Array]:
    """The strength at each probability, with NaN for a gap. A curve that is all gap is left out."""
    shares = checks.probability.array("failure_probabilities", failure_probabilities).ravel().tolist()
    curves = {}
    for share in sorted(shares, reverse=True) if model.has_scatter else [0.5]:
        stress = np.asarray(model.strength(cycles, failure_probability=share))
        drawable = (stress > 0) & (stress < np.inf)
        if drawable.any():
            curves[share] = np.where(drawable, stress, np.nan)
    return curves


def _look(share: float) -> dict[str, Any]:
    if share == 0.5:
        return {"linestyle": "-", "linewidth": 1.6}
    # Dashes below the median and dots above it, further apart for each decade into the tail.
    gap = 2.0 * max(1.0, -np.log10(min(share, 1 - share)))
    return {"linestyle": (0, (5.0 if share < 0.5 else 1.0, gap)), "linewidth": 1.1}


def _stress_window(points: Array | None, curves: dict[float, Array]) -> tuple[float, float]:
    if points is not None:
        return points[:, 1].min() / _BEYOND_TESTS, points[:, 1].max() * _BEYOND_TESTS
    middles = [float(np.nanmedian(stress)) for stress in curves.values()]
    return min(middles) / _AROUND_CURVE, max(middles) * _AROUND_CURVE


def _draw_curves(
    ax: Axes,
    lines: list[tuple[Array, Array, str, dict[str, Any]]],
    colour: str,
    cycle_limits: tuple[float, float],
    stress_window: tuple[float, float],
) -> dict[str, dict[str, Any]]:
    """Curves are added as plain artists, so that one which runs off to zero or infinity does not stretch the axes."""
    from matplotlib.lines import Line2D

    for cycles, stress, _, look in lines:
        within = (cycles >= cycle_limits[0] * (1 - 1e-9)) & (cycles <= cycle_limits[1] * (1 + 1e-9))
        ax.add_artist(Line2D(cycles[within], stress[within], color=colour, **look))
        shown = within & ~np.isnan(stress)
        ax.update_datalim(np.column_stack([cycles[shown], np.clip(stress[shown], *stress_window)]))
    return {text: look for _, _, text, look in lines}


def _draw_tests(ax: Axes, tests: Campaign, stress: Array, colour: str) -> dict[str, dict[str, Any]]:
    from matplotlib.path import Path

    cycles, runout = tests.cycles, tests.runout
    sites = [specimen.location if specimen.location in style.SITE_MARKERS else None for specimen in tests]
    keys: dict[str, dict[str, Any]] = {}
    look: dict[str, Any]
    for site, marker in style.SITE_MARKERS.items():
        chosen = ~runout & np.array([other == site for other in sites])
        if chosen.any():
            look = {"marker": marker, "linestyle": "", "markersize": 5.5 if marker == "D" else 6.5}
            ax.plot(cycles[chosen], stress[chosen], color=colour, mec="white", mew=0.5, zorder=3, **look)
            if any(sites):
                keys[f"{site} origin" if site else "origin not known"] = look
    if runout.any():
        # A marker keeps its size and direction however the axes are scaled.
        arrow = Path([(0.2, 0), (1, 0), (0.75, 0.15), (1, 0), (0.75, -0.15)], [1, 2, 1, 2, 2])
        look = {"marker": "o", "linestyle": "", "markerfacecolor": "white"}
        ax.plot(cycles[runout], stress[runout], color=colour, zorder=3, **look)
        ax.plot(cycles[runout], stress[runout], color=colour, marker=arrow, markersize=32, linestyle="", mfc="none")
        ax.update_datalim([(cycles[runout].max() * 1.5, stress[runout].min())])
        keys["run-out"] = look
        _count_stacked(ax, cycles[runout], stress[runout], colour)
    if (again := find_retests(tests)).any():
        look = {"marker": "x", "linestyle": "", "markersize": 11, "markeredgewidth": 0.9}
        ax.plot(cycles[again], stress[again], color=colour, zorder=4, **look)
        keys["re-test"] = look
    return keys


def _count_stacked(ax: Axes, cycles: Array, stress: Array, colour: str) -> None:
    """Run-outs at one level hide each other, so say how many there are."""
    for level in np.unique(stress):
        lives = np.sort(cycles[stress == level])
        for stack in np.split(lives, np.flatnonzero(lives[1:] > 1.2 * lives[:-1]) + 1):
            if len(stack) > 1:
                note = ax.annotate(f"{len(stack)}×", (stack[-1], level), (18, 0), textcoords="offset points")
                note.set(va="center", color=colour, size="x-small", bbox={"color": "white", "pad": 0.5})


def _name(tests: Campaign | None, model: LifeModel | None, label: str | None) -> str:
    if tests is None:
        return type(model).__name__ if label is None else label
    if label is None:
        return tests.label
    return f"{label} (simulated)".strip() if tests.simulated and "simulated" not in label.lower() else label


def _add_keys(ax: Axes, keys: dict[str, dict[str, Any]]) -> None:
    """Explain each marker and line style once, in grey, after the names of all campaigns."""
    known = {line.get_label() for line in ax.lines if line.get_gid() == _KEY}
    for text, look in keys.items():
        if text not in known:
            ax.plot([], [], color=style.GREY, label=text, gid=_KEY, **look)
    drawn = [line for line in ax.lines if line.get_gid() == _KEY]
    for line in sorted(drawn, key=lambda line: line.get_linestyle() != "None"):
        line.remove()
        ax.add_line(line)


def _warn_of_other_ratio(tests: Campaign, model: LifeModel) -> None:
    ratio = getattr(model, "stress_ratio", None)
    if ratio is not None and not same_ratio(tests.stress_ratio, ratio).all():
        warn(AssumptionWarning, f"The model holds at R = {ratio:g}, but it is drawn with tests at another ratio.")
