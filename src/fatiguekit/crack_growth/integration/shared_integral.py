"""Many lives from one integral, where the geometry factor and the stress ratio are the same for all."""

import numpy as np

from fatiguekit.core.checks import Array
from fatiguekit.crack_growth.integration.quadrature import cycles_to_grow
from fatiguekit.crack_growth.laws.interface import GrowthLaw

_PANELS = 8192
_TOLERANCE = 2e-8
_VALUES_AT_ONCE = 15_000


def growth_integrals(law: GrowthLaw, ratio: float, initial_k: Array, final_k: Array) -> Array:
    """The integral of ΔK dΔK / rate between pairs of ΔK, in one-dimensional arrays, from above the threshold.

    With a constant factor Y, life is 2 / (π Y² Δσ²) times this integral, whatever the crack and the load. So it is
    tabulated once, and each pair adds only the short pieces from its ends to the next entries.
    """

    def integrand(delta_k: Array) -> Array:
        return np.asarray(delta_k / law.rate(delta_k, ratio))

    def adaptive(low: Array, high: Array) -> Array:
        return cycles_to_grow(lambda delta_k: 1 / integrand(delta_k), low, high)

    def radau(low: Array, high: Array, at_high: Array) -> Array:
        """A rule that is exact for parabolas, and needs only one new rate."""
        width = high - low
        return (3 * integrand(low + width / 3) + at_high) * width / 4

    # Entries crowd towards the threshold, where the integrand has a pole.
    onset, lowest, highest = law.onset_delta_k(ratio), initial_k.min(), final_k.max()
    nearest = max(lowest - onset, 1e-15 * lowest)
    spacing = np.log(max((highest - onset) / nearest, 1 + 1e-12)) / _PANELS
    nodes = np.minimum(onset + nearest * np.exp(spacing * np.arange(_PANELS + 1)), highest)
    nodes[0], nodes[-1] = lowest, highest
    bottoms, tops = nodes[:-1], nodes[1:]

    integrals = np.empty(len(initial_k))
    with np.errstate(divide="ignore", invalid="ignore"):
        values = integrand(nodes)
        panels = radau(bottoms, tops, values[1:])
        # A kink, or the root at fracture, shows as a panel on which Simpson's rule disagrees.
        simpson = (values[:-1] + 4 * integrand((bottoms + tops) / 2) + values[1:]) * (tops - bottoms) / 6
        rough = ~(np.abs(panels / simpson - 1) < _TOLERANCE)
        panels[rough] = adaptive(bottoms[rough], tops[rough])
        above = np.where(rough, np.nan, np.append(np.cumsum(panels[:0:-1])[::-1], 0.0))

        def to_highest(delta_k: Array) -> Array:
            """The integral from each ΔK to the highest, or NaN if it starts in a rough panel."""
            place = np.log(np.maximum((delta_k - onset) / nearest, 1)) / spacing
            panel = np.minimum(place, _PANELS - 1).astype(np.intp)
            return np.asarray(radau(delta_k, tops[panel], values[1:][panel]) + above[panel])

        for first in range(0, len(integrals), _VALUES_AT_ONCE):
            part = slice(first, first + _VALUES_AT_ONCE)
            whole = to_highest(initial_k[part])
            short = np.flatnonzero(final_k[part] < highest * (1 - 1e-15))
            if short.size:
                piece = whole[short] - to_highest(final_k[part][short])
                # A small difference of two large numbers has lost its digits.
                whole[short] = np.where(piece > 1e-5 * whole[short], piece, np.nan)
            integrals[part] = whole
    left = ~np.isfinite(integrals)
    integrals[left] = adaptive(initial_k[left], final_k[left])
    return integrals
