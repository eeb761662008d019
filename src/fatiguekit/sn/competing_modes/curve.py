"""The life of a specimen that can fail in several ways."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from fatiguekit.core.checks import Array
from fatiguekit.core.errors import InputError
from fatiguekit.core.life_model import LifeModel
from fatiguekit.core.loading import check_same_ratio
from fatiguekit.core.records.cells import named
from fatiguekit.estimation.quantiles import ln_quantile


@np.errstate(divide="ignore")
def any_failed(shares: Iterable[Array]) -> Array:
    """The share that has failed by one mode or another. Survivals multiply."""
    return np.asarray(0.0 - np.expm1(sum(np.log1p(-np.asarray(share)) for share in shares)))


def first_quantile(failed: Callable[[Array], Array], each: Callable[[Array], Sequence[Array]], share: Array) -> Array:
    """The ln life or ln strength at which ``failed`` is ``share``. ``each`` gives every mode's own at a share.

    It lies below that of the weakest mode, and above where each mode takes an equal part of the share.
    """
    alone = each(share)
    low = np.min(each(-np.expm1(np.log1p(-share) / len(alone))), axis=0)
    return ln_quantile(failed, share, low, np.min(alone, axis=0))


@dataclass(frozen=True)
class CompetingModes(LifeModel):
    """The first of several independent modes to fail: F = 1 - Π (1 - F of each mode).

    Parameters
    ----------
    modes
        A life model with scatter for each mode, by name. All hold at the same stress ratio.

    Examples
    --------
    >>> from fatiguekit.sn import Basquin
    >>> line = Basquin.from_point(200, 1e6, slope=5, log10_life_std=0.2)
    >>> round(CompetingModes({"surface": line, "internal": line}).failure_probability(200, 1e6), 6)
    0.75
    """

    modes: Mapping[str, LifeModel] = field(hash=False)
    stress_ratio: float = field(init=False)

    def __post_init__(self) -> None:
        modes = dict(named("modes", self.modes))
        if not modes:
            raise InputError("modes is empty: give a life model for each mode, by name.")
        for name, mode in modes.items():
            if not (isinstance(mode, LifeModel) and mode.has_scatter):
                raise InputError(f"The mode {name!r} must be a life model with scatter, such as a fit's .model.")
        ratios = {f"the mode {name!r}": mode.stress_ratio for name, mode in modes.items()}
        check_same_ratio(**ratios)
        object.__setattr__(self, "modes", modes)
        object.__setattr__(self, "stress_ratio", next(iter(ratios.values())))

    @np.errstate(divide="ignore")
    def _life(self, stress: Array, share: Array) -> Array:
        def each(share: Array) -> list[Array]:
            return [np.log(mode.life(stress, failure_probability=share)) for mode in self.modes.values()]

        return np.exp(first_quantile(lambda x: self._failure_probability(stress, np.exp(x)), each, share))

    @np.errstate(divide="ignore")
    def _strength(self, cycles: Array, share: Array) -> Array:
        def each(share: Array) -> list[Array]:
            return [np.log(mode.strength(cycles, failure_probability=share)) for mode in self.modes.values()]

        return np.exp(first_quantile(lambda x: self._failure_probability(np.exp(x), cycles), each, share))

    def _failure_probability(self, stress: Array, cycles: Array) -> Array:
        return any_failed(np.asarray(mode.failure_probability(stress, cycles)) for mode in self.modes.values())
