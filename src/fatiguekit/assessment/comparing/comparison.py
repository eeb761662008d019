"""Which life model best predicts tests that it has not seen."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from fatiguekit.assessment.comparing.contestants import BASQUIN, FAMILY, FEWEST_SCORED, OWN_DEFECT, Fitter, contestants
from fatiguekit.assessment.comparing.folds import Round, folds_of, left_out_in_turn
from fatiguekit.assessment.comparing.forecasts import Forecast, without_a_model
from fatiguekit.assessment.grouping import with_nominal_ratios
from fatiguekit.assessment.scoring import LifeScore, score_lives
from fatiguekit.assessment.sites import located
from fatiguekit.core.checks import Array, Mask
from fatiguekit.core.errors import FitError, InputError, cautions
from fatiguekit.core.lazy import pd, special
from fatiguekit.core.records.arguments import TestsLike, as_campaign
from fatiguekit.core.records.campaign import Campaign
from fatiguekit.core.records.retests import fresh_tests, retest_notes
from fatiguekit.core.result import Result, counted
from fatiguekit.plotting.look.fonts import add_fallback_fonts
from fatiguekit.plotting.look.style import literal
from fatiguekit.probabilistic import DefectLife

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SIGNIFICANT = 0.05
# Over all tests. Each idle parameter costs about a half, so steadily that the t test alone would call it clear.
_LEAST_GAIN = 2.0
_MOST_LEFT_OUT_SINGLY = 150
_FOLDS = 20


@dataclass(frozen=True, eq=False, repr=False)
class ModelComparison(Result):
    """Life models, scored on tests that were left out of their fits.

    Attributes
    ----------
    scores
        The errors of each model's median, the model with the best log score first. A name that ends in
        ", own defect" was told each specimen's killer defect.
    left_out
        Why each other model could not compete.
    """

    scores: dict[str, LifeScore]
    left_out: dict[str, str]
    label: str
    _remarks: tuple[str, ...]
    _forecasts: dict[str, Forecast] = field(default_factory=dict)
    _runout: Mask = field(default_factory=lambda: np.zeros(0, dtype=bool))

    @property
    def best(self) -> str:
        """The model with the highest log score."""
        return next(iter(self.scores))

    @property
    def defect_helps(self) -> bool | None:
        """Whether knowing the defect raises the log score significantly; None if no model could use it."""
        pair = self._best_with_and_without()
        return None if pair is None else self._is_better(*pair)

    @property
    def title(self) -> str:
        """How many tests were predicted."""
        heading = f"Life models by their log score on {len(self._runout)} left-out tests"
        return f"{heading}: {self.label}" if self.label else heading

    @property
    def verdict(self) -> str:
        """Which model predicts best, and whether the defect helps, in words."""
        error = _bounded(self.scores[self.best]).rms_log_error
        text = f"{self.best} predicts best"
        text += f": the RMS error of its median is a factor of {10**error:.2f} in life." if error < 300 else "."
        if close := self._as_good(self.scores)[1:]:
            text += f" These tests do not show it to be better than: {'; '.join(close)}."
        if pair := self._best_with_and_without():
            knowing, blind = (self._log_scores(name).mean() for name in pair)
            finding = "helps" if self.defect_helps else "does not help" + " significantly" * bool(knowing > blind)
            text += (
                f" Knowing the defect {finding}: the log score is {knowing:.2f} with it and {blind:.2f} without "
                f"(p = {self._p_value(*pair):.2g})."
            )
        return text

    @property
    def notes(self) -> tuple[str, ...]:
        """The verdict, and what was left out."""
        return (
            self.verdict,
            *self._remarks,
            *(f"{name} did not compete: {why}" for name, why in self.left_out.items()),
        )

    def summary(self) -> pd.DataFrame:
        """A row for each model, the best first.

        The first three columns judge the median at the failures: the RMS and mean of log10(predicted / measured), and
        the share within a factor of 2. ``log_score`` is the mean ln of the density of log10 life at a failure, or of
        the survival at a run-out, each floored at -10. ``below_10_percent`` is the share of lives below the model's
        10 % life, which should be 0.1.
        """
        rows = {}
        for name, score in self.scores.items():
            medians = _bounded(score).rms_log_error, _bounded(score).bias, score.share_within(2)
            rows[name] = (*medians, self._log_scores(name).mean(), self._below(name, 0.1))
        columns = ["rms_log_error", "bias", "share_within_2", "log_score", "below_10_percent"]
        return pd.DataFrame(rows.values(), index=list(rows), columns=columns)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Predicted against measured life: the best model with the defect and the best without, or the best two."""
        for name in self._best_with_and_without() or list(self.scores)[:2]:
            ax = replace(self.scores[name], label=name).plot(ax)
        assert ax is not None
        if legend := ax.get_legend():
            legend.set_title(literal(self.label))
            add_fallback_fonts(legend)
        return ax

    def _log_scores(self, name: str) -> Array:
        return self._forecasts[name].log_scores(self._runout)

    def _below(self, name: str, share: float) -> float:
        return float(self._forecasts[name].below(share, self._runout).mean())

    def _as_good(self, names: Iterable[str]) -> list[str]:
        """The best of these models, and those that the tests do not show to be worse."""
        wanted = set(names)
        ranked = [name for name in self.scores if name in wanted]
        return [name for name in ranked if not self._is_better(ranked[0], name)]

    def _is_better(self, one: str, other: str) -> bool:
        gain = self._log_scores(one).sum() - self._log_scores(other).sum()
        return bool(gain > _LEAST_GAIN and self._p_value(one, other) < _SIGNIFICANT)

    def _best_with_and_without(self) -> tuple[str, str] | None:
        knowing = [name for name in self.scores if name.endswith(OWN_DEFECT)]
        blind = [name for name in self.scores if name not in knowing]
        return (knowing[0], blind[0]) if knowing and blind else None

    def _p_value(self, better: str, worse: str) -> float:
        """One-sided paired t test on the log scores. It is a guide: the folds share most of their data."""
        gain = self._log_scores(better) - self._log_scores(worse)
        error = gain.std(ddof=1) / np.sqrt(len(gain))
        return float(special.stdtr(len(gain) - 1, -gain.mean() / max(error, 1e-9)))


