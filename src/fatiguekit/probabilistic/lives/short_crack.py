"""A growth law with its threshold replaced by one that depends on the crack's size."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fatiguekit.core.checks import Array
from fatiguekit.crack_growth.laws.closed_forms import HartmanSchijve, HartmanSchijve1970, Paris, Walker
from fatiguekit.crack_growth.laws.interface import FullRange, LawLike
from fatiguekit.crack_growth.laws.nasgro import Nasgro


def rate_with_threshold(law: LawLike, stress_ratio: float) -> Callable[[Array, Array], Array]:
    """The rate as a function of ΔK and of the threshold, both full ranges.

    Every built-in equation is its form without a threshold times (1 - ΔKth / ΔK) to some power, zero for a plain
    cut-off. A law of unknown form is cut off too if it has no threshold of its own. If it has one, its curve is
    stretched along ΔK so that it starts at the new threshold and still ends at fracture.
    """
    power = 0.0
    if isinstance(law, HartmanSchijve | HartmanSchijve1970):
        power = law.exponent
    elif isinstance(law, Nasgro):
        power = law.threshold_exponent
    if isinstance(law, Paris | Walker | HartmanSchijve | HartmanSchijve1970 | Nasgro):
        law = replace(law, delta_k_threshold=0.0)
    bare = FullRange(law)
    onset, fracture = bare.onset_delta_k(stress_ratio), bare.fracture_delta_k(stress_ratio)

    def rate(delta_k: Array, threshold: Array) -> Array:
        excess = np.maximum(delta_k - threshold, 0)
        if onset:
            stretch = (1 - onset / fracture) / (1 - threshold / fracture)
            return np.where(excess > 0, bare.rate(onset + excess * np.abs(stretch), stress_ratio), 0.0)
        return np.where(excess > 0, bare.rate(delta_k, stress_ratio) * (excess / delta_k) ** power, 0.0)

    return rate
