"""``assess``, with all its models and their comparison, beside one censored fit by lifelines."""

from dataclasses import replace

import numpy as np
import pandas as pd

import fatiguekit as fk
from tests.benchmarks.harness import best_seconds, report

SIMULATED = fk.datasets.load("simulated_campaign")


def like_the_simulated_campaign(count):
    """At its amplitudes, with lives from Tiryakioğlu's equation for each pore, and a residual scatter."""
    rng = np.random.default_rng(0)
    stress, sizes = np.resize(SIMULATED.stress_amplitude, count), rng.gumbel(160, 45, count)
    lives = 5e24 * stress**-6 * sizes**-2 * 10 ** rng.normal(0, 0.1, count)
    sites = rng.choice(["surface", "internal"], count, p=[0.3, 0.7]).tolist()
    specimens = [
        fk.Specimen(
            i,
            stress_amplitude=s,
            cycles=min(n, 1e7),
            runout=n > 1e7,
            defect=None
            if n > 1e7
            else fk.Defect(size * (1 if site == "internal" else (0.5 / 0.65) ** 2), location=site),
        )
        for i, (s, n, size, site) in enumerate(zip(stress, lives, sizes, sites, strict=True))
    ]
    return replace(SIMULATED, specimens=specimens)


def speed():
    from lifelines import LogNormalAFTFitter

    for tests, most, repeats in [(SIMULATED, 6, 3), (like_the_simulated_campaign(3000), 30, 1)]:
        frame = pd.DataFrame({"cycles": tests.cycles, "failed": ~tests.runout, "x": np.log(tests.stress_amplitude)})
        peer_seconds, peer = best_seconds(lambda frame=frame: LogNormalAFTFitter().fit(frame, "cycles", "failed"), 3)
        # Printed too, so that nothing of the answer is put off until after the clock has stopped.
        seconds, (result, _) = best_seconds(lambda tests=tests: (done := fk.assess(tests), str(done)), repeats)
        np.testing.assert_allclose(result.models["basquin"].slope, -peer.params_["mu_", "x"], rtol=1e-3)
        assert len(result["comparison"].scores) >= 6
        report(f"assess and print, {len(tests):,} tests", "one lifelines fit", seconds, peer_seconds, goal=1 / most)
