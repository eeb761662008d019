"""Miner's rule."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from fatiguekit.core import checks
from fatiguekit.core.checks import Array
from fatiguekit.core.errors import AssumptionWarning, InputError, ValidityWarning, warn
from fatiguekit.core.lazy import pd
from fatiguekit.core.life_model import LifeModel
from fatiguekit.core.loading import has_tension
from fatiguekit.core.result import Result
from fatiguekit.core.units import check_load_unit
from fatiguekit.damage.cycles.counting import Cycles
from fatiguekit.damage.levels import Levels, Loading, levels_of
from fatiguekit.damage.mean_stress import SWT, MeanStress, MeanStressCorrection, as_correction, off_ratio
from fatiguekit.damage.spectra import is_under_spectrum, level_lives, spectrum_of
from fatiguekit.damage.strain.loops import Loops
from fatiguekit.damage.strain.strain_life import StrainLife, SWTCurve, checked_life
from fatiguekit.plotting import damage as figures

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A change in damage smaller than this share is not worth a warning or a note.
_NOTICEABLE = 0.01
_SMALLEST_STRESS = 0.1


@dataclass(frozen=True, eq=False, repr=False)
class MinerSum(Result):
    """The damage of one pass through a history or block programme.

    Attributes
    ----------
    count, life
        For each cycle or level, in the order given: the cycles applied, and the cycles to failure at it alone.
    loads
        The values from which those lives follow, by name: stresses [MPa] and strains.
    critical_damage
        The sum at which the part fails.
    """

    count: Array
    life: Array
    loads: Mapping[str, Array]
    critical_damage: float
    method: str
    _notes: tuple[str, ...] = ()

    @property
    def damage(self) -> float:
        """Σ n / N."""
        return float(_damages(self.count, self.life).sum())

    @property
    def repeats_to_failure(self) -> float:
        """Passes until the sum reaches ``critical_damage``; infinite if there is no damage."""
        damage = self.damage
        return self.critical_damage / damage if damage else np.inf

    @property
    def cycles_to_failure(self) -> float:
        """Those passes times the cycles of one, harmless ones included."""
        return self.repeats_to_failure * float(self.count.sum()) if self.count.any() else np.inf

    @property
    def share(self) -> Array:
        """Each cycle's or level's share of the damage; all 0 if there is none."""
        damages = _damages(self.count, self.life)
        if np.isinf(damages).any():
            damages = np.isinf(damages).astype(np.float64)
        return damages / (damages.sum() or 1.0)

    def to_frame(self) -> pd.DataFrame:
        """One row for each cycle or level."""
        damages = _damages(self.count, self.life)
        return pd.DataFrame(
            {**self.loads, "count": self.count, "life": self.life, "damage": damages, "share": self.share}
        )

    def summary(self) -> pd.DataFrame:
        """The damage, and the life that follows from it."""
        names = ("damage", "critical_damage", "repeats_to_failure", "cycles_to_failure")
        return pd.DataFrame({"value": {name: getattr(self, name) for name in names}})

    @property
    def title(self) -> str:
        """How many cycles were summed, on which curve."""
        return f"Miner's rule over {self.count.sum():.12g} cycles: {self.method}"

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed."""
        return self._notes

    def plot(self, ax: Axes | None = None, *, bins: int = 12) -> Axes:
        """Shares of the damage and of the cycles: by level, or in ``bins`` classes of amplitude if there are more."""
        if not len(self.count):
            raise InputError("There are no cycles to draw: the history never turns, or is all gated.")
        strain = "strain_amplitude" in self.loads
        amplitude = self.loads["strain_amplitude" if strain else "stress_amplitude"]
        bins = checks.whole_number("bins", bins, maximum=checks.MOST_BINS)
        return figures.damage_shares(amplitude, self.count, self.share, strain=strain, bins=bins, ax=ax)


