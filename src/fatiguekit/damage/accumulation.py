"""Miner's rule."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np

from fatiguekit.core import checks
from fatiguekit.core.checks import Array
from fatiguekit.core.errors import AssumptionWarning, InputError, ValidityWarning, warn
from fatiguekit.core.lazy import pd
from fatiguekit.core.life_model import LifeModel
from fatiguekit.core.loading import RATIO_TOLERANCE, mean_per_amplitude
from fatiguekit.core.result import Result
from fatiguekit.core.specimen import Block, Specimen
from fatiguekit.damage.cycles.counting import Cycles
from fatiguekit.damage.cycles.reversals import FORCE
from fatiguekit.damage.mean_stress import SWT, MeanStressCorrection
from fatiguekit.damage.strain.loops import Loops
from fatiguekit.damage.strain.strain_life import StrainLife, SWTCurve, checked_life
from fatiguekit.plotting import damage as figures

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Loading: TypeAlias = Cycles | Loops | Block | Sequence[Block] | Specimen
MeanStress: TypeAlias = MeanStressCorrection | Literal["swt", "ignore"] | None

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
        bins = checks.whole_number("bins", bins)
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
        From ``rainflow`` (of a stress in MPa); loops; one or several ``Block``; or a block test's Specimen.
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
    >>> blocks = [Block(10, stress_amplitude=800, strain_amplitude=0.005),
    ...           Block(40, stress_amplitude=500, strain_amplitude=0.004)]
    >>> result = miner(blocks, SWTCurve(8000, -2))
    >>> result.damage, result.cycles_to_failure, result.share
    (0.04, 1250.0, array([0.5, 0.5]))
    """
    critical_damage = checks.positive.number("critical_damage", critical_damage)
    probability = checks.probability.number("failure_probability", failure_probability)
    count, amplitude, mean, strain = levels_of(cycles)
    loads = {"stress_amplitude": amplitude, "stress_mean": mean}
    method, notes = type(model).__name__, []
    if isinstance(model, StrainLife | SWTCurve):
        loads["strain_amplitude"] = strain = _checked_for_swt(strain, mean_stress, probability)
        life = np.asarray(model.swt_life(strain, mean + amplitude))
        method += ", by the SWT parameter"
    elif isinstance(model, LifeModel):
        correction = _correction(mean_stress)
        if 0 < amplitude.max(initial=0) < _SMALLEST_STRESS:
            warn(ValidityWarning, f"The largest amplitude is {amplitude.max():g} MPa. For a strain, use strain_loops.")
        if correction:
            loads["equivalent_amplitude"] = _converted(correction, amplitude, mean, model)
            method += f", mean stress by {type(correction).__name__} to R = {model.stress_ratio:g}"
        applied = loads.get("equivalent_amplitude", amplitude)
        life = checked_life(_lives(model, applied, probability))
        notes += _fatigue_limit_notes(count, applied, life)
        if probability != 0.5:
            method += f", failure probability {probability:g}"
        if not correction and _off_ratio(amplitude, mean, model):
            notes.append(f"Mean stresses were ignored, though not all cycles are at R = {model.stress_ratio:g}.")
            if mean_stress is None:
                corrected = _lives(model, _converted(SWT(), amplitude, mean, model), probability)
                _warn_if_changed(_damages(count, life).sum(), _damages(count, corrected).sum(), model)
    else:
        hint = " Pass the fit's .model." if hasattr(model, "model") else ""
        raise InputError(f"model must be a LifeModel, a StrainLife or an SWTCurve, but got {method}.{hint}")
    if isinstance(cycles, Cycles | Loops):
        notes += _residue_notes(cycles, _damages(count, life))
    return MinerSum(count, life, loads, critical_damage, method, tuple(notes))


