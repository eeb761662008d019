"""A life model under a repeated spectrum of load levels."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Floats, as_result
from fatiguekit.core.errors import AssumptionWarning, InputError, warn
from fatiguekit.core.lazy import special
from fatiguekit.core.life_model import LifeModel
from fatiguekit.core.loading import has_tension
from fatiguekit.core.progress import progress
from fatiguekit.core.roots import falling_root
from fatiguekit.damage.levels import Levels, Loading, levels_of, warn_if_residue_discarded
from fatiguekit.damage.mean_stress import SWT, MeanStress, MeanStressCorrection, as_correction, at_ratio, off_ratio
from fatiguekit.plotting.stress_life.sn import sn_diagram

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LIVES_AT_ONCE = 1 << 19
_LOG_STRESS_SEARCH = (np.log(1e-6), np.log(1e7))
# In standard normal deviates: the probabilities that floats can tell from 0 and 1.
_DEVIATE_SEARCH = (-37.0, 8.0)
# Whether the means matter is judged before the load is known, on a curve of this usual slope.
_USUAL_SLOPE, _NOTICEABLE = 5.0, 0.01


@dataclass(frozen=True, repr=False)
class Spectrum:
    """The shape of a loading, as ``under_spectrum`` keeps it. Its means scale with its amplitudes.

    Parameters
    ----------
    amplitudes, means
        Of each level, over the amplitude of the largest cycle.
    counts
        The cycles of each level in one pass.
    mean_stress
        The correction that takes each level to a model's stress ratio. With None, the amplitudes count as they are.
    """

    amplitudes: Sequence[float]
    means: Sequence[float]
    counts: Sequence[float]
    _: KW_ONLY
    mean_stress: MeanStressCorrection | None = None

    def __post_init__(self) -> None:
        rules = {"amplitudes": checks.non_negative, "means": checks.finite, "counts": checks.positive}
        columns = {name: rule.array(name, getattr(self, name)) for name, rule in rules.items()}
        checks.same_length(**columns)
        if columns["amplitudes"].max() != 1:
            raise InputError("A Spectrum's amplitudes are relative, so the largest must be 1. Use under_spectrum.")
        for name, values in columns.items():
            object.__setattr__(self, name, tuple(values.tolist()))
        object.__setattr__(self, "mean_stress", as_correction(self.mean_stress))

    def __repr__(self) -> str:
        return f"Spectrum({len(self.counts)} levels, {sum(self.counts):.12g} cycles, mean_stress={self.mean_stress})"

    @cached_property
    def _levels(self) -> Levels:
        return Levels(np.array(self.counts), np.array(self.amplitudes), np.array(self.means))

    @property
    def _shares(self) -> Array:
        """Each level's share of all cycles."""
        return np.asarray(self._levels.cycles / self._levels.cycles.sum())

    def _equivalent_amplitudes(self, stress_amplitude: ArrayLike, stress_ratio: float) -> Array:
        """Each level's amplitude [MPa] at ``stress_ratio``, on a new last axis, when the largest cycle has this one.

        It is infinite where the level's mean alone reaches the strength that the correction holds.
        """
        largest = checks.non_negative.array("stress_amplitude", stress_amplitude)[..., None]
        ratio = checks.any_load_ratio.number("stress_ratio", stress_ratio)
        return at_ratio(self.mean_stress, largest * self._levels.amplitude, largest * self._levels.mean, ratio)

    def _stress_max(self, stress_amplitude: ArrayLike) -> Floats:
        """The highest stress [MPa] of any level, when the largest cycle has this amplitude."""
        largest = checks.non_negative.array("stress_amplitude", stress_amplitude)
        return as_result(largest * (self._levels.mean + self._levels.amplitude).max())


