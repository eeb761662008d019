"""The damage-equivalent load."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Floats, as_result
from fatiguekit.damage.levels import Loading, levels_of, warn_if_residue_discarded
from fatiguekit.damage.mean_stress import MeanStress, as_correction


def equivalent_range(
    cycles: Loading, *, slope: ArrayLike, reference_cycles: ArrayLike, mean_stress: MeanStress = None
) -> Floats:
    """The damage-equivalent load (DEL): the constant range that does the same damage in ``reference_cycles``.

    It is (Σ n ΔS^k / reference_cycles)^(1/k), by Miner's rule on one straight S-N line. The result is a range, not an
    amplitude, in the unit of the cycles, which may be those of a force or a moment.

    Parameters
    ----------
    cycles
        As in ``miner``.
    slope
        k, the Wöhler exponent, in N ∝ ΔS^-k.
    reference_cycles
        Such as 1e7, or the history's length in seconds for the load at 1 Hz.
    mean_stress
        A correction that first makes each cycle fully reversed. By default the means play no part, as is usual.

    Examples
    --------
    >>> table = {"range": [200, 100], "count": [1, 8]}
    >>> round(equivalent_range(table, slope=3, reference_cycles=16), 6)
    100.0
    """
    exponents, reference = checks.positive(slope=slope, reference_cycles=reference_cycles)
    count, amplitude, mean, _ = levels_of(cycles)
    if correction := as_correction(mean_stress):
        amplitude = np.asarray(correction.equivalent_amplitude(amplitude, mean))
    warn_if_residue_discarded(cycles)
    # Relative to the largest, so that no power overflows.
    largest = amplitude.max(initial=0) or 1.0
    sums = np.reshape([count @ (amplitude / largest) ** k for k in exponents.ravel()], exponents.shape)
    return as_result(2 * largest * (sums / reference) ** (1 / exponents))