def _bounded(score: LifeScore) -> LifeScore:
    return score if score._unbounded.all() else score.finite()


def compare_life_models(
    tests: TestsLike, *, models: Mapping[str, Fitter] | None = None, defect_life: DefectLife | None = None
) -> ModelComparison:
    """Fit each life model without one test, ask its predictive distribution about that test, and repeat for all.

    Basquin, the random fatigue limit and the equivalent-stress curve always compete, and competing modes do where
    cracks began both inside and at the surface. Tiryakioğlu does if defects were measured, and Tanaka-Mura if the
    material also has its elastic constants and fatigue limit. Where a model cannot be fitted without a test, Basquin's
    line answers for it. With more than 150 failures, a twentieth of the tests is left out at a time.

    Parameters
    ----------
    tests
        At any stress ratios. The equivalent-stress curve is fitted to all together, and the others to each alone.
    models
        Your own, to compete too, by name: each a function from a Campaign to a fit or a LifeModel. One that has no
        scatter gets that of its errors on the tests that it was fitted to.
    defect_life
        A crack growth model to compete too. Its Gumbel is fitted again each time.

    Examples
    --------
    >>> import fatiguekit as fk
    >>> tests = fk.datasets.load("simulated_campaign")[:20:2]
    >>> ranking = compare_life_models(tests, models={"k = 20": lambda known: fk.sn.fit_basquin(known, slope=20)})
    >>> list(ranking.scores)[-1]
    'k = 20'
    """
    _check_models(models)
    given = as_campaign(tests)
    campaign, remarks = with_nominal_ratios(fresh_tests(given))
    require_failures(campaign)
    remarks += [*retest_notes(given), *located(campaign)[1]]
    count = len(campaign) if np.count_nonzero(~campaign.runout) <= _MOST_LEFT_OUT_SINGLY else _FOLDS
    by_ratio, rounds = campaign.groupby("stress_ratio"), []
    for ratio, series in by_ratio.items():
        others = [s for r, rest in by_ratio.items() if r != ratio for s in rest]
        with cautions():
            entered = contestants(series, others, defect_life=defect_life, own=models)
        rounds.append(left_out_in_turn(entered, folds_of(series, count)))
    in_order = replace(campaign, specimens=[specimen for series in by_ratio.values() for specimen in series])
    return ranked(in_order, _joined(rounds, [len(series) for series in by_ratio.values()]), count, remarks)