@dataclass(frozen=True)
class SpectrumLife(LifeModel):
    """A stress-life model under a spectrum, by Miner's rule: N = 1 / Σ (share / N of the level).

    ``under_spectrum`` makes it. Stress is the amplitude of the largest cycle, and cycles count all levels. A part that
    is weak at one level is weak at all, so each failure probability sums over the model's curve of that probability.
    """

    model: LifeModel
    spectrum: Spectrum

    def __post_init__(self) -> None:
        _check_constant_amplitude(self.model)
        if not isinstance(self.spectrum, Spectrum):
            raise InputError(f"Expected a Spectrum, but got {type(self.spectrum).__name__}. Use under_spectrum.")
        object.__setattr__(self, "stress_ratio", self.model.stress_ratio)

    @property
    def has_scatter(self) -> bool:
        """Whether the model knows probabilities other than 0.5."""
        return self.model.has_scatter

    def plot(self, ax: Axes | None = None) -> Axes:
        """The amplitude of the largest cycle against the cycles of all levels: Gassner's curve."""
        return sn_diagram(model=self, ax=ax, label=f"{type(self.model).__name__} under the spectrum")

    def _life(self, stress: Array, share: Array) -> Array:
        lives, shares = np.empty(stress.size), self.spectrum._shares
        stress_rows, share_rows, step = stress.ravel(), share.reshape(-1, 1), max(_LIVES_AT_ONCE // len(shares), 1)
        for start in progress(range(0, stress.size, step), "Summing the spectrum"):
            rows = slice(start, start + step)
            amplitudes = self.spectrum._equivalent_amplitudes(stress_rows[rows], self.stress_ratio)
            with np.errstate(divide="ignore", over="ignore"):
                lives[rows] = 1 / (shares / level_lives(self.model, amplitudes, share_rows[rows])).sum(axis=-1)
        return lives.reshape(stress.shape)

    def _strength(self, cycles: Array, share: Array) -> Array:
        found = _where_life_is(lambda x: self._life(np.exp(x), share), cycles, *_LOG_STRESS_SEARCH, sign=1)
        return np.exp(found)

    def _failure_probability(self, stress: Array, cycles: Array) -> Array:
        found = _where_life_is(lambda z: self._life(stress, special.ndtr(z)), cycles, *_DEVIATE_SEARCH, sign=-1)
        return np.asarray(special.ndtr(found))


def _where_life_is(life: Callable[[Array], Array], cycles: Array, low: float, high: float, *, sign: int) -> Array:
    """Where a life that falls (``sign`` 1) or rises (-1) passes ``cycles``; ±∞ if it does so beyond the limits."""

    def excess(x: Array) -> Array:
        with np.errstate(divide="ignore"):
            return np.asarray(sign * (np.log(life(x)) - np.log(np.minimum(cycles, np.finfo(float).max))))

    found = falling_root(excess, np.full(cycles.shape, low), np.full(cycles.shape, high), tolerance=1e-12)
    return np.where(found <= low, -np.inf, np.where(found >= high, np.inf, found))


def under_spectrum(model: LifeModel, spectrum: Loading, *, mean_stress: MeanStress = None) -> LifeModel:
    """A life model for a spectrum that is applied over and over, at any scale.

    In the new model, ``stress_amplitude`` is that of the spectrum's largest cycle, and cycles count all its levels.
    Only the spectrum's shape matters, so it may be counted from a force. Its means scale with its amplitudes.

    An S-N curve is summed by Miner's rule, to a damage of 1. In a DefectLife the crack grows under all levels, so
    small cycles begin to count once the large ones have lengthened it. Neither knows the order of the cycles.

    Parameters
    ----------
    model
        Any life model for constant amplitude.
    spectrum
        A count from ``rainflow``, one or more ``Block``, or a table as ``miner`` takes it.
    mean_stress
        As in ``miner``. Without it the amplitudes count as they are, with a warning if their means would matter.

    Examples
    --------
    >>> from fatiguekit import Block
    >>> from fatiguekit.sn import Basquin
    >>> blocks = [Block(1, stress_amplitude=1.0), Block(32, stress_amplitude=0.5)]
    >>> model = under_spectrum(Basquin.from_point(100, 1e6, slope=5), blocks)
    >>> round(model.life(100)), round(model.strength(16.5e6), 6)
    (16500000, 100.0)
    """
    _check_constant_amplitude(model)
    shape = spectrum_of(levels_of(spectrum), as_correction(mean_stress))
    shape._equivalent_amplitudes(1.0, model.stress_ratio)  # A correction that cannot reach this ratio says so now.
    if mean_stress is None:
        _warn_if_means_matter(shape._levels, model.stress_ratio)
    warn_if_residue_discarded(spectrum)
    own: Callable[[Spectrum], LifeModel] | None = getattr(model, "_under_spectrum", None)
    return own(shape) if own else SpectrumLife(model, shape)


def spectrum_of(levels: Levels, correction: MeanStressCorrection | None) -> Spectrum:
    """The shape of these levels, from the largest down, with equal ones joined."""
    applied = levels.cycles > 0
    largest = levels.amplitude[applied].max(initial=0)
    if not largest:
        raise InputError("The spectrum has no cycle with an amplitude: the history never turns, or is all gated.")
    distinct, level = np.unique(-levels.amplitude[applied] - 1j * levels.mean[applied], return_inverse=True)
    amplitudes, means = 0 - distinct.real / largest, 0 - distinct.imag / largest
    counts = np.bincount(level, levels.cycles[applied])
    return Spectrum(amplitudes.tolist(), means.tolist(), counts.tolist(), mean_stress=correction)


def level_lives(model: LifeModel, amplitude: Array, share: Array | float) -> Array:
    """The model's life at each amplitude: infinite at zero, and zero at infinity, whatever the model makes of those."""
    loaded = (amplitude > 0) & (amplitude < np.inf)
    life = np.where(amplitude > 0, 0.0, np.inf)
    if loaded.any():
        same = np.ptp(share) == 0
        shares = float(np.ravel(share)[0]) if same else np.broadcast_to(share, amplitude.shape)[loaded]
        life[loaded] = model.life(amplitude[loaded], failure_probability=shares)
    return checks.non_negative_or_infinite.array(f"The life that {type(model).__name__} gives", life)


def is_under_spectrum(model: LifeModel) -> bool:
    """Whether the model came from ``under_spectrum``."""
    return isinstance(getattr(model, "spectrum", None), Spectrum)


def _check_constant_amplitude(model: Any) -> None:
    if not isinstance(model, LifeModel):
        hint = " Pass the fit's .model." if hasattr(model, "model") else ""
        raise InputError(f"model must be a LifeModel, but got {type(model).__name__}.{hint}")
    if is_under_spectrum(model):
        raise InputError("This model is under a spectrum already. Pass the one for constant amplitude.")


def _warn_if_means_matter(levels: Levels, stress_ratio: float) -> None:
    if not off_ratio(levels.amplitude, levels.mean, stress_ratio):
        return
    if has_tension(stress_ratio):
        corrected = at_ratio(SWT(), levels.amplitude, levels.mean, stress_ratio)
        change = (levels.cycles @ corrected**_USUAL_SLOPE) / (levels.cycles @ levels.amplitude**_USUAL_SLOPE)
        if abs(change - 1) <= _NOTICEABLE:
            return
    warn(
        AssumptionWarning,
        f"The spectrum's mean stresses differ from the model's (R = {stress_ratio:g}) and were ignored. Settle it with "
        'mean_stress="swt", a correction such as Goodman(tensile_strength), or mean_stress="ignore".',
    )
