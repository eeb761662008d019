"""The interface that every crack growth law shares."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Floats, Mask, as_result
from fatiguekit.core.errors import InputError
from fatiguekit.core.loading import KRange, counted_share
from fatiguekit.core.roots import bisect

_DELTA_K_SEARCH = (1e-6, 1e5)


class LawLike(Protocol):
    """Anything with ``rate(delta_k, stress_ratio)``."""

    def rate(self, delta_k: Any, stress_ratio: Any, /) -> Any: ...


class GrowthLaw:
    """Crack growth rate against ΔK and the stress ratio.

    Below R = 0, every ΔK that goes into a law or comes out of it is in the law's own ``k_range``, as on the axis
    of the curve that its constants came from: Kmax - Kmin for "full", and Kmax for "tensile". Functions that start
    from a load, such as ``life``, take the full load range and convert it.

    For a law of your own, subclass this and define ``rate``, or pass any object that has that method. It must
    return 0 below the threshold and ``inf`` at fracture; both points are then found numerically. It is given the
    full range unless it sets ``k_range = "tensile"``.

    Examples
    --------
    >>> class Donahue(GrowthLaw):
    ...     def rate(self, delta_k, stress_ratio):
    ...         return 1e-10 * np.maximum(delta_k - 3.0, 0) ** 2
    >>> round(Donahue().onset_delta_k(0.1), 9), Donahue().fracture_delta_k(0.1)
    (3.0, inf)
    """

    k_range: KRange | None = "full"

    def rate(self, delta_k: ArrayLike, stress_ratio: ArrayLike) -> Floats:
        """Growth rate [m/cycle] at ΔK [MPa√m]: zero up to the threshold, and infinite from fracture on."""
        raise NotImplementedError(f"{type(self).__name__} must define rate(delta_k, stress_ratio).")

    def onset_delta_k(self, stress_ratio: ArrayLike) -> Floats:
        """ΔK [MPa√m] above which a crack grows; zero if the law has no threshold."""
        return _first_delta_k(self, stress_ratio, lambda rate: rate > 0)

    def fracture_delta_k(self, stress_ratio: ArrayLike) -> Floats:
        """ΔK [MPa√m] at which the part breaks; infinite if the law has no fracture condition."""
        return _first_delta_k(self, stress_ratio, np.isinf)


@dataclass(frozen=True)
class FullRange(GrowthLaw):
    """Any law, built in or a user's, seen with ΔK = Kmax - Kmin whatever its own ``k_range``.

    Code that starts from a load wraps the law in this, and need not know more about it.
    """

    law: LawLike

    def __post_init__(self) -> None:
        if isinstance(self.law, type) or not callable(getattr(self.law, "rate", None)):
            raise InputError(
                "law must be a growth law such as Paris(1e-11, 3), or an object with a method "
                f"rate(delta_k, stress_ratio), but got {type(self.law).__name__}. For a fit, pass its .model."
            )

    def rate(self, delta_k: ArrayLike, stress_ratio: ArrayLike) -> Array:
        ratio = np.asarray(stress_ratio, dtype=np.float64)
        return _checked_rate(self.law, np.asarray(delta_k) * self._share(ratio), ratio)

    def onset_delta_k(self, stress_ratio: ArrayLike) -> Floats:
        if isinstance(self.law, GrowthLaw):
            return as_result(self.law.onset_delta_k(stress_ratio) / self._share(stress_ratio))
        return super().onset_delta_k(stress_ratio)

    def fracture_delta_k(self, stress_ratio: ArrayLike) -> Floats:
        if isinstance(self.law, GrowthLaw):
            return as_result(self.law.fracture_delta_k(stress_ratio) / self._share(stress_ratio))
        return super().fracture_delta_k(stress_ratio)

    def _share(self, stress_ratio: ArrayLike) -> Array:
        return counted_share(stress_ratio, getattr(self.law, "k_range", "full"))


def _checked_rate(law: LawLike, delta_k: Array, ratio: Array) -> Array:
    shape = np.broadcast_shapes(delta_k.shape, ratio.shape)
    delta_k, ratio = (array.reshape(()) if array.size == 1 else array for array in (delta_k, ratio))
    # np.where computes both branches, so a correct law may still divide by zero. The result is what counts.
    with np.errstate(all="ignore"):
        try:
            rate = np.asarray(law.rate(delta_k, ratio), dtype=np.float64)
        except InputError:
            raise
        except (TypeError, ValueError):
            # A law written with `if` or `math` takes one number at a time.
            rate = np.vectorize(law.rate, otypes=[np.float64])(delta_k, ratio)
    if rate.shape != shape:
        rate = np.broadcast_to(rate, shape)
    if not (rate >= 0).all():
        first = np.argmin(rate >= 0)
        raise InputError(
            f"{type(law).__name__}.rate gave {rate.flat[first]:g} at ΔK = "
            f"{np.broadcast_to(delta_k, shape).flat[first]:g} MPa√m. A law must give 0 below its threshold and inf "
            "from fracture on, and never NaN or a negative rate."
        )
    return rate


def _first_delta_k(law: LawLike, stress_ratio: ArrayLike, is_reached: Callable[[Array], Mask]) -> Floats:
    given = checks.load_ratio.array("stress_ratio", stress_ratio)
    ratios, inverse = np.unique(given.ravel(), return_inverse=True)

    def is_past(log_delta_k: Array) -> Mask:
        return is_reached(_checked_rate(law, np.exp(log_delta_k), ratios))

    low, high = (np.full(ratios.shape, np.log(end)) for end in _DELTA_K_SEARCH)
    found = np.where(is_past(low), 0.0, np.where(is_past(high), np.exp(bisect(is_past, low, high)), np.inf))
    return as_result(found[inverse].reshape(given.shape))
