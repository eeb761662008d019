"""A fitted family in words and numbers: the rows of its summary, and its notes."""

from __future__ import annotations

import numpy as np

from fatiguekit.core.checks import Array
from fatiguekit.core.result import counted
from fatiguekit.estimation.draws import weighted_quantile
from fatiguekit.sn.equivalent_stress.curve import Curves
from fatiguekit.sn.equivalent_stress.design import SIZE, Design
from fatiguekit.sn.equivalent_stress.family import Family, Options
from fatiguekit.sn.equivalent_stress.grid import KNEE, THRESHOLD
from fatiguekit.sn.equivalent_stress.priors import NO_PRIORS
from fatiguekit.sn.equivalent_stress.terms import Covariate, shown

Rows = dict[str, tuple[float, float, float] | float]


def family_rows(family: Family) -> Rows:
    """Estimates with two-sided intervals. Those of the curve's shape are among curves of the best one's kind."""
    posterior, tail = family.posterior, (1 - family.options.confidence) / 2
    best, draws, kind = posterior.best, posterior.draws, int(posterior.best.kinds[0])

    def with_intervals(estimates: dict[str, Array], each: dict[str, Array], weight: Array) -> Rows:
        return {
            name: (
                float(estimate[0]),
                float(weighted_quantile(each[name], weight, tail)),
                float(weighted_quantile(each[name], weight, 1 - tail)),
            )
            for name, estimate in estimates.items()
        }

    alike = draws.weight * (draws.kinds == kind)
    rows = with_intervals(_shape(best.curves, kind), _shape(draws.curves, kind), alike / alike.sum())
    design = family.design
    rows |= with_intervals(_effects(design, best.effects), _effects(design, draws.effects), draws.weight)
    return rows


def shape_notes(family: Family) -> list[str]:
    """Whether the tests show a bend."""
    if not family.options.bend:
        return []
    posterior = family.posterior
    if not posterior.best_shape:
        return [f"The best curve is Basquin's line, with a probability of {100 * posterior.share[0]:.0f} %."]
    best = "is straight, with scatter that grows as stress falls"
    if posterior.best.kinds[0] & (KNEE | THRESHOLD):
        best = "bends towards a limit, and its slope is that of its short-life end"
    return [f"The best curve {best}. Basquin's line has a probability of {100 * posterior.share[0]:.0f} %."]


def _shape(curves: Curves, kind: int) -> dict[str, Array]:
    fields = curves.fields()
    values = {name: fields[name] for name in ("slope", "log_life_intercept", "log10_life_std")}
    if kind & (KNEE | THRESHOLD):
        values["fatigue_limit"] = np.exp(curves.ln_strength(np.inf, 0.0))
    return values


@np.errstate(over="ignore")
def _effects(design: Design, effects: Array) -> dict[str, Array]:
    values: dict[str, Array] = {}
    for name, effect in zip(design.ratios.names, effects.T, strict=False):
        values |= {"walker_exponent": 1 - effect} if name == "stress_ratio" else {f"{name}: factor": np.exp(-effect)}
    for term in design.others:
        own = effects[:, design.places[term.name]].T
        if not isinstance(term, Covariate):
            values[f"{term.name} = {shown(term.levels[0])}: factor"] = np.ones(len(effects))
            values |= {f"{name}: factor": np.exp(-effect) for name, effect in zip(term.names, own, strict=True)}
        elif term.name == SIZE:
            values["size_exponent"] = own[0]
        else:
            values[f"{term.name}: {'exponent' if term.form == 'power' else 'rate'}"] = own[0]
    return values


def design_notes(design: Design, options: Options) -> list[str]:
    """What was fitted to, what the equivalent stress is, and what the priors were."""
    stress, cycles = design.tests.stress_amplitude, design.tests.cycles
    notes = [
        f"Fitted to {counted(len(stress), 'test')} from {stress.min():g} to {stress.max():g} MPa, of up to "
        f"{cycles.max():.3g} cycles. Beyond them the curve, and any fatigue limit, is an extrapolation."
    ]
    if design.names:
        notes.append(f"The curve's own rows hold at {design.reference.describe()}.")
    if design.groups or design.ratios.with_factor:
        notes.append("A factor multiplies the strength.")
    for term in design.others:
        if isinstance(term, Covariate):
            power = term.form == "power"
            law = f"({term.name} / {term.reference:.4g})^-exponent" if power else f"exp(-rate {term.name})"
            notes.append(f"Strength goes as {law}, tested from {term.lowest:g} to {term.highest:g}.")
    if design.ratios.with_factor:
        notes.append("Walker's term has no meaning in compression, so each ratio there has a factor of its own.")
    if unknown := int(design.unknown_size.sum()):
        notes.append(f"The defect of {counted(unknown, 'run-out')} is unknown, and was averaged over lognormal sizes.")
    if design.has_size:
        notes.append("Asked without sqrt_area_um, it answers for any specimen, from a fit in which size is scatter.")
    priors = "without priors" if options.priors == NO_PRIORS else f"with {options.priors}"
    kinds = "straight and bent" if options.bend else "straight"
    notes.append(f"Intervals and bounds average over {kinds} curves, {priors}.")
    return notes
