"""Mean stress corrections."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import ClassVar, Literal, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Floats, as_result, check_fields, first_of
from fatiguekit.core.errors import InputError
from fatiguekit.core.loading import RATIO_TOLERANCE, has_tension, mean_per_amplitude
from fatiguekit.core.records.material import Material, as_material

_walker_exponent = checks.Rule("above 0 and at most 1", lambda x: (x > 0) & (x <= 1))


class MeanStressCorrection:
    """What the corrections share. For one of your own, subclass this and define ``equivalent_amplitude``."""

    # The field that holds the strength which no mean may reach.
    _STRENGTH: ClassVar[str] = ""

    def equivalent_amplitude(
        self, stress_amplitude: ArrayLike, stress_mean: ArrayLike, *, stress_ratio: ArrayLike = -1.0
    ) -> Floats:
        """The amplitude [MPa] at ``stress_ratio`` that gives the same life as this amplitude and mean [MPa]."""
        amplitude = checks.non_negative.array("stress_amplitude", stress_amplitude)
        mean = checks.finite.array("stress_mean", stress_mean)
        ratio = checks.any_load_ratio.array("stress_ratio", stress_ratio)
        checks.common_shape(stress_amplitude=amplitude, stress_mean=mean, stress_ratio=ratio)
        if self._STRENGTH:
            _check_mean(mean, self._STRENGTH, getattr(self, self._STRENGTH))
        converted = self._equivalent(amplitude, mean, ratio)
        if np.isinf(converted).any():
            raise InputError(
                f"No cycle at so compressive a stress_ratio is as damaging as the amplitude "
                f"{first_of(amplitude, np.isinf(converted))}. Use a curve at R = -1 or above."
            )
        return as_result(converted)

    def _equivalent(self, amplitude: Array, mean: Array, ratio: Array) -> Array:
        """Infinite where no cycle at the ratio is as damaging."""
        raise NotImplementedError(f"{type(self).__name__} must define equivalent_amplitude().")


MeanStress: TypeAlias = MeanStressCorrection | Literal["swt", "ignore"] | None


def as_correction(mean_stress: MeanStress) -> MeanStressCorrection | None:
    """The correction that a ``mean_stress`` argument names, or None to take amplitudes as they are."""
    if isinstance(mean_stress, MeanStressCorrection):
        return mean_stress
    if mean_stress is None or (isinstance(mean_stress, str) and mean_stress in ("swt", "ignore")):
        return SWT() if mean_stress == "swt" else None
    raise InputError(
        'mean_stress must be "swt", "ignore", or a correction with its constant, such as '
        f"fk.damage.Goodman(tensile_strength=900) or fk.damage.Walker(0.6), but got {mean_stress!r}."
    )


def at_ratio(correction: MeanStressCorrection | None, amplitude: Array, mean: Array, stress_ratio: float) -> Array:
    """Equivalent amplitudes for a search over loads, which may pass any strength: they are infinite beyond it."""
    if correction is None:
        return amplitude
    if type(correction).equivalent_amplitude is not MeanStressCorrection.equivalent_amplitude:
        own = correction.equivalent_amplitude(amplitude, mean, stress_ratio=stress_ratio)
        return checks.non_negative_or_infinite.array("The equivalent amplitude", own)
    ratio = np.asarray(stress_ratio)
    if not correction._STRENGTH:
        return correction._equivalent(amplitude, mean, ratio)
    broken = np.abs(mean) >= getattr(correction, correction._STRENGTH)
    return np.where(broken, np.inf, correction._equivalent(amplitude, np.where(broken, 0, mean), ratio))


def off_ratio(amplitude: Array, mean: Array, stress_ratio: float) -> bool:
    """Whether any cycle is at another stress ratio than this."""
    expected = amplitude * mean_per_amplitude(stress_ratio)
    return bool(np.any((np.abs(mean - expected) > RATIO_TOLERANCE / 2 * amplitude) & (amplitude > 0)))


@dataclass(frozen=True)
class SWT(MeanStressCorrection):
    """Smith, Watson and Topper's correction, σar = √(σmax σa). A cycle that stays in compression gives 0.

    Examples
    --------
    >>> SWT().equivalent_amplitude(100, [100, -50, -150]).round(2)
    array([141.42,  70.71,   0.  ])
    """

    def _equivalent(self, amplitude: Array, mean: Array, ratio: Array) -> Array:
        return np.sqrt(np.maximum(amplitude + mean, 0) * amplitude / _peak_per_amplitude(self, ratio))


@dataclass(frozen=True)
class Walker(MeanStressCorrection):
    """Walker's correction, σar = σmax^(1 - γ) σa^γ. For γ < 1, a cycle that stays in compression gives 0.

    Parameters
    ----------
    exponent
        γ, above 0 and at most 1. At 0.5 this is SWT; at 1 the mean has no effect.

    Examples
    --------
    >>> round(Walker(0.75).equivalent_amplitude(100, 1500), 6)
    200.0
    """

    exponent: float

    def __post_init__(self) -> None:
        check_fields(self, exponent=_walker_exponent)

    def _equivalent(self, amplitude: Array, mean: Array, ratio: Array) -> Array:
        peak = np.maximum(amplitude + mean, 0) / _peak_per_amplitude(self, ratio)
        return peak ** (1 - self.exponent) * amplitude**self.exponent


@dataclass(frozen=True)
class Goodman(MeanStressCorrection):
    """Goodman's line, σar = σa / (1 - σm / σu).

    Parameters
    ----------
    tensile_strength
        σu [MPa]. A mean of this size or more, of either sign, is refused.
    credit_compression
        Whether a compressive mean lengthens life, as the equation has it. If False it counts as no mean.

    Examples
    --------
    >>> Goodman(500).equivalent_amplitude(100, 250)
    200.0
    """

    _STRENGTH = "tensile_strength"

    tensile_strength: float
    _: KW_ONLY
    credit_compression: bool = True

    def __post_init__(self) -> None:
        check_fields(self, tensile_strength=checks.positive)
        _check_credit(self)

    @classmethod
    def from_material(cls, material: Material, *, credit_compression: bool = True) -> Self:
        """From the material's ``tensile_strength``."""
        return cls(*as_material(material).require("tensile_strength"), credit_compression=credit_compression)

    def _equivalent(self, amplitude: Array, mean: Array, ratio: Array) -> Array:
        return _along_line(amplitude, mean, ratio, self.tensile_strength, self.credit_compression)


