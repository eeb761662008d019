"""Life under a constant load range, and the crack sizes that go with it."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Floats, as_result
from fatiguekit.core.errors import InputError, ValidityWarning, warn
from fatiguekit.crack_growth.geometries.interface import Geometry
from fatiguekit.crack_growth.integration.loaded_crack import LoadedCrack
from fatiguekit.crack_growth.integration.outcome import End, Outcome
from fatiguekit.crack_growth.laws.interface import LawLike

_SMALLEST_FLAW_MM = 1e-6


def life(
    law: LawLike,
    geometry: Geometry,
    *,
    initial_mm: ArrayLike,
    final_mm: ArrayLike | None = None,
    stress_range: ArrayLike | None = None,
    force_range_kn: ArrayLike | None = None,
    stress_ratio: ArrayLike,
) -> Floats:
    """Cycles for a crack to reach a final size or to break the part, whichever comes first: N = ∫ da / rate.

    Sizes, loads and stress ratios broadcast. The integral is accurate to 1e-6, and its cost does not depend on the
    number of cycles. A crack that leaves the geometry's range first gets its life up to there, with a warning.

    Parameters
    ----------
    law
        A growth law, or any object with ``rate(delta_k, stress_ratio)``.
    geometry
        The cracked body, such as ``ConstantFactor(1.12)``.
    initial_mm, final_mm
        Crack sizes [mm]. A law with no fracture condition needs the final one.
    stress_range, force_range_kn
        Maximum minus minimum load [MPa] or [kN], whichever the geometry takes. It is the full range at every
        stress ratio; the law's ``k_range`` decides how much of it counts.
    stress_ratio
        Minimum over maximum load.

    Returns
    -------
    Cycles: infinite for a crack that never grows or that stops, and zero for one that is already critical.

    Examples
    --------
    >>> from fatiguekit.crack_growth import ConstantFactor, Paris
    >>> round(life(Paris(1e-11, 3), ConstantFactor(1), initial_mm=1, final_mm=10, stress_range=100, stress_ratio=0))
    776634
    """
    crack = LoadedCrack.of(law, geometry, stress_range, force_range_kn, stress_ratio)
    return as_result(reported_cycles(crack.outcome(*crack.checked_sizes(initial_mm, final_mm)), geometry))


def reported_cycles(outcome: Outcome, geometry: Geometry) -> Array:
    """The cycles of an outcome, with a warning if some are cut short by the geometry's range."""
    cut_short = outcome.end == End.GEOMETRY_LIMIT
    if cut_short.any():
        warn(
            ValidityWarning,
            f"A crack left the range of this {type(geometry).__name__} before its growth ended, at a size [mm] of "
            f"{checks.first_of(outcome.crack_mm, cut_short)}. Its life counts only the growth up to there. To end "
            "growth inside the range, give a smaller final_mm.",
        )
    return outcome.cycles


def critical_size_mm(
    law: LawLike,
    geometry: Geometry,
    *,
    stress_range: ArrayLike | None = None,
    force_range_kn: ArrayLike | None = None,
    stress_ratio: ArrayLike,
) -> Floats:
    """The smallest crack [mm] at which the law's fracture condition is met. Arguments are as for ``life``.

    Yielding of the remaining section is not checked. An elliptical crack is taken at its ``aspect_ratio``; ``grow``
    gives the size at fracture after its shape has changed. If the size lies outside the geometry's range, the nearest
    end of the range is returned, with a warning.

    Examples
    --------
    >>> from fatiguekit.crack_growth import ConstantFactor, HartmanSchijve
    >>> law = HartmanSchijve(3.3e-9, 1.85, 1.8, 31.1)
    >>> round(critical_size_mm(law, ConstantFactor(1.12), stress_range=100, stress_ratio=0.1), 2)
    19.88
    """
    crack = LoadedCrack.of(law, geometry, stress_range, force_range_kn, stress_ratio)
    if np.isinf(crack.fracture).any():
        raise InputError("This law has no fracture condition, so no crack is critical. Give the law a toughness.")
    size = crack.critical_size()
    low, high = geometry.crack_limits_mm[0], geometry._turning_points()[-1]
    name = type(geometry).__name__
    if np.any(size > high):
        warn(
            ValidityWarning, f"The critical size is above the range of this {name}. Its end, {high:g} mm, is returned."
        )
    if np.any(size <= low):
        warn(
            ValidityWarning, f"The critical size is below the range of this {name}. Its start, {low:g} mm, is returned."
        )
    return as_result(np.minimum(size, high))


def initial_size_mm(
    law: LawLike,
    geometry: Geometry,
    *,
    cycles: ArrayLike,
    final_mm: ArrayLike | None = None,
    stress_range: ArrayLike | None = None,
    force_range_kn: ArrayLike | None = None,
    stress_ratio: ArrayLike,
) -> Floats:
    """The equivalent initial flaw size [mm]: the crack whose ``life`` is ``cycles``. Other arguments are as there.

    It counts every cycle as growth by this law, so it is a measure for that law and need not be a real flaw.

    Examples
    --------
    >>> from fatiguekit.crack_growth import ConstantFactor, Paris
    >>> law, plate = Paris(1e-11, 3), ConstantFactor(1)
    >>> round(initial_size_mm(law, plate, cycles=776634, final_mm=10, stress_range=100, stress_ratio=0), 4)
    1.0
    """
    crack = LoadedCrack.of(law, geometry, stress_range, force_range_kn, stress_ratio)
    measured, final = checks.positive.array("cycles", cycles), crack.checked_final(final_mm)
    shape = crack.shape_with(cycles=measured, final_mm=final)
    low = np.full(shape, max(geometry.crack_limits_mm[0], _SMALLEST_FLAW_MM))
    high = np.clip(np.minimum(final, crack.critical_size()), low, min(geometry._turning_points()[-1], 1e12))

    # A few lives cost hardly more than one, so a small problem tries many sizes at a time rather than bisecting.
    bits = 6 if low.size <= 16 else 1
    trials = np.arange(1, 2**bits).reshape(-1, *[1] * low.ndim)
    below, width = np.log(low), np.log(high / low)
    for _ in range(48 // bits):
        width = width / 2**bits
        below = below + width * np.sum(crack.outcome(np.exp(below + width * trials), final).cycles >= measured, axis=0)
    size = np.asarray(np.exp(below + width / 2))
    outcome = crack.outcome(size, final)
    unexplained = ~np.isclose(outcome.cycles, measured, rtol=1e-3, atol=0)
    if unexplained.any():
        raise InputError(
            f"No initial crack has a life of {checks.first_of(measured, unexplained)} cycles: each one from "
            f"{low.flat[0]:g} mm up either fails sooner or never fails. Check the load and the law's threshold; the "
            "measured life may also be mostly initiation."
        )
    reported_cycles(outcome, geometry)
    return as_result(size)
