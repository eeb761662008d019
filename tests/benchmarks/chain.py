"""From simulated pores in coupons, through ``fit_defect_life``, to the allowable load of a notched part.

``python -m tests.benchmarks.chain [CAMPAIGNS [CASE ...]]`` prints how often the 95 % bound holds, and what it costs.
The truth is Paris's law in closed form and a plain quadrature, and uses nothing of the package.
"""

import sys
import warnings

import numpy as np
from scipy import optimize, stats

import fatiguekit as fk
from tests.part.meshes import ring

PORES_PER_MM3, LEAST_UM, SCALE_UM = 2.0, 20.0, 25.0
COEFFICIENT, EXPONENT, RATIO, FINAL_MM, LOG10_LIFE_STD = 1e-11, 3.2, 0.1, 3.0, 0.12
PLAIN_LIMIT = 300.0
DIAMETER_MM, VOLUME_MM3, STOP = 6.0, 500.0, 1e7
HOLE_MM, RIM_MM, THICKNESS_MM = 5.0, 15.0, 4.0
CYCLES, PROBABILITY = 1e6, 1e-3
# The coupons, their amplitudes and the true threshold. With one, the lowest level mostly runs out.
CASES = {
    "12": (12, [100, 140, 190], 0.0),
    "30": (30, [100, 140, 190], 0.0),
    "threshold": (30, [135, 150, 165, 190, 230], 4.5),
}


def hoop(r):
    """Around a hole, in a plate that is pulled equally both ways by 100 MPa."""
    return 100 * (1 + (HOLE_MM / r) ** 2)


def true_life(stress, size_um, depth_um, threshold):
    """A penny crack, which becomes a half penny of the same area once its radius is 0.8 of its depth."""

    def cycles(factor, um_per_radius, start, end):
        rate = COEFFICIENT * (2 * factor * stress * np.sqrt(np.pi * 1e-6)) ** EXPONENT * 1e6 * um_per_radius
        power = 1 - EXPONENT / 2
        return np.maximum((end**power - start**power) / power, 0) / rate

    inside, outside, final = np.sqrt(np.pi), np.sqrt(np.pi / 2), 1e3 * FINAL_MM
    turn = np.maximum(0.8 * inside * depth_um, size_um)
    life = cycles(0.5, inside, size_um, np.minimum(turn, inside * final)) + cycles(0.65, outside, turn, outside * final)
    long_limit = threshold / (2 * np.where(turn > size_um, 0.5, 0.65) * np.sqrt(np.pi * 1e-6 * size_um))
    return np.where(stress > PLAIN_LIMIT * long_limit / np.hypot(PLAIN_LIMIT, long_limit), life, np.inf)


def true_load_factor(threshold):
    def layers(span, count):
        edges = span * np.linspace(0, 1, count + 1) ** 2.5
        return (edges[1:] + edges[:-1]) / 2, np.diff(edges)

    (from_hole, widths), (from_face, heights) = layers(RIM_MM - HOLE_MM, 160), layers(THICKNESS_MM / 2, 80)
    r = HOLE_MM + from_hole[:, None]
    volumes = 2 * np.pi * r * widths[:, None] * 2 * heights
    depths = 1e3 * np.minimum(np.minimum(r - HOLE_MM, RIM_MM - r), from_face)
    z, weights = np.polynomial.hermite_e.hermegauss(9)
    needed = CYCLES * 10 ** (LOG10_LIFE_STD * z[:, None, None])

    def excess(factor):
        low, step = np.ones((len(z), *depths.shape)), 1024.0
        while (step := step / 2) > 0.05:
            low += step * (true_life(factor * hoop(r), low + step, depths, threshold) > needed)
        risks = (PORES_PER_MM3 * np.exp((LEAST_UM - low - step) / SCALE_UM) * volumes).sum(axis=(1, 2))
        return np.log(-np.expm1(-risks) @ weights / weights.sum() / PROBABILITY)

    return optimize.brentq(excess, 0.2, 0.9, xtol=1e-4)


def simulated_coupon(name, stress, threshold, rng):
    count = rng.poisson(PORES_PER_MM3 * VOLUME_MM3)
    sizes, depths = LEAST_UM + rng.exponential(SCALE_UM, count), 500 * DIAMETER_MM * (1 - np.sqrt(rng.random(count)))
    lives = true_life(stress, sizes, depths, threshold) * 10 ** rng.normal(0, LOG10_LIFE_STD)
    worst = lives.argmin()
    if lives[worst] > STOP:
        return fk.Specimen(name, stress_amplitude=stress, stress_ratio=RATIO, cycles=STOP, runout=True)
    location = "surface" if sizes[worst] > 0.8 * np.sqrt(np.pi) * depths[worst] else "internal"
    defect = fk.Defect(sizes[worst], location=location, depth_um=depths[worst])
    return fk.Specimen(name, stress_amplitude=stress, stress_ratio=RATIO, cycles=lives[worst], defect=defect)


def loads_over_the_truth(case, campaigns):
    """The best estimate and the bound of each campaign. Where the fit or the bound is refused, both are zero."""
    coupons, levels, threshold = CASES[case]
    truth, rng = true_load_factor(threshold), np.random.default_rng([coupons, len(levels)])
    mesh = ring("hexahedron20", (16, 2, 1), (HOLE_MM, RIM_MM), THICKNESS_MM / 2, hoop, angle=np.pi / 24)
    on_cuts = np.abs(np.arctan2(mesh.points_mm[:, 1], mesh.points_mm[:, 0]) * 48 / np.pi - 1) > 0.99
    found = np.zeros((campaigns, 2))
    for row in found:
        tests = fk.Campaign([simulated_coupon(str(i), levels[i % len(levels)], threshold, rng) for i in range(coupons)])
        try:
            fit = fk.probabilistic.fit_defect_life(tests, volume_mm3=VOLUME_MM3, gauge_diameter_mm=DIAMETER_MM)
            part = fk.part.Part(mesh, fit, stress_amplitude=0, symmetry="z", covered=on_cuts, copies=48)
            row[:] = [
                ask(CYCLES, failure_probability=PROBABILITY) for ask in (part.load_factor, part.load_factor_bound)
            ]
        except fk.FitError:
            continue
    return found.T / truth


def print_table(campaigns, cases):
    print("| Coupons | Threshold | Bounds given | Bound holds | Median estimate | Median bound | Highest bound |")
    print("|---" * 7 + "|")
    for case in cases:
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            estimates, bounds = loads_over_the_truth(case, campaigns)
        estimates, bounds = estimates[estimates > 0], bounds[estimates > 0]
        held = stats.binomtest(int(np.sum(bounds <= 1)), len(bounds))
        low, high = held.proportion_ci()
        print(
            f"| {CASES[case][0]} | {CASES[case][2] or 'none'} | {len(bounds)} of {campaigns} | {held.statistic:.1%} "
            f"({low:.0%} to {high:.0%}) | {np.median(estimates):.3f} | {np.median(bounds):.3f} | {bounds.max():.3f} |",
            flush=True,
        )


if __name__ == "__main__":
    print_table(int(sys.argv[1]) if len(sys.argv) > 1 else 100, sys.argv[2:] or CASES)
