"""How often the defect models' 95 % bound on the 10 % life holds, in simulated campaigns with residual scatter.

``python -m tests.benchmarks.defect_coverage [CAMPAIGNS] [CASE ...]``. The truths are sampled without the library.
"""

import sys
import warnings
from functools import partial

import numpy as np

import fatiguekit as fk
from fatiguekit.probabilistic import fit_defect_life, fit_tiryakioglu
from tests.benchmarks.coverage import percent, print_row

VOLUME, LEVELS, CHECKED = 100.0, np.array([320.0, 270.0, 230.0, 200.0]), 230.0
PARIS = fk.crack_growth.Paris(4e-12, 3.5)


def paris_cycles(stress, first_um, last_um, factor, metres_per_um):
    power = 1 - PARIS.exponent / 2
    per_unit = metres_per_um / (PARIS.coefficient * (2 * factor * stress * np.sqrt(np.pi * 1e-6)) ** PARIS.exponent)
    return per_unit * np.maximum((last_um**power - first_um**power) / power, 0)


def largest(rng, count, volumes):
    return np.maximum(rng.gumbel(150 + 40 * np.log(volumes), 40, count), 1.0)


def by_tiryakioglu(rng, stress, volumes):
    size = largest(rng, len(stress), volumes)
    return 5e24 * stress**-6 * size**-2 * 10 ** rng.normal(0, 0.2, len(stress)), size, ["internal"] * len(stress)


def by_paris(rng, stress, volumes):
    size = largest(rng, len(stress), volumes)
    cycles = paris_cycles(stress, size, 2000 * np.sqrt(np.pi), 0.5, 1e-6 / np.sqrt(np.pi))
    return cycles * 10 ** rng.normal(0, 0.15, len(stress)), size, ["internal"] * len(stress)


def in_a_gauge(rng, stress, volumes, *, threshold=0.0):
    """The 150 largest pores of a bar 5 mm across, each grown inside and then at the surface to 2 mm."""
    size = 150 - 25 * np.log(rng.standard_exponential((len(stress), 150)).cumsum(axis=1) / volumes)
    turn = 0.8 * np.sqrt(np.pi) * 2500 * (1 - np.sqrt(rng.random(size.shape)))
    load = (stress * 10 ** rng.normal(0, 0.02 * bool(threshold), len(stress)))[:, None]
    cycles = paris_cycles(load, size, np.minimum(turn, 2000 * np.sqrt(np.pi)), 0.5, 1e-6 / np.sqrt(np.pi))
    cycles += paris_cycles(load, np.maximum(size, turn), 2000 * np.sqrt(np.pi / 2), 0.65, 1e-6 * np.sqrt(2 / np.pi))
    if threshold:
        delta_k = np.where(size > turn, 0.65, 0.5) * 2 * load * np.sqrt(np.pi * 1e-6 * size)
        cycles[np.hypot(delta_k / threshold, load / 400) < 1] = np.inf
    first = np.arange(len(stress)), cycles.argmin(axis=1)
    sites = np.where((size > turn)[first], "surface", "internal").tolist()
    return cycles[first] * 10 ** rng.normal(0, 0.15, len(stress)), size[first], sites


on_gauge = partial(fit_defect_life, gauge_diameter_mm=5, final_mm=2)
# The truth, the fit, and the life at which tests stop.
CASES = {
    "Tiryakioğlu": (by_tiryakioglu, fit_tiryakioglu, np.inf),
    "Tiryakioğlu, run-outs": (by_tiryakioglu, fit_tiryakioglu, 2.5e6),
    "Paris fitted": (by_paris, partial(fit_defect_life, final_mm=2), np.inf),
    "Law given": (by_paris, partial(fit_defect_life, law=PARIS, final_mm=2), np.inf),
    "Gauge": (in_a_gauge, on_gauge, np.inf),
    "Gauge, threshold": (partial(in_a_gauge, threshold=5.6), on_gauge, 1e7),
}


def campaign(truth, rng, stress, stop=np.inf):
    return fk.Campaign(
        fk.Specimen(
            number,
            stress_amplitude=amplitude,
            stress_ratio=0.1,
            cycles=min(cycles, stop),
            runout=cycles > stop,
            defect=None if cycles > stop else fk.Defect(size, location=site),
        )
        for number, (amplitude, cycles, size, site) in enumerate(zip(stress, *truth(rng, stress, 1), strict=True))
    )


def coverage(case, tests, campaigns):
    """In the coupon's volume and in 100 times that, and the share of campaigns that give no bound."""
    truth, fit, stop = CASES[case]
    rng, held = np.random.default_rng([tests, list(CASES).index(case)]), []
    lives = {volumes: np.quantile(truth(rng, np.full(40_000, CHECKED), volumes)[0], 0.1) for volumes in (1, 100)}
    for _ in range(campaigns):
        try:
            with warnings.catch_warnings(action="ignore", category=fk.ValidityWarning):
                model = fit(campaign(truth, rng, np.resize(LEVELS, tests), stop), volume_mm3=VOLUME).model
            # The bound on the 10 % life holds just when the bound on the probability at the true life reaches 10 %.
            held.append(
                [model.at_volume(VOLUME * v).failure_probability_bound(CHECKED, n) >= 0.1 for v, n in lives.items()]
            )
        except fk.FitError:
            continue
    return [*np.mean(held, axis=0), 1 - len(held) / campaigns]


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 500
    print_row("Case", "Tests", "Holds in the coupon", "In 100 times its volume", "Refused")
    print(f"|{'---|' * 5}")
    for name in sys.argv[2:] or CASES:
        for size in (12, 30):
            print_row(name, size, *percent(coverage(name, size, count)))
