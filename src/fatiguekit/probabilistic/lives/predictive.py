"""What the next specimen will do, under a fitted defect model."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core.checks import Array, Floats, as_result
from fatiguekit.core.errors import InputError
from fatiguekit.core.life_model import LifeModel
from fatiguekit.core.records.arguments import DefectsLike
from fatiguekit.damage.spectra import Spectrum
from fatiguekit.estimation.quantiles import where_share_is
from fatiguekit.plotting.stress_life.sn import sn_diagram
from fatiguekit.probabilistic.lives import scatter
from fatiguekit.probabilistic.lives.largest_defect import LargestDefectModel
from fatiguekit.probabilistic.lives.plausible import Plausible, failed_by, life_mixture

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class DefectPredictive(LifeModel):
    """A fitted Tiryakioglu or DefectLife, averaged over the parameters that its fit leaves plausible.

    It is the ``predictive`` of ``fit_tiryakioglu`` and ``fit_defect_life``. It rests on a sample of the parameters,
    so below a probability of about 0.001 take the model's bounds instead.
    """

    model: LargestDefectModel

    _curve_points = 30

    def __post_init__(self) -> None:
        if not isinstance(self.model, LargestDefectModel) or self.model.uncertainty is None:
            raise InputError(
                "model must be the .model of fit_tiryakioglu or fit_defect_life. Use the fit's .predictive."
            )
        self.model.uncertainty._check()
        object.__setattr__(self, "stress_ratio", self.model.stress_ratio)

    def __getstate__(self) -> dict[str, Any]:
        return {"model": self.model, "stress_ratio": self.stress_ratio}

    @property
    def spectrum(self) -> Spectrum | None:
        """The loading, if it came from ``under_spectrum``."""
        return self.model.spectrum

    def life_from_defects(
        self,
        stress_amplitude: ArrayLike,
        defects: DefectsLike,
        *,
        failure_probability: ArrayLike = 0.5,
        depth_um: ArrayLike | None = None,
    ) -> Floats:
        """Cycles by which this share of next specimens with a known defect has failed. Arguments as in the model."""
        arrays = self.model._known_defects(stress_amplitude, defects, failure_probability, depth_um)
        return as_result(np.reshape([self._life_with(*row) for row in np.broadcast(*arrays)], arrays[0].shape))

    def at_volume(self, volume_mm3: float) -> DefectPredictive:
        """The same for another uniformly stressed volume."""
        return DefectPredictive(self.model.at_volume(volume_mm3))

    def plot(self, ax: Axes | None = None) -> Axes:
        """The S-N curves at 10, 50 and 90 % failure probability."""
        return sn_diagram(model=self, ax=ax, label=f"{type(self.model).__name__}, predictive")

    def _under_spectrum(self, spectrum: Spectrum) -> DefectPredictive:
        return DefectPredictive(self.model._under_spectrum(spectrum))

    @cached_property
    def _plausible(self) -> Plausible:
        return Plausible(self.model, stride=2)

    def _failure_probability(self, stress: Array, cycles: Array) -> Array:
        return self._plausible.of_specimens(lambda shares: float(shares.mean()), stress, cycles)

    def _life(self, stress: Array, share: Array) -> Array:
        return scatter.life_at(self._failure_probability, stress, share, self.model._life(stress, share))

    def _strength(self, cycles: Array, share: Array) -> Array:
        return scatter.strength_at(self._failure_probability, cycles, share, self.model._strength(cycles, share))

    def _with_defect(self, stress: float, size: float, depth: float) -> Callable[[Array], Array]:
        """The failure probability of a specimen with this defect, as a function of one life."""
        assert self.model.uncertainty is not None
        mixture = life_mixture(self.model, self.model.uncertainty, np.array(stress), np.array(size), depth)
        return lambda cycles: np.asarray(np.minimum(failed_by(mixture, cycles).mean(), 1))

    def _life_with(self, stress: float, size: float, depth: float, share: float) -> float:
        if not stress:
            return np.inf
        failed = self._with_defect(stress, size, depth)
        return float(where_share_is(failed, np.array(share), scatter.LOG_CYCLES_SEARCH))