def miner(
    cycles: Loading,
    model: LifeModel | StrainLife | SWTCurve,
    *,
    mean_stress: MeanStress = None,
    failure_probability: float = 0.5,
    critical_damage: float = 1.0,
) -> MinerSum:
    """Sum the damage of cycles by the Palmgren-Miner rule, D = Σ n / N. The order of the cycles plays no part.

    Parameters
    ----------
    cycles
        From ``rainflow`` (of a stress in MPa); loops; one or several ``Block``; a block test's Specimen; or a
        DataFrame or dict with the columns "count", "range" or "amplitude", and "mean" or "stress_ratio".
    model
        Any stress-life model; or a StrainLife or SWTCurve, which gives lives by the SWT parameter and so needs loops
        or blocks with strains.
    mean_stress
        For a stress-life model: a correction such as ``Goodman(900)``, or "swt", which converts each cycle to the
        model's own stress ratio. "ignore" takes the amplitudes as they are. So does None, but it warns if the SWT
        correction would change the damage by more than 1 %.
    failure_probability
        Which of the model's curves to use.
    critical_damage
        The sum at which the part fails.

    References
    ----------
    Macek et al. 2024, Theor. Appl. Fract. Mech., Eq. 4.

    Examples
    --------
    >>> from fatiguekit import Block
    >>> blocks = [Block(10, stress_amplitude=800, strain_amplitude=0.005),
    ...           Block(40, stress_amplitude=500, strain_amplitude=0.004)]
    >>> result = miner(blocks, SWTCurve(8000, -2))
    >>> result.damage, result.cycles_to_failure, result.share
    (0.04, 1250.0, array([0.5, 0.5]))
    """
    critical_damage = checks.positive.number("critical_damage", critical_damage)
    probability = checks.probability.number("failure_probability", failure_probability)
    check_load_unit(cycles, "MPa", "Miner's rule")
    count, amplitude, mean, strain = levels = levels_of(cycles)
    loads = {"stress_amplitude": amplitude, "stress_mean": mean}
    method, notes = type(model).__name__, []
    if isinstance(model, StrainLife | SWTCurve):
        loads["strain_amplitude"] = strain = _checked_for_swt(strain, mean_stress, probability)
        life = np.asarray(model.swt_life(strain, mean + amplitude))
        method += ", by the SWT parameter"
    elif isinstance(model, LifeModel):
        correction = as_correction(mean_stress)
        if 0 < amplitude.max(initial=0) < _SMALLEST_STRESS:
            warn(ValidityWarning, f"The largest amplitude is {amplitude.max():g} MPa. For a strain, use strain_loops.")
        if correction:
            loads["equivalent_amplitude"] = _converted(correction, amplitude, mean, model)
            method += f", mean stress by {type(correction).__name__} to R = {model.stress_ratio:g}"
        applied = loads.get("equivalent_amplitude", amplitude)
        life = checked_life(level_lives(model, applied, probability))
        notes += _fatigue_limit_notes(count, applied, life)
        if probability != 0.5:
            method += f", failure probability {probability:g}"
        if not correction and off_ratio(amplitude, mean, model.stress_ratio):
            notes.append(f"Mean stresses were ignored, though not all cycles are at R = {model.stress_ratio:g}.")
            if mean_stress is None:
                _warn_if_means_matter(levels, life, model, probability)
        notes += _crack_growth_notes(levels, life, model, correction, probability)
    else:
        hint = " Pass the fit's .model." if hasattr(model, "model") else ""
        raise InputError(f"model must be a LifeModel, a StrainLife or an SWTCurve, but got {method}.{hint}")
    if isinstance(cycles, Cycles | Loops):
        notes += _residue_notes(cycles, _damages(count, life))
    return MinerSum(count, life, loads, critical_damage, method, tuple(notes))


def _damages(count: Array, life: Array) -> Array:
    with np.errstate(divide="ignore", over="ignore"):
        return np.divide(count, life, out=np.zeros(len(count)), where=count > 0)


