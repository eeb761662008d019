"""Any stress-life curve with scatter, as a risk for each mm³ or mm²."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, replace
from typing import Self

import numpy as np

from fatiguekit.core import checks
from fatiguekit.core.checks import Array
from fatiguekit.core.errors import InputError
from fatiguekit.core.lazy import interpolate
from fatiguekit.core.life_model import LifeModel
from fatiguekit.core.result import Result
from fatiguekit.damage.spectra import Spectrum, SpectrumLife

_NODES = 300
_LOG_SPAN = 7.0
# Nearer to 1 than this, a probability has too few digits left to give the risk.
_LAST_SHARES = 1 - np.array([1e-8, 1e-10])
_LOG_RISKS = (-690.0, 500.0)


@dataclass(frozen=True)
class WeakestLink(LifeModel):
    """An S-N curve with scatter, and the size of its coupons, so that it can compete in a Part.

    It covers what a population of defects does not, such as a hot spot too small to hold one. Each piece of a part
    survives as a coupon does, to the power of their ratio in size: 1 - P = Π (1 - F(S, N))^(ΔV / V0).

    All the curve's scatter is thus put down to the weakest link. As a LifeModel it is the coupon's own curve.

    Parameters
    ----------
    model
        Any LifeModel with scatter. A fit stands for its ``predictive``, which also holds what few tests leave unknown.
    volume_mm3, area_mm2
        The coupon's highly stressed volume, or its surface if cracks start there. Give one of the two.

    Examples
    --------
    >>> from fatiguekit.sn import Basquin
    >>> surface = WeakestLink(Basquin.from_point(300, 1e6, slope=8, log10_life_std=0.2), area_mm2=250)
    >>> round(surface.strength(1e6))
    300
    """

    model: LifeModel
    _: KW_ONLY
    volume_mm3: float | None = None
    area_mm2: float | None = None

    def __post_init__(self) -> None:
        if isinstance(self.model, Result) and hasattr(self.model, "predictive"):
            object.__setattr__(self, "model", self.model.predictive)
        if not isinstance(self.model, LifeModel):
            hint = " Pass the fit's .model." if hasattr(self.model, "model") else ""
            raise InputError(f"model must be a LifeModel, but got {type(self.model).__name__}.{hint}")
        if not self.model.has_scatter:
            raise InputError(
                f"This {type(self.model).__name__} has no scatter, and the weakest link works from its probabilities. "
                "Use a model with scatter, such as one fitted to tests."
            )
        if (self.volume_mm3 is None) == (self.area_mm2 is None):
            raise InputError(
                "Give the coupon's size as either volume_mm3 or, if cracks start at its surface, area_mm2."
            )
        checks.check_fields(self, volume_mm3=checks.positive, area_mm2=checks.positive)
        object.__setattr__(self, "stress_ratio", self.model.stress_ratio)

    @property
    def spectrum(self) -> Spectrum | None:
        """The spectrum that the model is under, if any."""
        return getattr(self.model, "spectrum", None)

    def _under_spectrum(self, spectrum: Spectrum) -> Self:
        own = getattr(self.model, "_under_spectrum", None)
        return replace(self, model=own(spectrum) if own else SpectrumLife(self.model, spectrum))

    def _life(self, stress: Array, share: Array) -> Array:
        return np.asarray(self.model.life(stress, failure_probability=share))

    def _strength(self, cycles: Array, share: Array) -> Array:
        return np.asarray(self.model.strength(cycles, failure_probability=share))

    def _failure_probability(self, stress: Array, cycles: Array) -> Array:
        return np.asarray(self.model.failure_probability(stress, cycles))

    @property
    def _ln_stds(self) -> tuple[float, float]:
        return 0.0, 0.0

    @property
    def _takes_depth(self) -> bool:
        return False

    @property
    def _by_area(self) -> bool:
        return self.area_mm2 is not None

    def _risk_density(self, stress: Array, cycles: Array | float, depth_um: Array | None = None) -> Array:
        """-ln(1 - F) for each mm³ or mm²."""
        stress, lives = np.broadcast_arrays(stress, cycles)
        risks = np.zeros(stress.shape)
        for life in np.unique(cycles):
            chosen = (lives == life) & (stress > 0)
            if chosen.any():
                log_risks = self._tabulated(np.log(stress[chosen]), float(life))
                risks[chosen] = np.where(log_risks > _LOG_RISKS[0] + 1, np.exp(log_risks), 0)
        return risks / (self.area_mm2 or self.volume_mm3 or 1)

    def _tabulated(self, log_stress: Array, cycles: float) -> Array:
        if len(log_stress) <= _NODES:
            return self._log_risks(log_stress, cycles)
        top = log_stress.max()
        # The nodes crowd towards the highest stress, where the risk is.
        nodes = top - np.clip(top - log_stress.min(), 1e-3, _LOG_SPAN) * np.linspace(1, 0, _NODES) ** 2
        table = interpolate.PchipInterpolator(nodes, self._log_risks(nodes, cycles))
        return np.asarray(table(np.maximum(log_stress, nodes[0])))

    def _log_risks(self, log_stress: Array, cycles: float) -> Array:
        shares = np.asarray(self.model.failure_probability(np.exp(log_stress), cycles))
        with np.errstate(divide="ignore"):
            log_risks = np.log(-np.log1p(-np.minimum(shares, _LAST_SHARES[1])))
        beyond = shares > _LAST_SHARES[1]
        if beyond.any():
            # A hot spot far smaller than the coupon needs these risks. They go on as a power of the stress, which is
            # exact for Weibull's scatter and on the safe side for lognormal.
            low, high = np.log(np.clip(self.model.strength(cycles, failure_probability=_LAST_SHARES), 1e-9, 1e9))
            slope = np.diff(np.log(-np.log1p(-_LAST_SHARES))) / max(high - low, 1e-9)
            log_risks[beyond] += slope * np.maximum(log_stress[beyond] - high, 0)
        return np.asarray(np.clip(log_risks, *_LOG_RISKS))
