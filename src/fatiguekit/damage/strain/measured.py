"""Loops from a measured record of stress and strain."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array
from fatiguekit.core.errors import InputError
from fatiguekit.damage.cycles.counting import Cycles, rainflow
from fatiguekit.damage.cycles.pairing import Positions
from fatiguekit.damage.cycles.reversals import STRAIN, LoadUnits, as_gate
from fatiguekit.damage.strain.loops import Loops, amplitude_and_mean


def measured_loops(strain: ArrayLike, stress: ArrayLike, *, gate: float = 0.0) -> Loops:
    """Amplitudes, means and areas of the loops in a test record. No material model is used.

    The strain is rainflow counted, with the residue as half cycles. The stress at a tip is the extreme between the
    neighbouring reversals, since it need not peak at the same sample as the strain. A loop's area leaves out those
    of the smaller loops that interrupt it.

    Parameters
    ----------
    strain, stress
        The samples, as fractions and in MPa, tension positive.
    gate
        Strain ranges below this are noise. Without it, each wiggle of a noisy record is a loop.

    Examples
    --------
    >>> strain = [-0.004, -0.002, 0.004, 0.002] * 3 + [-0.004]
    >>> loops = measured_loops(strain, [-200, 200, 200, -200] * 3 + [-200])
    >>> loops.stress_max, loops.energy_density.round(6), loops.count
    (array([200., 200., 200., 200.]), array([2.4, 2.4, 2.4, 2.4]), array([0.5, 1. , 1. , 0.5]))
    """
    strains, stresses = (np.array(values) for values in checks.finite(strain=strain, stress=stress))
    checks.same_length(strain=strains, stress=stresses)
    checks.warn_if_percent("strain", strains)
    cycles = rainflow(strains, gate=as_gate(gate, LoadUnits(STRAIN)))
    if len(cycles):
        largest = np.argmax(cycles.range)
        ends = [cycles.start[largest], cycles.end[largest]]
        if np.diff(strains[ends]) * np.diff(stresses[ends]) < 0:
            raise InputError("The stress falls as the strain rises. Give both with tension positive.")
    tips = np.union1d(cycles.start, cycles.end)
    stress_amplitude, stress_mean = amplitude_and_mean(
        _tip_stresses(strains, stresses, tips), tips, cycles.start, cycles.end
    )
    values = (cycles.amplitude, cycles.mean, stress_amplitude, stress_mean, _areas(strains, stresses, tips, cycles))
    return Loops(*values, cycles.count, cycles.start, cycles.end, "half", (strains, stresses))


def _tip_stresses(strain: Array, stress: Array, tips: Positions) -> Array:
    if not len(tips):
        return np.empty(0)

    def nearby(extreme: np.ufunc) -> Array:
        between = extreme.reduceat(stress[: tips[-1] + 1], tips)
        return np.asarray(extreme(between, np.concatenate((between[:1], between[:-1]))))

    falls = np.diff(strain[tips]) < 0
    return np.where(np.append(falls, ~falls[-1]), nearby(np.maximum), nearby(np.minimum))


def _areas(strain: Array, stress: Array, tips: Positions, cycles: Cycles) -> Array:
    """The work done from the start of each loop until it closes, less that of the loops closed meanwhile."""
    work = np.concatenate(([0], np.cumsum(np.diff(strain) * (stress[1:] + stress[:-1]) / 2)))
    ending_at = {end: row for row, end in enumerate(cycles.end.tolist())}
    areas = np.zeros(len(cycles))
    open_rows: list[int] = []
    branch_work: dict[int, float] = {}
    spent, previous = 0.0, 0
    for tip in tips.tolist():
        way = np.sign(strain[tip] - strain[previous])
        while open_rows:
            start, end = cycles.start[open_rows[-1]], cycles.end[open_rows[-1]]
            if not way * strain[end] < way * strain[start] <= way * strain[tip]:
                break
            after = previous + int(np.argmax(way * strain[previous : tip + 1] >= way * strain[start]))
            step = strain[start] - strain[after - 1]
            slope = (stress[after] - stress[after - 1]) / (strain[after] - strain[after - 1])
            area = work[after - 1] + step * (stress[after - 1] + slope * step / 2) - spent - branch_work[start]
            areas[open_rows.pop()] = area
            spent += area
        branch_work[tip], previous = work[tip] - spent, tip
        row = ending_at.get(tip)
        if row is not None and cycles.count[row] == 1:
            open_rows.append(row)
    for row in np.flatnonzero(cycles.count != 1).tolist():
        # A loop is twice the area between one branch and its chord.
        start, end = cycles.start[row], cycles.end[row]
        chord = (strain[end] - strain[start]) * (stress[end] + stress[start]) / 2
        areas[row] = 2 * (branch_work[end] - branch_work[start] - chord)
    return areas
