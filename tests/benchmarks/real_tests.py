"""How well the life models predict real tests that were left out of their fits.

``python -m tests.benchmarks.real_tests`` prints the tables of docs/real-tests.md, which takes long. With ``quick`` it
takes two minutes, and leaves out what needs ``assess`` for each test: the design values, and the random fatigue limit.
"""

import sys
import warnings
from contextlib import suppress
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd

import fatiguekit as fk
from fatiguekit.assessment.comparing.forecasts import Forecast, from_model
from fatiguekit.core.progress import progress
from tests.benchmarks.coverage import percent, print_row

DATA = Path(__file__).parents[3] / "shared" / "data"
LIMIT, BEST_ESTIMATE = "Random fatigue limit", ", best estimate"
PLAIN = {"Basquin" + BEST_ESTIMATE: lambda tests: fk.sn.fit_basquin(tests).model}
WITH_DEFECTS = {"Tiryakioğlu" + BEST_ESTIMATE: lambda tests: fk.probabilistic.fit_tiryakioglu(tests).model}


def plain_series():
    """Those with six failures or more."""
    rows = pd.read_csv(DATA / "sn" / "database_series.csv").groupby("series")
    columns = ["stress_amplitude", "stress_ratio", "cycles", "runout"]
    return [fk.Campaign.from_frame(series[columns]) for _, series in rows if (~series.runout).sum() >= 6]


def series_with_defects():
    files = [DATA / "defects" / f"{name}.csv" for name in ("ti64_fu90", "ti64_li0", "ti64_li90", "ornl_316h")]
    columns = ["stress_amplitude", "stress_ratio", "cycles", "sqrt_area_um"]
    return [fk.Campaign.from_frame(pd.read_csv(file)[columns].dropna()) for file in files]


def scored(forecast, tests):
    columns = {
        "error": np.where(tests.runout, np.nan, np.log10(forecast.median / tests.cycles)),
        "log_score": forecast.log_scores(tests.runout),
        "below_10": forecast.below(0.1, tests.runout),
        "below_1": forecast.below(0.01, tests.runout),
    }
    return pd.DataFrame(columns)


def forecasts(tests, models):
    """By model. The comparison fits the fatigue limit to all tests and then reweights, which would flatter it here."""
    found = dict(fk.assessment.compare_life_models(tests, models=models)._forecasts)
    found.pop(LIMIT, None)
    return found


def without_the_limits_bound():
    """Its estimate stands in. The bound is a long search and is lower, so only a test below this needs it."""

    def estimate(fit, cycles, *, failure_probability, confidence=0.95):
        return fit.model.strength(cycles, failure_probability=failure_probability)

    return mock.patch.object(fk.sn.RandomFatigueLimitFit, "strength_bound", estimate)


def margin(result, specimen):
    """The amplitude over R90C95 at the specimen's life, or NaN without design values."""
    with suppress(fk.FitError):
        bound = result["design_values"].strength_bound(specimen.cycles, failure_probability=0.1)
        return specimen.stress_amplitude / bound if bound else np.inf
    return np.nan


def assessed(tests):
    """From ``assess`` on the others: whether each test is above R90C95 (1 or more), and the limit model's forecast."""
    margins, limit = np.full(len(tests), np.nan), Forecast.blank(len(tests))
    for row, specimen in enumerate(tests):
        known = tests[np.arange(len(tests)) != row]
        with without_the_limits_bound():
            result = fk.assess(known)
            margins[row] = margin(result, specimen)
        if margins[row] < 1 and not specimen.runout and LIMIT in result["design_values"].fits:
            margins[row] = margin(fk.assess(known), specimen)
        with suppress(fk.FitError):
            limit = limit.with_rows([row], from_model(result["random_fatigue_limit"].predictive, known, tests[[row]]))
    return margins, limit


def model_rows(campaigns, by_series):
    """Where a model cannot be fitted, Basquin's line stands in, as it would for a user."""
    for name in sorted({name for found in by_series for name in found}):
        pairs = [(found.get(name), found["Basquin"]) for found in by_series]
        filled = [own.filled(line) if own else line for own, line in pairs]
        rows = pd.concat(map(scored, filled, campaigns))
        errors = rows.error.dropna()
        rms, below = np.sqrt(np.mean(errors[np.isfinite(errors)] ** 2)), [rows.below_10.mean(), rows.below_1.mean()]
        yield name, f"{rms:.3f}", np.isinf(errors).sum(), f"{rows.log_score.mean():.2f}", *percent(below)


def design_row(campaigns, margins):
    given = ~np.isnan(margins)
    failures = margins[given & ~np.concatenate([tests.runout for tests in campaigns])]
    broken = np.count_nonzero(failures < 1)
    shares = percent([broken / given.sum(), broken / len(failures)])
    return f"{given.sum():,}", broken, *shares


def print_header(*names):
    print_row(*names)
    print(f"|{'---|' * len(names)}")


def main(*, quick):
    print_header("Real tests", "Model", "RMS of log10 life", "Infinite medians", "Log score", "Below 10 %", "Below 1 %")
    designs = []
    for campaigns, models, kind in [(plain_series(), PLAIN, "S-N"), (series_with_defects(), WITH_DEFECTS, "defects")]:
        data = f"{kind}: {sum(map(len, campaigns)):,} in {len(campaigns)} series"
        by_series = [forecasts(tests, models) for tests in progress(campaigns, "Comparing")]
        if not quick:
            margins, limits = zip(*map(assessed, progress(campaigns, "Assessing")), strict=True)
            by_series = [found | {LIMIT: limit} for found, limit in zip(by_series, limits, strict=True)]
            designs.append((data, *design_row(campaigns, np.concatenate(margins))))
        for number, row in enumerate(model_rows(campaigns, by_series)):
            print_row("" if number else data, *row)
    if designs:
        print()
        print_header("Real tests", "With design values", "Failed below R90C95", "Of tests", "Of failures")
        for row in designs:
            print_row(*row)


if __name__ == "__main__":
    if not DATA.is_dir():
        sys.exit("The outside data (../shared/data) are not here.")
    for category in (fk.AssumptionWarning, fk.ValidityWarning):
        warnings.simplefilter("ignore", category)
    main(quick=sys.argv[1:] == ["quick"])