def _check_models(models: object) -> None:
    if models is None:
        return
    if not isinstance(models, Mapping) or not all(isinstance(name, str) and callable(models[name]) for name in models):
        raise InputError(
            'models must be a dict of names and functions of the tests, such as {"mine": lambda tests: my_model}.'
        )


def require_failures(tests: Campaign) -> None:
    """Refuse tests with too few failures to tell models apart."""
    if (failures := np.count_nonzero(~tests.runout)) < FEWEST_SCORED:
        raise FitError(f"A comparison needs at least {FEWEST_SCORED} failures, but there are {failures}.")


def _joined(rounds: Sequence[Round], counts: Sequence[int]) -> Round:
    forecasts = {
        name: Forecast.joined([r.forecasts.get(name) or Forecast.blank(n) for r, n in zip(rounds, counts, strict=True)])
        for name in dict.fromkeys(name for one in rounds for name in one.forecasts)
    }
    return Round(forecasts, {name: why for r in rounds for name, why in r.refusals.items() if name not in forecasts})


def ranked(tests: Campaign, played: Round, folds: int, remarks: Sequence[str]) -> ModelComparison:
    """The comparison of these forecasts. Every model is scored on every test, with a stand-in where it gave none."""
    if not played.forecasts:
        name, why = next(iter(played.refusals.items()))
        raise FitError(f"No life model could compete. For {name}: {why}")
    notes, sized = list(remarks), tests.has_defect
    if folds < len(tests):
        notes.append(f"Each fit left out one in {folds} of the tests.")
    stand_in = without_a_model(tests)
    for name in (FAMILY, BASQUIN):
        stand_in = played.forecasts.get(name, stand_in).filled(stand_in)
    forecasts = {}
    for name, own in played.forecasts.items():
        blind = played.forecasts.get(name.removesuffix(OWN_DEFECT), own)
        forecasts[name] = own.filled(blind).filled(stand_in)
        if refused := np.count_nonzero(own.missing & (sized | (not name.endswith(OWN_DEFECT)))):
            notes.append(f"{name} could not be fitted without {refused} of the tests, so a plainer model stood in.")

    scored = ~tests.runout
    if any(name.endswith(OWN_DEFECT) for name in forecasts):
        if unmeasured := int(np.count_nonzero(scored & ~sized)):
            notes.append(
                f"Of {counted(unmeasured, 'failure')} without a measured defect, no model was told one. They count "
                "in the log score and the share below the 10 % life, but not in the errors of the median."
            )
        scored &= sized
    order = sorted(forecasts, key=lambda name: -forecasts[name].log_scores(tests.runout).mean())
    failures = tests[scored]
    scores = {name: score_lives(forecasts[name].median[scored], failures, label=name) for name in order}
    notes += [
        f"{name} gave {counted(int(score._unbounded.sum()), 'failure')} an infinite or zero median life. The RMS error "
        "and the bias are those of the others."
        for name, score in scores.items()
        if score._unbounded.any()
    ]
    return ModelComparison(scores, played.refusals, tests.label, tuple(notes), forecasts, tests.runout)
