"""Life under a constant load range or a spectrum, and the crack sizes that go with it."""

from __future__ import annotations

from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Floats, as_result
from fatiguekit.core.errors import InputError, ValidityWarning, warn
from fatiguekit.core.lazy import optimize
from fatiguekit.crack_growth.geometries.interface import Geometry
from fatiguekit.crack_growth.integration.loaded_crack import LoadedCrack
from fatiguekit.crack_growth.integration.loading import Loading
from fatiguekit.crack_growth.integration.retardation import Willenborg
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
    yield_strength: float | None = None,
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
    yield_strength
        [MPa]. Growth then also ends where the maximum load yields the remaining section.

    Returns
    -------
    Cycles: infinite for a crack that never grows or that stops, and zero for one that is already critical.

    Examples
    --------
    >>> from fatiguekit.crack_growth import ConstantFactor, Paris
    >>> round(life(Paris(1e-11, 3), ConstantFactor(1), initial_mm=1, final_mm=10, stress_range=100, stress_ratio=0))
    776634
    """
    crack = LoadedCrack.of(law, geometry, stress_range, force_range_kn, stress_ratio, yield_strength)
    return as_result(Loading(crack).reported(crack.outcome(*crack.checked_sizes(initial_mm, final_mm))))


def repeats_to_failure(
    law: LawLike,
    geometry: Geometry,
    spectrum: Any = None,
    *,
    initial_mm: ArrayLike,
    final_mm: ArrayLike | None = None,
    stress_range: ArrayLike | None = None,
    force_range_kn: ArrayLike | None = None,
    stress_ratio: ArrayLike | None = None,
    count: ArrayLike | None = None,
    yield_strength: float | None = None,
    retardation: Willenborg | None = None,
) -> Floats:
    """How often a spectrum can be applied before the crack reaches a final size or its highest load breaks the part.

    Growth in one repeat is Σ count × rate(ΔK, R) over the cycles. Cycles wholly in compression add nothing. Without
    ``retardation`` there is **no load interaction** and order does not matter. The crack must then grow little in one
    repeat, so fewer than 10 repeats give a warning.

    Parameters
    ----------
    law, geometry, initial_mm, final_mm, yield_strength
        As for ``life``. The sizes broadcast.
    spectrum
        Counted cycles with arrays ``.range``, ``.mean`` and ``.count``, such as ``fk.damage.rainflow`` gives, in the
        geometry's load: [MPa] or [kN].
    stress_range, force_range_kn, stress_ratio, count
        In place of ``spectrum``: the range, ratio and number of cycles of each level in one repeat.
    retardation
        A ``Willenborg`` model. The cycles are then followed in order: levels as they are listed, and rainflow cycles
        as their peaks come. The part fails in the first cycle that it cannot bear.

    Examples
    --------
    >>> from fatiguekit.crack_growth import ConstantFactor, Paris
    >>> round(repeats_to_failure(Paris(1e-11, 3), ConstantFactor(1), initial_mm=1, final_mm=10,
    ...                          stress_range=[100, 50], stress_ratio=0, count=[500, 4000]), 1)
    776.6
    """
    loads = stress_range, force_range_kn, stress_ratio, count
    loading = Loading.of(law, geometry, spectrum, loads, yield_strength, retardation, repeating=True)
    return as_result(loading.reported(loading.outcome(*loading.crack.checked_sizes(initial_mm, final_mm))))


def critical_size_mm(
    law: LawLike,
    geometry: Geometry,
    *,
    stress_range: ArrayLike | None = None,
    force_range_kn: ArrayLike | None = None,
    stress_ratio: ArrayLike,
    yield_strength: float | None = None,
) -> Floats:
    """The smallest crack [mm] that breaks the part or, with ``yield_strength``, yields its section.

    Arguments are as for ``life``. An elliptical crack is taken at its ``aspect_ratio``; ``grow`` gives the size at
    the end after its shape has changed. If the size lies outside the geometry's range, the nearest end of the range is
    returned, with a warning.

    Examples
    --------
    >>> from fatiguekit.crack_growth import ConstantFactor, HartmanSchijve
    >>> law = HartmanSchijve(3.3e-9, 1.85, 1.8, 31.1)
    >>> round(critical_size_mm(law, ConstantFactor(1.12), stress_range=100, stress_ratio=0.1), 2)
    19.88
    """
    crack = LoadedCrack.of(law, geometry, stress_range, force_range_kn, stress_ratio, yield_strength)
    if crack.is_endless:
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
    spectrum: Any = None,
    *,
    cycles: ArrayLike | None = None,
    repeats: ArrayLike | None = None,
    final_mm: ArrayLike | None = None,
    stress_range: ArrayLike | None = None,
    force_range_kn: ArrayLike | None = None,
    stress_ratio: ArrayLike | None = None,
    count: ArrayLike | None = None,
    yield_strength: float | None = None,
    retardation: Willenborg | None = None,
) -> Floats:
    """The equivalent initial flaw size [mm]: the crack that lasts ``cycles``, or ``repeats`` of a spectrum.

    Other arguments are as for ``life`` or, with a ``spectrum`` or a ``count``, as for ``repeats_to_failure``. Under a
    spectrum, ``cycles`` counts those of all its levels.

    It counts every cycle as growth by this law, so it is a measure for that law and need not be a real flaw.

    Examples
    --------
    >>> from fatiguekit.crack_growth import ConstantFactor, Paris
    >>> law, plate = Paris(1e-11, 3), ConstantFactor(1)
    >>> round(initial_size_mm(law, plate, cycles=776634, final_mm=10, stress_range=100, stress_ratio=0), 4)
    1.0
    """
    loads = stress_range, force_range_kn, stress_ratio, count
    loading = Loading.of(law, geometry, spectrum, loads, yield_strength, retardation)
    if (cycles is None) == (repeats is None) or (repeats is not None and loading.levels is None):
        raise InputError("Give the life as cycles or, under a spectrum, as either cycles or repeats.")
    name = "cycles" if repeats is None else "repeats"
    given = checks.positive.array(name, cycles if repeats is None else repeats)
    measured = given / loading.cycles_per_repeat if repeats is None else given
    crack = loading.crack
    final = crack.checked_final(final_mm)
    low = np.full(
        crack.shape_with(**{name: given}, final_mm=final), max(geometry.crack_limits_mm[0], _SMALLEST_FLAW_MM)
    )
    high = np.clip(np.minimum(final, crack.critical_size()), low, min(geometry._turning_points()[-1], 1e12))

    # A few lives cost hardly more than one, so a small problem tries many sizes at a time rather than bisecting.
    bits = 6 if low.size <= 16 else 1
    trials = np.arange(1, 2**bits).reshape(-1, *[1] * low.ndim)
    below, width = np.log(low), np.log(high / low)
    for _ in range(48 // bits):
        width = width / 2**bits
        below = below + width * np.sum(crack.outcome(np.exp(below + width * trials), final).cycles >= measured, axis=0)
    size, slack = np.asarray(np.exp(below + width / 2)), 0.0
    if loading.in_order is not None:
        size = np.vectorize(partial(_retarded_size, loading), otypes=[np.float64])(size, high, final, measured)
        slack = 1.0  # The part breaks at a peak, so life comes in steps of up to a repeat.
    outcome = loading.outcome(size, final)
    unexplained = ~np.isclose(outcome.cycles, measured, rtol=1e-3, atol=slack)
    if unexplained.any():
        raise InputError(
            f"No initial crack has a life of {checks.first_of(given, unexplained)} {name}: each one from "
            f"{low.flat[0]:g} mm up either fails sooner or never fails. Check the load and the law's threshold; the "
            "measured life may also be mostly initiation."
        )
    loading.reported(outcome)
    return as_result(size)


def _retarded_size(loading: Loading, guess: float, largest: float, final: float, repeats: float) -> float:
    """The initial size with retardation, searched from that without."""

    @cache
    def excess(log_size: float) -> float:
        life = float(loading.followed(float(np.exp(log_size)), final)[1].cycles)
        return float(np.log(np.clip(life / repeats, 1e-3, 1e3)))

    near, ends = (
        float(np.log(guess)),
        np.log([max(loading.crack.geometry.crack_limits_mm[0], _SMALLEST_FLAW_MM), largest]),
    )
    step = 0.5 if excess(near) > 0 else -0.5
    while (far := float(np.clip(near + step, *ends))) != near:
        if excess(far) * excess(near) <= 0:
            return float(np.exp(optimize.brentq(excess, near, far, xtol=1e-6)))
        near = far
    return float(np.exp(near))
