"""Tiryakioğlu's life distribution."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass

import numpy as np

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Floats, non_negative, positive
from fatiguekit.core.errors import InputError
from fatiguekit.core.life_model import LifeModel
from fatiguekit.core.roots import bisect
from fatiguekit.probabilistic.lives.crack import damaging_share
from fatiguekit.probabilistic.lives.growth_table import NEVER
from fatiguekit.probabilistic.lives.largest_defect import LargestDefectModel
from fatiguekit.probabilistic.lives.uncertainty import Uncertainty
from fatiguekit.probabilistic.sizes.gumbel import Gumbel, check_gumbel

growth_exponent = checks.Rule(
    "above 2 (at m ≤ 2, the formula's life does not fall as the defect grows)", lambda x: (x > 2) & (x < np.inf)
)


@dataclass(frozen=True)
class Tiryakioglu(LargestDefectModel):
    """Life from Paris's law and a Gumbel of killer defects: N = Ni + B σa^-m (√area)^(1 - m/2), with √area in µm.

    It holds in the finite-life range, where the final crack is far larger than the defect. It has no fatigue limit,
    and it treats every location alike.

    Parameters
    ----------
    gumbel
        Of the killer defects, in either measure. A Pareto or an Exceedance will do too.
    coefficient, exponent
        B and m.
    initiation_cycles
        Ni, the same at every stress.
    log10_life_std, log10_strength_std
        Scatter that defect size does not explain: lognormal factors on the life and on the strength of a whole
        specimen or part. Without them, all scatter comes from the defects, and low lives are overstated.
    inspected_sqrt_area_um, detections, spectrum, uncertainty
        Set by ``after_inspection``, by ``fk.damage.under_spectrum`` and by ``fit_tiryakioglu``.

    References
    ----------
    Tiryakioğlu's model, as cited in Springer et al. 2022, Eq. 3, doi 10.3390/met12050795.

    Examples
    --------
    >>> pores = Gumbel(202.3, 96.34, measure="diameter")
    >>> f"{Tiryakioglu(pores, coefficient=3e18, exponent=4.4, stress_ratio=0.1).life(200):.2g}"
    '3.7e+05'
    """

    _: KW_ONLY
    coefficient: float
    exponent: float
    initiation_cycles: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.check_fields(self, coefficient=positive, exponent=growth_exponent, initiation_cycles=non_negative)

    @classmethod
    def from_sn_curve(
        cls,
        gumbel: Gumbel,
        curve: LifeModel,
        *,
        exponent: float | None = None,
        initiation_cycles: float = 0.0,
        cycle_limits: tuple[float, float] = (1e4, 1e6),
    ) -> Tiryakioglu:
        """The model whose median is closest, in log life, to that of an S-N curve between two lives.

        Without ``exponent``, m is the slope of the curve there.
        """
        check_gumbel(gumbel)
        if not isinstance(curve, LifeModel):
            raise InputError(f"curve must be a LifeModel, but got {type(curve).__name__}. For a fit, pass its .model.")
        limits, start = (
            positive.array("cycle_limits", cycle_limits),
            non_negative.number("initiation_cycles", initiation_cycles),
        )
        if limits.shape != (2,) or not start < limits[0] < limits[1]:
            raise InputError("cycle_limits must be two rising lives, both above initiation_cycles.")
        lives = np.geomspace(limits[0], limits[1])
        log_stress, log_growth = np.log(curve.strength(lives)), np.log(lives - start)
        if np.any(np.diff(log_stress) >= 0):
            raise InputError("The curve is flat within cycle_limits, and this model has no fatigue limit. Narrow them.")
        m = growth_exponent.number(
            "exponent", -np.polyfit(log_stress, log_growth, 1)[0] if exponent is None else exponent
        )
        median = positive.number("the Gumbel's median_um", gumbel.to_measure("sqrt_area").median_um)
        coefficient = np.exp(np.mean(log_growth + m * log_stress)) * median ** (m / 2 - 1)
        return cls(
            gumbel, coefficient=coefficient, exponent=m, initiation_cycles=start, stress_ratio=curve.stress_ratio
        )

    def _log_driving_force(self, cycles: Array) -> Array:
        """ln(σa^m √area^(m/2 - 1)) that gives this life."""
        return np.asarray(np.log(self.coefficient) - np.log(np.maximum(cycles - self.initiation_cycles, 0)))

    @np.errstate(divide="ignore", invalid="ignore", over="ignore")
    def _log_load(self, stress: Array, exponent: Floats | None = None) -> Array:
        """ln σa^m, or under a spectrum ln of its mean over the cycles."""
        m = self.exponent if exponent is None else exponent
        if self.spectrum is None:
            return np.asarray(m * np.log(stress))
        return np.asarray(m * np.log(stress * damaging_share(self.spectrum, self.stress_ratio, stress, m)))

    @np.errstate(divide="ignore", over="ignore")
    def _life_of(self, stress: Array, size: Array, depth: Array) -> Array:
        log_force = self._log_load(stress) + (self.exponent / 2 - 1) * np.log(size)
        return np.asarray(self.initiation_cycles + np.exp(np.log(self.coefficient) - log_force))

    @np.errstate(divide="ignore", over="ignore", invalid="ignore")
    def _strength_of(self, cycles: Array, size: Array) -> Array:
        log_load = self._log_driving_force(cycles) - (self.exponent / 2 - 1) * np.log(size)
        log_stress = log_load / self.exponent
        if self.spectrum is not None:
            found = bisect(lambda x: self._log_load(np.exp(x)) > log_load, np.full(size.shape, -30.0), 30.0)
            log_stress = np.where(np.isfinite(log_load), found, log_load)
        return np.where(size > 0, np.exp(log_stress), np.inf)

    @np.errstate(divide="ignore", over="ignore", invalid="ignore")
    def _quick_critical_size(self, stress: Array, cycles: Array, depth: Array | None) -> Array:
        log_load = self._log_load(stress)
        log_size = (self._log_driving_force(cycles) - log_load) / (self.exponent / 2 - 1)
        size = np.where(log_load > -np.inf, np.exp(np.nan_to_num(log_size, nan=-np.inf, neginf=-np.inf)), np.inf)
        return size if depth is None else np.broadcast_arrays(size, depth)[0]

    _critical_size = _quick_critical_size

    @np.errstate(divide="ignore")
    def _ln_lives(self, stress: Array, size: Array, depth: float, others: Uncertainty, axes: int) -> Array:
        m = self.exponent + others._step("exponent", axes)
        growth = np.log(self.coefficient) + others._step("life", axes) - self._log_load(stress, m)
        growth = np.clip(growth - (m / 2 - 1) * np.log(size), -NEVER, NEVER)
        return np.asarray(np.logaddexp(growth, np.log(self.initiation_cycles)) if self.initiation_cycles else growth)
