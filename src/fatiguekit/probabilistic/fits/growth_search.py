"""The search for the DefectLife that suits coupons best, with or without a threshold."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from fatiguekit.core.checks import Array
from fatiguekit.core.errors import FitError
from fatiguekit.core.loading import same_ratio
from fatiguekit.core.records.campaign import Campaign
from fatiguekit.core.result import counted
from fatiguekit.crack_growth.laws.closed_forms import Paris
from fatiguekit.defects.el_haddad import ElHaddad
from fatiguekit.probabilistic.fits.posterior import Problem
from fatiguekit.probabilistic.lives.defect_life import DefectLife, depths_of
from fatiguekit.probabilistic.lives.plausible import plausible_gumbels
from fatiguekit.probabilistic.lives.uncertainty import Uncertainty
from fatiguekit.probabilistic.sizes.gumbel import Gumbel

# Weak priors, for what a few run-outs cannot settle alone. El-Haddad's √area0 at the surface and a law's own threshold
# are lognormal (median, deviation of ln), and the strength's scatter is exponential with this mean.
_INTRINSIC_UM, _INTRINSIC_LN_STD = 50.0, 1.0
_THRESHOLD_LN_STD = 0.3
_LOG10_STRENGTH_STD = 0.03
_LEAST_EXPONENT = 0.5
_CLEAR_GAIN = 1.92  # in log-likelihood: χ² at 5 %


class GrowthSearch:
    """``names`` are the parameters that are fitted."""

    def __init__(self, tests: Campaign, *, fits_law: bool) -> None:
        self.tests, self.fits_law, self.law_threshold = tests, fits_law, 0.0
        self.names = ["life", *["exponent"] * fits_law, "life_std", "loc", "scale"]

    def run(self, start: DefectLife) -> tuple[DefectLife, str]:
        """The fitted model with its uncertainty, and what became of the threshold."""
        runouts = counted(int(self.tests.runout.sum()), "run-out")
        if start.short_crack:
            self.names.append("strength_std")
            model = self._best(self._through_lives(replace(start, log10_strength_std=_LOG10_STRENGTH_STD)))[0]
            note = "The threshold is that of short_crack, as given."
        elif onset := start._cracks[0].onset:
            self.law_threshold = onset
            model = self._best(self._through_lives(self._with_threshold(start, onset), keep_threshold=False))[0]
            basis = (
                f"the {runouts} and the lives" if self.tests.runout.any() else "the lives, as no run-out determines it"
            )
            note = f"El-Haddad's threshold starts from the law's own, and is moved by {basis}."
        else:
            model, note = self._with_threshold_if_clear(self._through_lives(start), runouts)
        # The likeliest scatter is too small by what the fitted line takes up.
        failures = np.count_nonzero(~self.tests.runout)
        widening = np.sqrt(failures / (failures - 1 - self.fits_law))
        model = replace(model, log10_life_std=(model.log10_life_std or 0.0) * widening)
        return replace(model, uncertainty=self._problem(model).uncertainty()), note

    def _with_threshold_if_clear(self, start: DefectLife, runouts: str) -> tuple[DefectLife, str]:
        (plain, fit), names = self._best(start), list(self.names)
        none = "so the model has no fatigue limit. That is the safe side; to give it one, pass short_crack=."
        if not self.tests.runout.any():
            return plain, f"There are no run-outs to determine a threshold, {none}"
        # At first, the limit of a typical defect lies at the run-outs' stress.
        crack, size = start._crack(start._own_depth), start._size_at_count(np.array(np.log(2)))
        stress = np.median(self.tests.stress_amplitude[self.tests.runout])
        try:
            guess = self._with_threshold(start, float(crack.delta_k_at_unit * stress * np.sqrt(max(float(size), 1.0))))
            limited, better_fit = self._best(self._likeliest_threshold(guess))
            if better_fit > fit + _CLEAR_GAIN:
                return limited, f"El-Haddad's threshold was fitted, with the {runouts}."
        except FitError:
            pass
        self.names = names
        return plain, f"The {runouts} cannot determine a threshold, {none}"

    def _with_threshold(self, model: DefectLife, threshold: float) -> DefectLife:
        material = self.tests.material
        same = material and material.stress_ratio is not None and same_ratio(material.stress_ratio, model.stress_ratio)
        known = material.plain_fatigue_limit if material and same else None
        self.names += ["strength_std", "threshold"] + ["plain_limit"] * (known is None)
        plain = known or threshold / (model._cracks[0].delta_k_at_unit * np.sqrt(_INTRINSIC_UM))
        curve = ElHaddad(plain, threshold, stress_ratio=model.stress_ratio, k_range="full")
        return replace(model, short_crack=curve, log10_strength_std=_LOG10_STRENGTH_STD)

    def _likeliest_threshold(self, model: DefectLife) -> DefectLife:
        problem = self._problem(model)
        points = np.outer(np.linspace(-1, 0.6, 17), np.isin(self.names, ["threshold", "plain_limit"]))
        with np.errstate(all="ignore"):
            best = points[np.argmax(problem.log_density(points))]
        return self._moved(model, problem.steps(best))

    def _through_lives(self, model: DefectLife, *, keep_threshold: bool = True) -> DefectLife:
        """A start: least squares on the failures whose defect is known."""
        sized = self.tests[self.tests.has_defect & ~self.tests.runout]
        stress, size, ln_cycles = sized.stress_amplitude, sized.defects.sqrt_area_um, np.log(sized.cycles)
        depth = depths_of(sized.defects, model._own_depth)
        if self.fits_law:
            force = stress * np.sqrt(size) * np.where(depth > 0, model.internal_factor, model.surface_factor)
            slope = np.polyfit(np.log(force), ln_cycles - np.log(size), 1)[0]
            exponent = float(np.clip(-slope, 1.5, 25))
            model = replace(model, law=Paris(1e-8 / 10**exponent, exponent, k_range="full"))
        if not keep_threshold and model.short_crack:
            # No failure may start below its own limit.
            margin = min(float(np.min(stress / model._limit(size, 0.0 if (depth == 0).all() else np.inf))) / 1.05, 1.0)
            names = [name for name in self.names if name in ("threshold", "plain_limit")]
            model = self._moved(model, Uncertainty(names, np.full((1, len(names)), np.log(margin))))
        with np.errstate(divide="ignore"):
            misfit = ln_cycles - np.log(model._life_of(stress, size, depth))
        if np.count_nonzero(usable := np.isfinite(misfit)) < max(3, len(misfit) / 2):
            raise FitError(
                f"The model gives {np.count_nonzero(~usable)} of the {len(misfit)} failures with a measured defect no "
                "life, or an infinite one. Check the threshold, the toughness and final_mm, and their units."
            )
        model = replace(model, log10_life_std=max(misfit[usable].std() / np.log(10), 0.03))
        return self._moved(model, Uncertainty(["life"], np.median(misfit[usable]).reshape(1, 1)))

    def _best(self, model: DefectLife) -> tuple[DefectLife, float]:
        """The likeliest model and its log-likelihood. Each round ranks the defects by the last one's model."""
        for _ in range(4):
            problem = self._problem(model)
            peak = problem.peak()
            steps = problem.steps(peak.point)
            model = self._moved(model, steps)
            if np.abs(np.linalg.solve(peak.root, peak.point)).max() < 0.3:
                break
        if self.fits_law and isinstance(model.law, Paris) and model.law.exponent < 2 * _LEAST_EXPONENT:
            raise FitError("Life barely falls as stress and defect size rise, so this is no crack growth. Pass law=.")
        return model, float(problem.coupons.log_likelihood(steps)[0])

    def _problem(self, model: DefectLife) -> Problem:
        return Problem(model, self.tests, tuple(self.names), partial(self._log_prior, model))

    def _log_prior(self, model: DefectLife, steps: Uncertainty) -> Array:
        total = np.zeros(len(steps.draws))
        if self.fits_law and isinstance(model.law, Paris):
            total[model.law.exponent + steps._step("exponent", 0) < _LEAST_EXPONENT] = -np.inf
        if model.log10_strength_std:
            ln_std = np.log(model.log10_strength_std / _LOG10_STRENGTH_STD) + steps._step("strength_std", 0)
            total += ln_std - np.exp(ln_std)
        if (curve := model.short_crack) and "threshold" in self.names:
            threshold, plain = steps._step("threshold", 0), steps._step("plain_limit", 0)
            intrinsic = np.log(curve.intrinsic_sqrt_area_um("surface") / _INTRINSIC_UM) + 2 * (threshold - plain)
            total -= (intrinsic / _INTRINSIC_LN_STD) ** 2 / 2
            if self.law_threshold:
                total -= (
                    (np.log(curve.delta_k_threshold / self.law_threshold) + threshold) / _THRESHOLD_LN_STD
                ) ** 2 / 2
        return total

    def _moved(self, model: DefectLife, steps: Uncertainty) -> DefectLife:
        """The model that one row of steps leads to."""

        def step(name: str) -> float:
            return float(np.ravel(steps._step(name, 0))[0])

        def scaled(value: float | None, name: str) -> float:
            return float((value or 0.0) * np.exp(step(name)))

        assert isinstance(model.gumbel, Gumbel)
        loc, scale = (float(np.ravel(value)[0]) for value in plausible_gumbels(model.gumbel, steps, 0))
        law, factor, curve = model.law, model.rate_factor / np.exp(step("life")), model.short_crack
        if self.fits_law and isinstance(law, Paris):
            law, factor = (
                replace(law, coefficient=law.coefficient * factor, exponent=law.exponent + step("exponent")),
                1.0,
            )
        if curve and "threshold" in steps.names:
            threshold, plain = (
                scaled(curve.delta_k_threshold, "threshold"),
                scaled(curve.plain_fatigue_limit, "plain_limit"),
            )
            curve = replace(curve, delta_k_threshold=threshold, plain_fatigue_limit=plain)
        return replace(
            model,
            gumbel=replace(model.gumbel, loc_um=loc, scale_um=scale),
            law=law,
            rate_factor=factor,
            short_crack=curve,
            log10_life_std=scaled(model.log10_life_std, "life_std") or None,
            log10_strength_std=scaled(model.log10_strength_std, "strength_std") or None,
        )
