"""The interface that every crack growth law shares."""

from __future__ import annotations

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Floats, Mask, as_result
from fatiguekit.core.errors import InputError, ValidityWarning, warn
from fatiguekit.core.loading import RATIO_TOLERANCE, KRange, counted_share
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

    def _warn_of_ratios(self, ratio: Array) -> None:
        """Warn of ratios at which the law is not known to hold."""

    def _unwatched(self) -> GrowthLaw:
        """The same law, without that warning."""
        return self

    def _intrinsic_mm(self) -> float | None:
        """a0 if the threshold falls as √(a / (a + a0)); None if it should, but a0 was not given."""
        return 0.0


class MeasuredLaw(GrowthLaw):
    """A law that may know the stress ratios at which its constants were measured."""

    measured_ratios: tuple[float, ...] | None = None

    def _check_measured_ratios(self) -> None:
        if self.measured_ratios is not None:
            ratios = np.atleast_1d(checks.load_ratio.array("measured_ratios", self.measured_ratios))
            checks.same_length(measured_ratios=ratios)
            object.__setattr__(self, "measured_ratios", tuple(np.unique(ratios).tolist()))

    def _warn_of_ratios(self, ratio: Array) -> None:
        if self.measured_ratios is None or not ratio.size:
            return
        low, high = min(self.measured_ratios), max(self.measured_ratios)
        if ratio.min() < low - RATIO_TOLERANCE or ratio.max() > high + RATIO_TOLERANCE:
            warn(
                ValidityWarning,
                f"This {type(self).__name__} law was measured at R = {_span(low, high)}, but is used at R = "
                f"{_span(ratio.min(), ratio.max())}. Cracks grow faster, and from a lower threshold, as R rises, so "
                "the result may be far off. Fit rates that span those ratios, with fit_walker, fit_nasgro or "
                "fit_hartman_schijve.",
            )

    def _unwatched(self) -> GrowthLaw:
        if self.measured_ratios is None:
            return self
        law = copy(self)
        object.__setattr__(law, "measured_ratios", None)
        return law


def _span(low: float, high: float) -> str:
    return " to ".join(dict.fromkeys(f"{round(float(end), 3) + 0.0:g}" for end in (low, high)))


@dataclass(frozen=True)
class FullRange(GrowthLaw):
    """Any law, built in or a user's, seen with ΔK = Kmax - Kmin whatever its own ``k_range``.

    Code that starts from a load wraps the law in this, and need not know more about it. It calls
    ``warn_of_ratios`` once, since no other method gives that warning.
    """

    law: LawLike

    def __post_init__(self) -> None:
        if isinstance(self.law, type) or not callable(getattr(self.law, "rate", None)):
            raise InputError(
                "law must be a growth law such as Paris(1e-11, 3), or an object with a method "
                f"rate(delta_k, stress_ratio), but got {type(self.law).__name__}. For a fit, pass its .model."
            )

    def warn_of_ratios(self, stress_ratio: ArrayLike) -> None:
        """Warn if these ratios lie outside those at which the law was measured."""
        if isinstance(self.law, GrowthLaw):
            self.law._warn_of_ratios(np.asarray(stress_ratio, dtype=np.float64))

    @cached_property
    def _quiet(self) -> Any:
        return self.law._unwatched() if isinstance(self.law, GrowthLaw) else self.law

    def _intrinsic_mm(self) -> float | None:
        return self.law._intrinsic_mm() if isinstance(self.law, GrowthLaw) else 0.0

    @property
    def intrinsic_mm(self) -> float:
        """a0 [mm] of a threshold that falls for short cracks, and otherwise zero."""
        return self._intrinsic_mm() or 0.0

    def threshold_share(self, crack_mm: ArrayLike) -> Array:
        """The threshold at a crack size, over that of a long crack."""
        return short_crack_share(crack_mm, self.intrinsic_mm)

    def rate(self, delta_k: ArrayLike, stress_ratio: ArrayLike, crack_mm: ArrayLike | None = None) -> Array:
        ratio = np.asarray(stress_ratio, dtype=np.float64)
        if crack_mm is not None and self.intrinsic_mm:
            return np.asarray(self._quiet.rate(delta_k, ratio, crack_mm=crack_mm))
        return _checked_rate(self._quiet, np.asarray(delta_k) * self._share(ratio), ratio)

    def onset_delta_k(self, stress_ratio: ArrayLike) -> Floats:
        if isinstance(self.law, GrowthLaw):
            return as_result(self._quiet.onset_delta_k(stress_ratio) / self._share(stress_ratio))
        return super().onset_delta_k(stress_ratio)

    def fracture_delta_k(self, stress_ratio: ArrayLike) -> Floats:
        if isinstance(self.law, GrowthLaw):
            return as_result(self._quiet.fracture_delta_k(stress_ratio) / self._share(stress_ratio))
        return super().fracture_delta_k(stress_ratio)

    def _share(self, stress_ratio: ArrayLike) -> Array:
        return counted_share(stress_ratio, getattr(self.law, "k_range", "full"))


def short_crack_share(crack_mm: ArrayLike, intrinsic_mm: float) -> Array:
    """√(a / (a + a0))."""
    size = np.asarray(crack_mm, dtype=np.float64)
    if not intrinsic_mm:
        return np.ones(size.shape)
    with np.errstate(divide="ignore"):
        return np.asarray(1 / np.sqrt(1 + intrinsic_mm / size))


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
