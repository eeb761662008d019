"""Whether sizes follow a Gumbel, and whether another distribution does better."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fatiguekit.core.checks import Array, Seed
from fatiguekit.core.errors import FitError
from fatiguekit.core.lazy import pd, stats
from fatiguekit.core.result import Result
from fatiguekit.estimation import likelihood
from fatiguekit.probabilistic.sizes.estimators import ESTIMATORS, LARGEST_SIMULATED, standard_samples


@dataclass(frozen=True, eq=False, repr=False)
class GoodnessOfFit(Result):
    """Anderson-Darling's A² and Kolmogorov-Smirnov's D, with p-values that allow for the fitted parameters.

    The usual tables assume known parameters, and give p-values that are far too high.
    """

    anderson_darling: float
    anderson_darling_p_value: float
    kolmogorov_smirnov: float
    kolmogorov_smirnov_p_value: float
    simulations: int

    @property
    def title(self) -> str:
        """How the p-values were found."""
        return f"Goodness of the Gumbel fit, from {self.simulations} simulated samples, each fitted again"

    @property
    def notes(self) -> tuple[str, ...]:
        """A caution if either test rejects the Gumbel."""
        least = min(self.anderson_darling_p_value, self.kolmogorov_smirnov_p_value)
        if least >= 0.05:
            return ()
        return (f"The Gumbel fits poorly (p = {least:.2g}). Are there several kinds or locations of defect?",)

    def summary(self) -> pd.DataFrame:
        """Each statistic and its p-value."""
        return pd.DataFrame(
            {
                "statistic": [self.anderson_darling, self.kolmogorov_smirnov],
                "p_value": [self.anderson_darling_p_value, self.kolmogorov_smirnov_p_value],
            },
            index=["anderson_darling", "kolmogorov_smirnov"],
        )


def _anderson_darling(log_cdf: Array, log_sf: Array) -> Array:
    count = log_cdf.shape[-1]
    weights = np.arange(1, 2 * count, 2) / count
    return np.asarray(-count - log_cdf @ weights - log_sf @ weights[::-1])


def _statistics(samples: Array, method: str) -> Array:
    """A² and √n D of each sorted row against the Gumbel fitted to it."""
    count = samples.shape[1]
    loc, scale = ESTIMATORS[method](samples)
    log_cdf = -np.exp(np.clip((loc[:, None] - samples) / scale[:, None], -700, 700))
    sf = -np.expm1(log_cdf)
    distance = np.abs(sf - (1 - (np.arange(count) + 0.5) / count)).max(axis=1) + 0.5 / count
    return np.array([_anderson_darling(log_cdf, np.log(sf)), np.sqrt(count) * distance])


def goodness_of_fit(sizes: Array, method: str, simulations: int, rng: Seed) -> GoodnessOfFit:
    """Both tests of sorted sizes."""
    observed = _statistics(sizes[None], method)
    batches = standard_samples(min(len(sizes), LARGEST_SIMULATED), simulations, rng)
    as_large = np.sum([(_statistics(batch, method) >= observed).sum(axis=1) for batch in batches], axis=0)
    p_values = ((as_large + 1) / (simulations + 1)).tolist()
    distance = float(observed[1, 0] / np.sqrt(len(sizes)))
    return GoodnessOfFit(float(observed[0, 0]), p_values[0], distance, p_values[1], simulations)


def compare_distributions(sizes: Array) -> pd.DataFrame:
    """Four distributions fitted to sorted sizes by maximum likelihood, the best by AICc first."""
    count, logs = len(sizes), np.log(sizes)
    if count < 6:
        raise FitError(f"{count} sizes cannot tell distributions apart: the comparison needs at least 6.")
    (loc,), (scale,) = ESTIMATORS["ml"](sizes[None])
    # Minus the logarithm of a Weibull variable is Gumbel.
    (log_loc,), (log_scale,) = ESTIMATORS["ml"](-logs[None, ::-1])

    def gev_cost(p: Array) -> float:
        # Beyond a shape of ±1 the likelihood grows without limit at the sample's ends.
        return float(-stats.genextreme.logpdf(sizes, -np.sin(p[0]), p[1], np.exp(p[2])).sum())

    gev = likelihood.minimise(gev_cost, [0, loc, np.log(scale)], np.array([1, scale, 1]) / np.sqrt(count))[0]
    candidates = {
        "gumbel": (2, stats.gumbel_r(loc, scale)),
        "lognormal": (2, stats.lognorm(logs.std(), scale=np.exp(logs.mean()))),
        "weibull": (2, stats.weibull_min(1 / log_scale, scale=np.exp(-log_loc))),
        "gev": (3, stats.genextreme(-np.sin(gev[0]), gev[1], np.exp(gev[2]))),
    }
    rows = {}
    for name, (parameters, law) in candidates.items():
        log_likelihood = law.logpdf(sizes).sum()
        rows[name] = {
            "log_likelihood": log_likelihood,
            "aicc": 2 * parameters * count / (count - parameters - 1) - 2 * log_likelihood,
            "anderson_darling": float(_anderson_darling(law.logcdf(sizes), law.logsf(sizes))),
            "median_um": law.median(),
            "size_at_0.999_um": law.ppf(0.999),
        }
    return pd.DataFrame.from_dict(rows, orient="index").sort_values("aicc")