@dataclass(frozen=True)
class Morrow(MeanStressCorrection):
    """Morrow's line, σar = σa / (1 - σm / σf').

    Parameters
    ----------
    strength_coefficient
        σf' [MPa] of the fully reversed curve, or the true fracture strength. A mean of this size or more is refused.
    credit_compression
        Whether a compressive mean lengthens life, as the equation has it. If False it counts as no mean.

    Examples
    --------
    >>> Morrow(1000).equivalent_amplitude(100, 200)
    125.0
    """

    _STRENGTH = "strength_coefficient"

    strength_coefficient: float
    _: KW_ONLY
    credit_compression: bool = True

    def __post_init__(self) -> None:
        check_fields(self, strength_coefficient=checks.positive)
        _check_credit(self)

    @classmethod
    def from_material(cls, material: Material, *, credit_compression: bool = True) -> Self:
        """From the material's ``strength_coefficient``."""
        return cls(*as_material(material).require("strength_coefficient"), credit_compression=credit_compression)

    def _equivalent(self, amplitude: Array, mean: Array, ratio: Array) -> Array:
        return _along_line(amplitude, mean, ratio, self.strength_coefficient, self.credit_compression)


@dataclass(frozen=True)
class Gerber(MeanStressCorrection):
    """Gerber's parabola, σar = σa / (1 - (σm / σu)²). It holds in tension; a compressive mean counts as no mean.

    Parameters
    ----------
    tensile_strength
        σu [MPa]. A mean of this size or more, of either sign, is refused.

    Examples
    --------
    >>> Gerber(500).equivalent_amplitude(75, 250)
    100.0
    """

    _STRENGTH = "tensile_strength"

    tensile_strength: float

    def __post_init__(self) -> None:
        check_fields(self, tensile_strength=checks.positive)

    @classmethod
    def from_material(cls, material: Material) -> Self:
        """From the material's ``tensile_strength``."""
        return cls(*as_material(material).require("tensile_strength"))

    def _equivalent(self, amplitude: Array, mean: Array, ratio: Array) -> Array:
        reversed_amplitude = amplitude / (1 - (np.maximum(mean, 0) / self.tensile_strength) ** 2)
        lean = 2 * reversed_amplitude * np.maximum(mean_per_amplitude(ratio), 0) / self.tensile_strength
        return np.asarray(2 * reversed_amplitude / (1 + np.hypot(1, lean)))


def _peak_per_amplitude(correction: MeanStressCorrection, ratio: Array) -> Array:
    if not has_tension(ratio).all():
        raise InputError(
            f"{type(correction).__name__} needs tension, so it cannot convert to a stress_ratio in compression "
            f"({first_of(ratio, ~has_tension(ratio))}). Goodman and Morrow can."
        )
    return 1 + mean_per_amplitude(ratio)


def _check_credit(line: Goodman | Morrow) -> None:
    object.__setattr__(line, "credit_compression", checks.flag("credit_compression", line.credit_compression))


def _check_mean(mean: Array, name: str, limit: float) -> None:
    beyond = np.abs(mean) >= limit
    if beyond.any():
        raise InputError(
            f"stress_mean must be smaller in size than {name} ({limit:g} MPa), but got {first_of(mean, beyond)}. "
            "Check that both are in MPa; for an elastic notch stress, use notch_loops."
        )


def _along_line(amplitude: Array, mean: Array, ratio: Array, intercept: float, credit_compression: bool) -> Array:
    target = mean_per_amplitude(ratio)
    if not credit_compression:
        mean, target = np.maximum(mean, 0), np.maximum(target, 0)
    reversed_amplitude = amplitude / (1 - mean / intercept)
    divisor = 1 + reversed_amplitude * target / intercept
    return np.asarray(np.divide(reversed_amplitude, divisor, out=np.full(divisor.shape, np.inf), where=divisor > 0))
