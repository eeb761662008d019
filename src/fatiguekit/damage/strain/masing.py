"""From a strain history, or an elastic notch stress, to loops: Masing's branches with material memory."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Floats, NanPolicy
from fatiguekit.core.errors import InputError, ValidityWarning, warn
from fatiguekit.damage.cycles.counting import RESIDUE_WORDS, Residue, count_reversals
from fatiguekit.damage.cycles.pairing import Positions, position_type
from fatiguekit.damage.cycles.reversals import STRAIN, STRESS, History, LoadUnits, as_gate, find_reversals
from fatiguekit.damage.strain.cyclic_curve import RambergOsgood
from fatiguekit.damage.strain.loops import Loops, amplitude_and_mean

_ON_CYCLIC_CURVE = -1
_LARGEST_NOTCH_STRAIN = 0.1


def strain_loops(
    strain: History,
    curve: RambergOsgood,
    *,
    residue: Residue = "repeat",
    gate: float = 0.0,
    nan_policy: NanPolicy = "raise",
) -> Loops:
    """The hysteresis loops of a strain history.

    The first loading, and any beyond the largest strain so far, follows the cyclic curve. Every other branch is that
    curve doubled (Masing), and when a loop closes the material resumes the branch that the loop interrupted.
    The material is taken as stable: it neither hardens nor softens, and mean stresses do not relax.

    Parameters
    ----------
    strain
        The samples, as fractions, measured from the unloaded state.
    curve
        The cyclic stress-strain curve.
    residue
        "repeat" gives the closed loops of a history that is applied over and over. "half" and "discard" follow it
        once, from zero stress and strain.
    gate, nan_policy
        As in ``rainflow``.

    Examples
    --------
    >>> loops = strain_loops([0.03375, -0.03375], RambergOsgood(200_000, 1000, 0.2))
    >>> loops.stress_max.round(3), loops.count
    (array([500.]), array([1.]))
    """
    return _loops("strain", strain, STRAIN, curve, residue, gate, nan_policy)


def notch_loops(
    elastic_stress: History,
    curve: RambergOsgood,
    *,
    residue: Residue = "repeat",
    gate: float = 0.0,
    nan_policy: NanPolicy = "raise",
) -> Loops:
    """The hysteresis loops at a notch root, by Neuber's rule on each branch: Δσ Δε = Δσe² / E.

    The material behaves as in ``strain_loops``. The rule holds for a uniaxial stress at the root, while the section
    away from the notch stays elastic.

    Parameters
    ----------
    elastic_stress
        The samples of σe [MPa]: Kt (or Kf) times the nominal stress, or the stress of a linear analysis.
    curve, residue, gate, nan_policy
        As in ``strain_loops``. The gate is a range of elastic stress [MPa].

    Examples
    --------
    >>> loops = notch_loops([0, 900], RambergOsgood(200_000, 1000, 0.2))
    >>> loops.stress_max.round(), loops.stress_mean.round()
    (array([386.]), array([96.]))
    """
    return _loops("elastic_stress", elastic_stress, STRESS, curve, residue, gate, nan_policy)


def _check_options(curve: RambergOsgood, residue: Residue) -> None:
    checks.one_of("residue", residue, RESIDUE_WORDS)
    if not isinstance(curve, RambergOsgood):
        raise InputError(
            f"curve must be a RambergOsgood, but got {type(curve).__name__}. "
            "Get one from RambergOsgood.from_material, StrainLife.cyclic_curve or a fit's .model."
        )


def _warn_if_beyond_neuber(elastic_stress: Array, curve: RambergOsgood) -> None:
    peak = curve.strain(curve.neuber_stress(np.abs(elastic_stress).max(initial=0)))
    if peak > _LARGEST_NOTCH_STRAIN:
        warn(ValidityWarning, f"The notch strain reaches {peak:.3g}, too much for Neuber's rule. Is the stress in MPa?")


def _loops(
    name: str, history: History, unit: str, curve: RambergOsgood, residue: Residue, gate: float, nan_policy: NanPolicy
) -> Loops:
    _check_options(curve, residue)
    gate = as_gate(gate, LoadUnits(unit))
    load, positions = find_reversals(name, history, LoadUnits(unit), gate=gate, nan_policy=nan_policy)
    if unit == STRESS:
        _warn_if_beyond_neuber(load, curve)
    stress_at: Callable[[Array], Floats] = curve.neuber_stress if unit == STRESS else curve.stress
    # Once a repeating history has passed its extreme, every repeat is alike.
    first = int(np.argmax(np.abs(load))) if residue == "repeat" and len(load) else 0
    stress, strain = (np.roll(values, first) for values in _follow(np.roll(load, -first), curve, stress_at))
    cycles = count_reversals(load, positions, residue, gate)
    where = (cycles.count, cycles.start, cycles.end)
    # The result alone can be eight times the size of the history, so nothing is kept longer than needed.
    del load, cycles
    strain_amplitude, strain_mean = amplitude_and_mean(strain, positions, *where[1:])
    del strain
    stress_amplitude, stress_mean = amplitude_and_mean(stress, positions, *where[1:])
    del stress, positions
    hardening = curve.cyclic_hardening_exponent
    energy = (stress_amplitude / curve.cyclic_strength_coefficient) ** (1 / hardening)
    energy *= 4 * (1 - hardening) / (1 + hardening) * stress_amplitude
    return Loops(strain_amplitude, strain_mean, stress_amplitude, stress_mean, energy, *where, residue, curve)


def _follow(load: Array, curve: RambergOsgood, stress_at: Callable[[Array], Floats]) -> tuple[Array, Array]:
    """Stress and strain at each point: those at the origin of its branch, plus the change along the branch."""
    origin = _branch_origins(load)
    on_curve = origin == _ON_CYCLIC_CURVE
    stress = np.asarray(stress_at(np.where(on_curve, load, (load - load[origin]) / 2)))
    strain = np.asarray(curve.strain(stress))
    strain[~on_curve] *= 2
    stress[~on_curve] *= 2
    # Each round doubles the number of branches summed, back towards the cyclic curve.
    pending = np.flatnonzero(~on_curve).astype(origin.dtype)
    while len(pending):
        before = origin[pending]
        stress[pending] += stress[before]
        strain[pending] += strain[before]
        origin[pending] = origin[before]
        pending = pending[origin[pending] != _ON_CYCLIC_CURVE]
    return stress, strain


def _branch_origins(load: Array) -> Positions:
    """For each point, the reversal at which the branch that it lies on began."""
    origins = np.full(len(load), _ON_CYCLIC_CURVE, dtype=position_type(len(load)))
    values, origin = load.data, origins.data
    extreme = 0.0
    for point, value in enumerate(values):
        if abs(value) >= extreme:
            extreme = abs(value)
            continue
        top = point - 1
        # Only where a repeating history's end meets its start can the load fail to turn.
        if origin[top] != _ON_CYCLIC_CURVE and (
            value == values[top] or (value > values[top]) == (values[top] > values[origin[top]])
        ):
            top = origin[top]
        rising = value > values[top]
        while (below := origin[top]) != _ON_CYCLIC_CURVE and (
            value >= values[below] if rising else value <= values[below]
        ):
            top = origin[below]
        origin[point] = top
    return origins
