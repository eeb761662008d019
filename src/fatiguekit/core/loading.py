"""Relations within one load cycle, and the two meanings of ΔK below R = 0."""

from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core.checks import Array, Mask, any_load_ratio, first_of, one_of
from fatiguekit.core.errors import InputError

KRange: TypeAlias = Literal["full", "tensile"]

# Ratios worked out from rounded maximum and minimum loads differ by this much within one series of tests.
RATIO_TOLERANCE = 5e-3


def check_k_range(k_range: KRange | None, stress_ratio: ArrayLike = 0.0) -> None:
    """Refuse an unknown convention, and ask for one where it changes the result."""
    one_of("k_range", k_range, ("full", "tensile", None))
    if k_range is None and np.any(np.less(stress_ratio, 0)):
        raise InputError(
            "Below R = 0, a published ΔK means either the full range or only its tensile part, a factor of 2 apart "
            'at R = -1. Say which your constants use: k_range="full" or k_range="tensile".'
        )


def counted_share(stress_ratio: ArrayLike, k_range: KRange | None) -> Array:
    """The share of the full range that counts as ΔK: 1, or 1 / (1 - R) for the tensile part below R = 0."""
    check_k_range(k_range, stress_ratio)
    ratio = np.asarray(stress_ratio, dtype=np.float64)
    return 1 / (1 - np.minimum(ratio, 0)) if k_range == "tensile" else np.ones_like(ratio)


def mean_per_amplitude(stress_ratio: ArrayLike) -> Array:
    """σm / σa = (1 + R) / (1 - R), which is -1 at R = -∞."""
    ratio = np.asarray(stress_ratio, dtype=np.float64)
    return np.asarray(np.divide(1 + ratio, 1 - ratio, out=np.full(ratio.shape, -1.0), where=np.isfinite(ratio)))


def has_tension(stress_ratio: ArrayLike) -> Mask:
    """False for a cycle that stays in compression: R above 1, or -∞."""
    return np.asarray(np.less(stress_ratio, 1) & np.isfinite(stress_ratio))


def require_tension(stress_ratio: ArrayLike, model: str) -> None:
    """Refuse compression-compression cycles on behalf of a model that needs a crack to open."""
    closed = ~has_tension(stress_ratio)
    if closed.any():
        raise InputError(
            f"{model} needs cycles that reach tension (R below 1), but the stress ratio is "
            f"{first_of(np.asarray(stress_ratio), closed)}. Tests in compression can be fitted with fk.sn.fit_basquin."
        )


def same_ratio(one: ArrayLike, other: ArrayLike) -> Mask:
    """Whether stress ratios differ by no more than rounding."""
    return np.asarray(np.abs(_unfolded(one) - _unfolded(other)) <= RATIO_TOLERANCE)


def _unfolded(stress_ratio: ArrayLike) -> Array:
    """R, continued through 1 / R where the compressive peak is the larger, so that it passes R = ∞ without a jump."""
    ratio = np.asarray(stress_ratio, dtype=np.float64)
    mirrored = np.abs(ratio) > 1
    return np.where(mirrored, -2 - 1 / np.where(mirrored, ratio, 1), ratio)


def ratio_groups(stress_ratio: Array, *, tolerance: float = RATIO_TOLERANCE) -> Array:
    """Each ratio replaced by that of its series, so that 0.1 and 0.10002 are one value."""
    grouped, place = np.full_like(stress_ratio, np.nan), _unfolded(stress_ratio)
    while np.isnan(grouped).any():
        left = np.isnan(grouped)
        members = left & (place <= place[left].min() + tolerance)
        values = stress_ratio[members]
        if (values == values[0]).all():
            grouped[members] = values[0]
        else:
            grouped[members] = -np.inf if np.abs(values).min() > 1 / tolerance else round(np.median(values), 3)
    return grouped


def single_ratio(stress_ratio: Array) -> float:
    """The stress ratio that all tests share."""
    ratios = np.unique(ratio_groups(np.atleast_1d(stress_ratio)))
    if len(ratios) > 1:
        raise InputError(
            f"The tests have several stress ratios ({', '.join(f'{r:g}' for r in ratios)}), and one curve cannot "
            'describe them all. Fit each of tests.groupby("stress_ratio"), or all with fk.sn.fit_equivalent_stress.'
        )
    return float(ratios[0])


def check_same_ratio(**ratios: float) -> None:
    """Refuse to combine things that hold at different stress ratios."""
    ratios = {name: any_load_ratio.number("stress_ratio", ratio) for name, ratio in ratios.items()}
    if np.ptp(_unfolded(list(ratios.values()))) > RATIO_TOLERANCE:
        listed = " and ".join(f"{name} is at R = {ratio:g}" for name, ratio in ratios.items())
        raise InputError(f"The stress ratios disagree: {listed}. Give both at the same ratio.")