def _checked_for_swt(strain: Array | None, mean_stress: MeanStress, probability: float) -> Array:
    if strain is None:
        raise InputError(
            "An SWT curve needs both the stress and the strain of every cycle. Use strain_loops, notch_loops or "
            "measured_loops in place of rainflow, or give each Block its strain_amplitude."
        )
    if as_correction(mean_stress) not in (None, SWT()) or mean_stress == "ignore":
        raise InputError("The SWT parameter already takes in the mean stress: leave out mean_stress=.")
    if probability != 0.5:
        raise InputError("An SWT curve has no scatter, so it gives only the median (failure_probability=0.5).")
    return strain


def _converted(correction: MeanStressCorrection, amplitude: Array, mean: Array, model: LifeModel) -> Array:
    converted = correction.equivalent_amplitude(amplitude, mean, stress_ratio=model.stress_ratio)
    return checks.non_negative.array("The equivalent amplitude", converted)


def _warn_if_means_matter(levels: Levels, life: Array, model: LifeModel, probability: float) -> None:
    plain, other, choices = _damages(levels.cycles, life).sum(), "", "a correction such as Goodman(tensile_strength)"
    if has_tension(model.stress_ratio):
        lives = level_lives(model, _converted(SWT(), levels.amplitude, levels.mean, model), probability)
        corrected = _damages(levels.cycles, lives).sum()
        if max(plain, corrected) <= (1 + _NOTICEABLE) * min(plain, corrected):
            return
        other, choices = f"; the SWT correction gives {corrected:.4g}", f'mean_stress="swt", {choices}'
    warn(
        AssumptionWarning,
        f"The cycles' mean stresses differ from the curve's (R = {model.stress_ratio:g}) and were ignored, which "
        f'gives a damage of {plain:.4g}{other}. Settle it with {choices}, or mean_stress="ignore".',
    )


def _crack_growth_notes(
    levels: Levels, life: Array, model: LifeModel, correction: MeanStressCorrection | None, probability: float
) -> list[str]:
    """A model that grows a crack knows better than Miner's rule, so say where the two part."""
    applied = levels.amplitude[levels.cycles > 0]
    grow = getattr(model, "_under_spectrum", None)
    if grow is None or is_under_spectrum(model) or len(applied) < 2 or not applied.any():
        return []
    cycles = grow(spectrum_of(levels, correction)).life(applied.max(), failure_probability=probability)
    with np.errstate(divide="ignore"):
        grown, summed = cycles / levels.cycles.sum(), 1 / _damages(levels.cycles, life).sum()
    if max(grown, summed) <= (1 + _NOTICEABLE) * min(grown, summed):
        return []
    note = (
        f"Miner's rule gives {summed:.4g} passes to a damage of 1, but this model's crack grows to failure in "
        f"{grown:.4g}, since all levels act on the same crack. Use fk.damage.under_spectrum(model, cycles)."
    )
    warn(ValidityWarning, note)
    return [note]


def _fatigue_limit_notes(count: Array, amplitude: Array, life: Array) -> list[str]:
    harmless = count[np.isinf(life) & (amplitude > 0)].sum()
    if not harmless or not count[np.isfinite(life)].any():
        return []
    return [
        f"{harmless:.12g} cycles lie below the curve's fatigue limit and add nothing. Mixed with larger cycles they "
        "do damage in practice, so this life may be too long."
    ]


def _residue_notes(cycles: Cycles | Loops, damages: Array) -> list[str]:
    if cycles.residue == "discard":
        return ["The residue was discarded. It holds the largest range, so the damage is too low."]
    halves, total = damages[cycles.count != 1].sum(), damages.sum()
    if halves > _NOTICEABLE * total:
        return [f'Half cycles do {halves / total:.0%} of the damage. If the history repeats, use residue="repeat".']
    return []
