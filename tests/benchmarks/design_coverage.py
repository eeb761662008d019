"""How often R90C95 from ``assess`` holds in simulated campaigns that one line does not describe.

``python -m tests.benchmarks.design_coverage [CAMPAIGNS]`` prints a row for each kind of campaign.
"""

import sys

import numpy as np

import fatiguekit as fk
from fatiguekit.core.progress import progress
from tests.assessment import samples
from tests.benchmarks.coverage import percent, print_row

WEAKER = 0.9
LIVES = np.array([1e5, 1e6])
ON_THE_LINE = samples.LINE.strength(LIVES, failure_probability=0.1)
DUPLEX_LIVES = np.array([1e5, 3e7])

# How to simulate a campaign, the lives at which it is judged, and the true 10 % strength there.
CASES = {
    "the weaker of two directions": (
        lambda rng: samples.two_directions(rng, 30, weaker=WEAKER),
        LIVES,
        WEAKER * ON_THE_LINE,
    ),
    "surface and internal origins": (
        lambda rng: samples.two_origins(rng, 30),
        DUPLEX_LIVES,
        [samples.two_origins_strength(life) for life in DUPLEX_LIVES],
    ),
    "re-tested run-outs": (lambda rng: samples.with_retests(rng, 30), LIVES, ON_THE_LINE),
}


def print_cases(campaigns):
    print_row("Simulated, 30 tests to a curve", "Holds at the short life", "At the long life", "Mean bound over truth")
    print(f"|{'---|' * 4}")
    for name, (simulate, lives, truth) in CASES.items():
        rng = np.random.default_rng(0)
        results = (fk.assess(simulate(rng)) for _ in progress(range(campaigns), name))
        bounds = np.array([r["design_values"].strength_bound(lives, failure_probability=0.1) for r in results])
        print_row(
            name, *percent((bounds <= truth).mean(axis=0)), ", ".join(f"{x:.2f}" for x in (bounds / truth).mean(0))
        )


if __name__ == "__main__":
    print_cases(int(sys.argv[1]) if len(sys.argv) > 1 else 60)
