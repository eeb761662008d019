"""From crack lengths and cycles to growth rates, following ASTM E647."""

from __future__ import annotations

from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Mask
from fatiguekit.core.errors import InputError
from fatiguekit.crack_growth.geometries.interface import Geometry, check_geometry
from fatiguekit.crack_growth.geometries.newman_raju import EllipticalCrack
from fatiguekit.crack_growth.geometries.one_length import CompactTension, MiddleTension, check_rising
from fatiguekit.crack_growth.rates.measured import GrowthRates, warn_if_beyond_metals
from fatiguekit.crack_growth.rates.seven_point import SIDE, WINDOW, parabolas

# Growth of fewer standard errors than this can read as none at all, so its logarithm means little.
_FEWEST_ERRORS = 3
_LARGEST_LOAD_STEP = 0.1


def reduce(
    cycles: ArrayLike,
    crack_mm: ArrayLike,
    geometry: Geometry,
    *,
    force_range_kn: ArrayLike | None = None,
    stress_range: ArrayLike | None = None,
    stress_ratio: float,
    method: Literal["polynomial", "secant"] = "polynomial",
    yield_strength: float | None = None,
) -> GrowthRates:
    """Growth rate against ΔK from one test record, by the methods of ASTM E647.

    Lengths that sometimes shrink are ordinary noise. A point that fails a check is flagged, and never dropped:

    - "no growth": its rate is zero or negative.
    - "load step": the load changed by more than 10 % from one of its readings to the next.
    - "noisy end": it is a secant at an end of a polynomial reduction, over an interval in which the crack is expected
      to grow by less than three standard errors. The error is the readings' median scatter about the parabolas.
    - "size": the remaining ligament is too small for ``yield_strength``.

    The 10 % and the M(T) size rule are this library's own limits, not checked against the standard.

    Parameters
    ----------
    cycles, crack_mm
        The readings, in the order taken. Crack lengths [mm] are as the geometry measures them.
    geometry
        Usually ``CompactTension`` or ``MiddleTension``.
    force_range_kn, stress_range
        Maximum minus minimum load [kN] or [MPa], whichever the geometry takes. For a load that is shed, give the
        value at each reading, or one value fewer: that during each interval between readings.
    stress_ratio
        Minimum over maximum load.
    method
        "polynomial" fits a parabola to seven successive readings and takes its slope and length at the middle one;
        the first and last three points are secants. "secant" takes each interval's slope, at its mean length.
    yield_strength
        [MPa], for the size check. C(T): W - a ≥ (4/π) (Kmax / yield)². M(T): the stress on the remaining section is
        at most 0.8 of yield.

    Examples
    --------
    >>> from fatiguekit.crack_growth import CompactTension
    >>> rates = reduce([0, 1e4, 2e4], [15, 15.5, 16.2], CompactTension(50, 10), force_range_kn=5, stress_ratio=0.1,
    ...                method="secant")
    >>> rates.rate
    array([5.e-08, 7.e-08])
    """
    check_geometry(geometry)
    if isinstance(geometry, EllipticalCrack):
        raise InputError("An elliptical crack changes shape, so one length does not give its K. Use TabulatedFactor.")
    checks.one_of("method", method, ("polynomial", "secant"))
    counts = checks.non_negative.array("cycles", cycles)
    lengths = geometry._checked_size("crack_mm", checks.positive.array("crack_mm", crack_mm))
    ratio = checks.load_ratio.number("stress_ratio", stress_ratio)
    readings = checks.same_length(cycles=counts, crack_mm=lengths)
    if readings < (WINDOW if method == "polynomial" else 2):
        raise InputError(f'The polynomial method needs 7 readings and method="secant" needs 2, but got {readings}.')
    check_rising("cycles", counts, "If the counter was reset, add the earlier cycles; merge repeated readings.")
    given = checks.positive.array(geometry._load_name, geometry._checked_load(stress_range, force_range_kn))
    at_readings, in_intervals, steps = _loads(geometry._load_name, given, readings)

    # Rows: cycles, length, slope, load, and whether the load jumped among the readings used.
    points = np.array([_middles(counts), _middles(lengths), np.diff(lengths) / np.diff(counts), in_intervals])
    points = np.vstack([points, steps if len(steps) == readings - 1 else np.zeros(readings - 1)])
    centred = np.zeros(readings - 1, dtype=bool)
    noisy_ends = {}
    if method == "polynomial":
        sizes, slopes, scatter = parabolas(counts, lengths)
        # Secants take up 7 times more reading error than the points beside them, yet would count as much in a fit.
        noisy_ends["noisy end"] = _noisy_ends(counts, slopes, scatter)
        jumped = sliding_window_view(steps, len(steps) - readings + WINDOW).any(axis=1)
        inner = np.array([counts[SIDE:-SIDE], sizes, slopes, at_readings[SIDE:-SIDE], jumped])
        points = np.hstack([points[:, :SIDE], inner, points[:, -SIDE:]])
        centred = np.pad(np.ones(inner.shape[1], dtype=bool), SIDE)

    middle, size, slope, load, load_jumped = points
    # A fitted length can fall just outside the readings, and so outside the geometry's range.
    size = np.clip(size, lengths.min(), lengths.max())
    delta_k = load * geometry._unit_k(size)
    warn_if_beyond_metals(delta_k, "Are forces in kN, stresses in MPa and lengths in mm?")
    flags = {"no growth": slope <= 0, "load step": load_jumped > 0, **noisy_ends}
    if yield_strength is not None:
        strength = checks.positive.number("yield_strength", yield_strength)
        flags["size"] = _too_small(geometry, size, load / (1 - ratio) / strength)
    return GrowthRates(delta_k, slope / 1000, np.full(len(size), ratio), middle, size, centred, flags)