def levels_of(cycles: Loading) -> tuple[Array, Array, Array, Array | None]:
    """Count, stress amplitude, mean stress and strain amplitude. The last is None unless every level has one."""
    if isinstance(cycles, Cycles):
        if cycles.unit == FORCE:
            raise InputError("These are cycles of a force. Turn the history into a stress before counting it.")
        return cycles.count, cycles.amplitude, cycles.mean, None
    if isinstance(cycles, Loops):
        return cycles.count, cycles.stress_amplitude, cycles.stress_mean, cycles.strain_amplitude
    given = cycles.blocks if isinstance(cycles, Specimen) else cycles
    blocks = list(given) if isinstance(given, Iterable) else [given]
    if not blocks or not all(isinstance(block, Block) for block in blocks):
        raise InputError(
            "cycles must be the result of rainflow, loops, one or more fk.Block, or one Specimen with blocks. "
            "Count a history with rainflow first; type a level as fk.Block(1000, stress_amplitude=200)."
        )
    count, amplitude, mean = np.array([(b.cycles, b.stress_amplitude, b.stress_mean) for b in blocks]).T
    strains = [block.strain_amplitude for block in blocks]
    return count, amplitude, mean, None if None in strains else np.array(strains)


def _damages(count: Array, life: Array) -> Array:
    with np.errstate(divide="ignore", over="ignore"):
        return np.divide(count, life, out=np.zeros(len(count)), where=count > 0)


def _checked_for_swt(strain: Array | None, mean_stress: MeanStress, probability: float) -> Array:
    if strain is None:
        raise InputError(
            "An SWT curve needs both the stress and the strain of every cycle. Use strain_loops, notch_loops or "
            "measured_loops in place of rainflow, or give each Block its strain_amplitude."
        )
    if _correction(mean_stress) not in (None, SWT()) or mean_stress == "ignore":
        raise InputError("The SWT parameter already takes in the mean stress: leave out mean_stress=.")
    if probability != 0.5:
        raise InputError("An SWT curve has no scatter, so it gives only the median (failure_probability=0.5).")
    return strain


def _correction(mean_stress: MeanStress) -> MeanStressCorrection | None:
    if isinstance(mean_stress, MeanStressCorrection):
        return mean_stress
    if mean_stress is None or (isinstance(mean_stress, str) and mean_stress in ("swt", "ignore")):
        return SWT() if mean_stress == "swt" else None
    raise InputError(
        'mean_stress must be "swt", "ignore", or a correction with its constant, such as '
        f"fk.damage.Goodman(tensile_strength=900) or fk.damage.Walker(0.6), but got {mean_stress!r}."
    )


def _converted(correction: MeanStressCorrection, amplitude: Array, mean: Array, model: LifeModel) -> Array:
    converted = correction.equivalent_amplitude(amplitude, mean, stress_ratio=model.stress_ratio)
    return checks.non_negative.array("The equivalent amplitude", converted)


def _lives(model: LifeModel, amplitude: Array, probability: float) -> Array:
    life = np.full(len(amplitude), np.inf)
    loaded = amplitude > 0
    if loaded.any():
        life[loaded] = model.life(amplitude[loaded], failure_probability=probability)
    return checks.non_negative_or_infinite.array(f"The life that {type(model).__name__} gives", life)


def _off_ratio(amplitude: Array, mean: Array, model: LifeModel) -> bool:
    expected = amplitude * mean_per_amplitude(model.stress_ratio)
    return bool(np.any((np.abs(mean - expected) > RATIO_TOLERANCE / 2 * amplitude) & (amplitude > 0)))


def _warn_if_changed(plain: float, corrected: float, model: LifeModel) -> None:
    if max(plain, corrected) > (1 + _NOTICEABLE) * min(plain, corrected):
        warn(
            AssumptionWarning,
            f"The cycles' mean stresses differ from the curve's (R = {model.stress_ratio:g}) and were ignored, which "
            f"gives a damage of {plain:.4g}; the SWT correction gives {corrected:.4g}. Settle it with "
            'mean_stress="swt", a correction such as Goodman(tensile_strength), or mean_stress="ignore".',
        )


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
