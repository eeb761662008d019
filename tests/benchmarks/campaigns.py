"""The figures of docs/campaigns.md.

``python -m tests.benchmarks.campaigns real`` scores ``fit_equivalent_stress`` on real tests, left out one at a time.
``python -m tests.benchmarks.campaigns coverage [CAMPAIGNS]`` shows how often R90C95 holds in simulated campaigns.
"""

import sys
import warnings
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import ndtri

import fatiguekit as fk
from fatiguekit.sn import Basquin, CompetingModes, SmoothKnee, fit_basquin, fit_competing_modes, fit_equivalent_stress
from tests.benchmarks.coverage import percent, print_row
from tests.sn.campaigns import duplex, retested, specimens, two_directions

DATA = Path(__file__).parents[3] / "shared" / "data"
LIVES = np.array([1e5, 3e5, 1e6, 2e6])


def left_out(tests, *, defect_size):
    """For each test: the error of the median, the log score, and whether it lies below the 10 % and the 1 % life."""
    for row, test in enumerate(tests):
        fit = fit_equivalent_stress(tests[np.arange(len(tests)) != row], defect_size=defect_size)
        model = fit.at(sqrt_area_um=test.defect.sqrt_area_um if defect_size else None).predictive
        before, share, after = model.failure_probability(
            test.stress_amplitude, test.cycles * 10 ** np.r_[-1e-3, 0, 1e-3]
        )
        chance = 1 - share if test.runout else (after - before) / 2e-3
        error = np.nan if test.runout else np.log10(model.life(test.stress_amplitude) / test.cycles)
        below = [
            max(level - share, 0) / max(1 - share, 1e-9) if test.runout else share < level for level in (0.1, 0.01)
        ]
        yield error, np.log(max(chance, np.exp(-10))), *below


def print_real():
    columns = ["stress_amplitude", "stress_ratio", "cycles"]
    series = pd.read_csv(DATA / "sn" / "database_series.csv").groupby("series")
    plain = [rows[[*columns, "runout"]] for _, rows in series if (~rows.runout).sum() >= 6]
    files = [DATA / "defects" / f"{name}.csv" for name in ("ti64_fu90", "ti64_li0", "ti64_li90", "ornl_316h")]
    sized = [pd.read_csv(file)[[*columns, "sqrt_area_um"]].dropna() for file in files]
    print_row("Real tests", "RMS of log10 life", "Infinite medians", "Log score", "Below 10 %", "Below 1 %")
    print(f"|{'---|' * 6}")
    for frames, told in [(plain, False), (sized, True)]:
        rows = np.array([row for frame in frames for row in left_out(fk.Campaign.from_frame(frame), defect_size=told)])
        errors, (score, *below) = rows[:, 0], rows[:, 1:].mean(axis=0)
        name = f"{len(rows):,} in {len(frames)} series" + ", told the defect" * told
        rms = np.sqrt(np.mean(errors[np.isfinite(errors)] ** 2))
        print_row(name, f"{rms:.3f}", np.isinf(errors).sum(), f"{score:.2f}", *percent(below))


class Widening(fk.LifeModel):
    """A straight median, with a deviation of log10 life that grows from 0.14 at 360 MPa to 0.41 at 180 MPa."""

    stress_ratio = -1.0

    def life(self, stress_amplitude, *, failure_probability=0.5):
        ratio = 200 / np.maximum(stress_amplitude, 100)
        return 1e6 * ratio**6 * 10 ** (0.35 * ratio**1.5 * ndtri(failure_probability))


def by_direction(tests):
    return fit_equivalent_stress(tests, groups=["direction"]).at(conditions={"direction": "upright"})


def as_fresh(tests):
    return fit_basquin([replace(test, name=row, retest=False) for row, test in enumerate(tests)])


def cases():
    """A name, the true curve, a function from a generator to tests, and the fits to try."""
    line, levels = Basquin.from_point(200, 1e6, slope=6, log10_life_std=0.2), [360, 300, 250, 200, 180]
    stress = np.resize(levels, 30)
    weaker = Basquin.from_point(0.85 * 200, 1e6, slope=6, log10_life_std=0.2)
    fits = {"with groups": by_direction, "Basquin, pooled": fit_basquin}
    yield "the weaker of two directions", weaker, partial(two_directions, line, stress, stop=1e7), fits

    crossing = {
        "surface": Basquin.from_point(800, 3e5, slope=16, log10_life_std=0.35),
        "internal": Basquin.from_point(700, 2e6, slope=7, log10_life_std=0.25),
    }
    stepped = {
        "surface": SmoothKnee(35, 10, log10_life_std=0.25, knee_cycles=1e6),
        "internal": Basquin.from_point(700, 1e8, slope=12, log10_life_std=0.3),
    }
    fits = {"competing modes": fit_competing_modes, "Basquin, pooled": fit_basquin}
    draw = partial(duplex, crossing, np.resize([950, 850, 750, 650, 550, 480], 30), stop=1e8)
    yield "two origins", CompetingModes(crossing), draw, fits
    some_unknown = partial(draw, unknown=0.3)
    yield "two origins, 30 % unknown", CompetingModes(crossing), some_unknown, {"competing modes": fit_competing_modes}
    draw = partial(duplex, stepped, np.resize([1100, 1000, 900, 800, 720, 650], 30), stop=1e9)
    yield "two origins, one with a limit", CompetingModes(stepped), draw, fits

    fits = {"equivalent stress": fit_equivalent_stress, "Basquin": fit_basquin, "Basquin, as if fresh": as_fresh}
    yield "re-tested run-outs", line, partial(retested, line, stress, stop=1.5e6), fits

    fits = {"equivalent stress": fit_equivalent_stress, "Basquin": fit_basquin}
    limit = fk.sn.RandomFatigueLimit(24.0, -2.5, ln_life_scale=0.3, ln_limit_loc=5.3, ln_limit_scale=0.06)
    yield (
        "a random fatigue limit",
        limit,
        partial(specimens, limit, np.resize([400, 320, 260, 230, 205], 30), stop=1e7),
        fits,
    )
    yield "scatter that triples", Widening(), partial(specimens, Widening(), stress, stop=1e7), fits


def print_coverage(campaigns):
    print_row("Simulated", "Fit", *(f"{life:.0e} cycles".replace("+0", "") for life in LIVES), "Refused")
    print(f"|{'---|' * (len(LIVES) + 3)}")
    for seed, (case, truth, draw, fits) in enumerate(cases()):
        rng, true = np.random.default_rng(seed), truth.strength(LIVES, failure_probability=0.1)
        simulated = [fk.Campaign(draw(rng)) for _ in range(campaigns)]
        for number, (name, fit) in enumerate(fits.items()):
            ratios = []
            for tests in simulated:
                with suppress(fk.FitError):
                    ratios.append(fit(tests).strength_bound(LIVES, failure_probability=0.1) / true)
            cells = [f"{100 * np.mean(column <= 1):.1f} % ({column.mean():.2f})" for column in np.transpose(ratios)]
            print_row("" if number else case, name, *cells, campaigns - len(ratios))


if __name__ == "__main__":
    for category in (fk.AssumptionWarning, fk.ValidityWarning):
        warnings.simplefilter("ignore", category)
    if sys.argv[1:2] == ["coverage"]:
        print_coverage(int(sys.argv[2]) if sys.argv[2:] else 500)
    elif DATA.is_dir():
        print_real()
    else:
        sys.exit("The outside data (../shared/data) are not here.")