def _middles(values: Array) -> Array:
    return (values[:-1] + values[1:]) / 2


def _loads(name: str, load: Array, readings: int) -> tuple[Array, Array, Mask]:
    """The load at each reading and in each interval, and where it jumps from one given value to the next."""
    if load.shape == (readings - 1,):
        at_readings, in_intervals = _middles(np.pad(load, 1, mode="edge")), load
    elif load.shape in ((), (readings,)):
        at_readings = load = np.broadcast_to(load, readings)
        in_intervals = _middles(load)
    else:
        raise InputError(
            f"{name} must be one number, or one for each of the {readings} readings or {readings - 1} intervals, "
            f"but has shape {load.shape}."
        )
    # The allowance is for loads that were rounded when they were written down.
    return at_readings, in_intervals, np.abs(np.diff(load)) > 1.05 * _LARGEST_LOAD_STEP * load[:-1]


def _noisy_ends(counts: Array, slopes: Array, scatter: Array) -> Mask:
    """The end secants that reading error swamps. They are judged by the growth that the nearest parabola expects.

    Judging a secant by its own growth would keep the errors of one sign only.
    """
    intervals = np.diff(counts)
    least = _FEWEST_ERRORS * np.sqrt(2) * np.median(scatter)
    first, last = slopes[0] * intervals[:SIDE] < least, slopes[-1] * intervals[-SIDE:] < least
    return np.concatenate([first, np.zeros(len(slopes), dtype=bool), last])


def _too_small(geometry: Geometry, size: Array, peak_over_yield: Array) -> Mask:
    """Where the remaining ligament is too small to stay mainly elastic."""
    if isinstance(geometry, CompactTension):
        return geometry.width_mm - size < 4000 / np.pi * (peak_over_yield * geometry._unit_k(size)) ** 2
    if isinstance(geometry, MiddleTension):
        return geometry.width_mm - 2 * size < 1.25 * geometry.width_mm * peak_over_yield
    raise InputError(
        f"The size check exists for CompactTension and MiddleTension, not for {type(geometry).__name__}. "
        "Leave out yield_strength."
    )
