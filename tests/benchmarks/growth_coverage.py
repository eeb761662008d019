"""How often the bounds of detection curves and the intervals of growth laws hold, in simulations with a known truth.

``python -m tests.benchmarks.growth_coverage [STUDIES]``. Growth laws get a tenth as many.
"""

import sys
import warnings
from contextlib import suppress

import numpy as np

import fatiguekit as fk
from tests.benchmarks.coverage import percent, print_row

cg = fk.crack_growth
METHOD = fk.inspection.Detection(200, 0.4)
TRIALS = {
    "hits and misses": lambda signal: {"found": signal > 0},
    "signals": lambda signal: {"signal": signal, "decision": 0},
}
LAWS = {
    cg.fit_hartman_schijve: cg.HartmanSchijve(2.8e-10, 2.1, 4.8, 60, threshold_ratio_exponent=0.6),
    cg.fit_nasgro: cg.Nasgro(
        6e-10,
        2.8,
        3,
        45,
        threshold_exponent=0.5,
        toughness_exponent=0.75,
        constraint_factor=2,
        threshold_coefficient=1.5,
    ),
}


def detection_coverage(flaws, data, studies):
    """The share of standard and corrected a90/95 above the true a90, and of bounds above a true chance of missing."""
    rng, size, held = np.random.default_rng(flaws), np.geomspace(60, 900, flaws), []
    crack = cg.grow(
        cg.Paris(1e-11, 3), cg.ConstantFactor(1), initial_mm=0.05, final_mm=1, stress_range=100, stress_ratio=0
    )
    interval = fk.inspection.interval_cycles(crack, METHOD, 1e-3)
    for _ in range(studies):
        signal = np.log(size / METHOD.median_um) + rng.normal(0, METHOD.ln_std, flaws)
        with suppress(fk.FitError):
            fit = fk.inspection.fit_detection(size, **TRIALS[data](signal))
            sizes = [fit.size_bound(corrected=corrected) >= METHOD.size_um(0.9) for corrected in (False, True)]
            held.append([*sizes, fk.inspection.miss_probability(crack, fit, interval) >= 1e-3])
    return np.mean(held, axis=0)


def law_coverage(fit, studies):
    """The share of 95 % intervals that hold each constant, for 25 rates at each of three ratios."""
    truth, rng, ratios = LAWS[fit], np.random.default_rng(0), [0.1, 0.4, 0.7]
    delta_k = np.geomspace(1.02 * truth.onset_delta_k(ratios), 0.95 * truth.fracture_delta_k(ratios), 25).ravel()
    ratio, held = np.tile(ratios, 25), []
    for _ in range(studies):
        rate = truth.rate(delta_k, ratio) * rng.lognormal(0, 0.2, len(ratio))
        table = fit(delta_k=delta_k, rate=rate, stress_ratio=ratio).summary().dropna()
        held.append({name: row.lower <= getattr(truth, name) <= row.upper for name, row in table.iterrows()})
    return {name: np.mean([one.get(name, False) for one in held]) for name in held[0]}


if __name__ == "__main__":
    studies = int(sys.argv[1]) if len(sys.argv) > 1 else 2000
    warnings.simplefilter("ignore", fk.ValidityWarning)
    print_row("Data", "Flaws", "Standard a90/95", "Corrected", "Chance of missing a crack")
    for data in TRIALS:
        for flaws in (30, 60, 120):
            print_row(data, flaws, *percent(detection_coverage(flaws, data, studies)))
    for fit in LAWS:
        shares = law_coverage(fit, studies // 10)
        print_row(
            fit.__name__, *(f"{name} {text}" for name, text in zip(shares, percent(shares.values()), strict=True))
        )
