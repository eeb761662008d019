"""Growth from the first crack, and the total life."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Floats, as_result
from fatiguekit.core.errors import InputError
from fatiguekit.core.lazy import pd
from fatiguekit.core.life_model import LifeModel
from fatiguekit.core.loading import counted_share
from fatiguekit.core.result import Result
from fatiguekit.crack_growth import ConstantFactor, Paris, life
from fatiguekit.crack_growth.laws.interface import LawLike

_WANGS_FACTOR = math.sqrt(math.pi) / 2


def propagation_life(
    law: LawLike,
    stress_amplitude: ArrayLike,
    *,
    initial_um: ArrayLike,
    final_mm: ArrayLike | None = None,
    stress_ratio: float = -1.0,
    y: float = _WANGS_FACTOR,
) -> Floats:
    """Cycles for the first crack to grow to failure, with ΔK = Y Δσ √(πa) and Δσ = 2 σa.

    With Paris's law and no end to growth, this is Wang's N = a0^(1 - n/2) / (C (Y Δσ √π)^n (n/2 - 1)), for n > 2 and
    a0 in metres. Otherwise it is ``fk.crack_growth.life``. Long-crack constants overstate the life of so short a crack.

    Parameters
    ----------
    law
        Any growth law. Wang takes the full range at R = -1: ``Paris(2e-11, 2.5, k_range="full")``.
    stress_amplitude
        [MPa].
    initial_um, final_mm
        The first crack, such as the inclusion [µm], and the last [mm].
    y
        The geometry factor, by default Wang's β = √π / 2.

    References
    ----------
    Eq. 16 of Wang et al. 2021, doi 10.3390/coatings11101244.

    Examples
    --------
    >>> round(propagation_life(Paris(2e-11, 2.5, k_range="full"), 600, initial_um=4))
    28991
    """
    stress = checks.non_negative.array("stress_amplitude", stress_amplitude)
    initial_mm = checks.positive.array("initial_um", initial_um) / 1000
    checks.common_shape(stress_amplitude=stress, initial_um=initial_mm)
    ratio, geometry = checks.load_ratio.number("stress_ratio", stress_ratio), ConstantFactor(y)
    if final_mm is not None or not isinstance(law, Paris) or law.toughness is not None:
        return life(
            law, geometry, initial_mm=initial_mm, final_mm=final_mm, stress_range=2 * stress, stress_ratio=ratio
        )
    if law.exponent <= 2:
        raise InputError(f"With an exponent of {law.exponent:g}, not above 2, growth never ends. Give final_mm.")
    delta_k = geometry.delta_k(initial_mm, stress_range=2 * stress) * counted_share(ratio, law.k_range)
    with np.errstate(divide="ignore"):
        return as_result(initial_mm / 1000 / (law.rate(delta_k, ratio) * (law.exponent / 2 - 1)))


@dataclass(frozen=True, eq=False, repr=False)
class TotalLife(Result):
    """Cycles of ``initiation`` and of ``propagation`` at each ``stress_amplitude`` [MPa], from ``total_life``."""

    stress_amplitude: Floats
    initiation: Floats
    propagation: Floats

    @property
    def cycles(self) -> Floats:
        """The total."""
        return self.initiation + self.propagation

    @property
    def initiation_share(self) -> Floats:
        """A fraction: 1 where no crack starts, and 0 where one starts but never grows."""
        never = np.isinf(self.initiation)
        return as_result(np.where(never, 1.0, self.initiation) / np.where(never, 1.0, self.cycles))

    @property
    def propagation_share(self) -> Floats:
        """The rest of the life, a fraction."""
        return 1 - self.initiation_share

    @property
    def title(self) -> str:
        return "Cycles to start a crack and to grow it"

    def summary(self) -> pd.DataFrame:
        """One row for each stress."""
        names = ("stress_amplitude", "initiation", "propagation", "cycles", "initiation_share", "propagation_share")
        return pd.DataFrame({name: np.ravel(getattr(self, name)) for name in names})


def total_life(
    model: LifeModel,
    law: LawLike,
    stress_amplitude: ArrayLike,
    *,
    initial_um: ArrayLike,
    final_mm: ArrayLike | None = None,
    y: float = _WANGS_FACTOR,
) -> TotalLife:
    """Initiation life plus ``propagation_life``, at the model's stress ratio, with the share of each.

    Parameters
    ----------
    model
        A ``TanakaMura``, or any other model of the life to a crack of ``initial_um``.
    law, stress_amplitude, initial_um, final_mm, y
        As for ``propagation_life``.

    References
    ----------
    Eq. 17 of Wang et al. 2021, doi 10.3390/coatings11101244.
    """
    if not isinstance(model, LifeModel):
        raise InputError(f"model must be a life model such as TanakaMura, but got {type(model).__name__}.")
    stress = checks.non_negative.array("stress_amplitude", stress_amplitude)
    growth = propagation_life(
        law, stress, initial_um=initial_um, final_mm=final_mm, stress_ratio=model.stress_ratio, y=y
    )
    return TotalLife(*(as_result(part.copy()) for part in np.broadcast_arrays(stress, model.life(stress), growth)))
