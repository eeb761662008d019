"""Lives to fracture beside a loop of scipy's quad on plain floats, curves under a spectrum, and retardation."""

import math

import numpy as np
from scipy.integrate import quad

import fatiguekit as fk
from tests.benchmarks import harness

D, P, THRESHOLD, TOUGHNESS, RATIO, Y = 3.3e-9, 1.85, 1.8, 31.1, 0.1, 1.12
LAW = fk.crack_growth.HartmanSchijve(D, P, THRESHOLD, TOUGHNESS)
COUNT, SAMPLE = 100_000, 5_000


def cracks(count):
    """Sizes [mm] and stress ranges [MPa]. The slowest start 1 % above the threshold."""
    rng = np.random.default_rng(0)
    return rng.uniform(0.5, 2, count), rng.uniform(41, 200, count)


def lives(initial_mm, stress_range, stress_ratio=RATIO):
    plate = fk.crack_growth.ConstantFactor(Y)
    return fk.crack_growth.life(LAW, plate, initial_mm=initial_mm, stress_range=stress_range, stress_ratio=stress_ratio)


def quad_life(initial_mm, stress_range, stress_ratio=RATIO):
    scale, fracture = Y * stress_range * math.sqrt(math.pi), TOUGHNESS * (1 - stress_ratio)

    def cycles_per_metre(crack):
        delta_k = scale * math.sqrt(crack)
        return (math.sqrt(1 - delta_k / fracture) / (delta_k - THRESHOLD)) ** P / D

    return quad(cycles_per_metre, initial_mm / 1000, (fracture / scale) ** 2, epsabs=0, epsrel=1e-6)[0]


def many_lives(which, goal, *arrays):
    ours, found = harness.best_seconds(lambda: lives(*arrays))
    step = COUNT // SAMPLE
    sample = np.column_stack(arrays)[::step].tolist()
    peer, expected = harness.best_seconds(lambda: [quad_life(*row) for row in sample], repeats=3)
    np.testing.assert_allclose(found[::step], expected, rtol=1e-6)
    job = f"1e5 Hartman-Schijve lives, to 1e-6 ({which})"
    harness.report(job, "a loop of scipy.integrate.quad, timed on 5,000", ours, peer * step, goal=goal)


def spectrum():
    """8,000 cycles, no two alike."""
    rng = np.random.default_rng(0)
    return {"stress_range": 10 + rng.exponential(12, 8000), "stress_ratio": rng.uniform(0, 0.5, 8000), "count": 1}


def curve_under_a_spectrum():
    cg, levels = fk.crack_growth, spectrum()
    crack = LAW, cg.ConstantFactor(Y)
    one, life = harness.best_seconds(lambda: cg.repeats_to_failure(*crack, initial_mm=0.2, **levels), repeats=3)
    sizes = np.geomspace(0.3, 30, 30)
    points, found = harness.best_seconds(
        lambda: cg.repeats_to_failure(*crack, initial_mm=0.2, final_mm=sizes, **levels), repeats=3
    )
    whole, curve = harness.best_seconds(lambda: cg.grow(*crack, initial_mm=0.2, **levels), repeats=3)
    np.testing.assert_allclose([found[-1], curve.repeats_to_failure], life, rtol=1e-6)
    harness.report("a 30-point curve under a spectrum of 8,000 cycles", "one life under it", points, one, goal=0.5)
    harness.report("grow, 201 points, under that spectrum", "one life under it", whole, one, goal=0.5)


def retarded_cycles():
    cg, levels = fk.crack_growth, spectrum()
    law = cg.Walker(6e-10, 3, 0.5, toughness=60)
    ours, curve = harness.best_seconds(
        lambda: cg.grow(law, cg.ConstantFactor(Y), initial_mm=1, **levels, retardation=cg.Willenborg(450)), repeats=3
    )
    # Longer lives leap over repeats, which would flatter the figure.
    assert 1e6 < curve.life < 2e6, curve.life
    peer, _ = harness.best_seconds(lambda: [law.rate(10.0, 0.1) for _ in range(50_000)], repeats=2)
    job = f"1e6 cycles with Willenborg retardation, timed on {curve.life:,.0f}"
    harness.report(job, "a Python loop of 50,000 calls of law.rate", ours * 1e6 / curve.life, peer, goal=1)


def speed():
    many_lives("one Y and R", 200, *cracks(COUNT))
    many_lives("an R from 0 to 0.4 for each", 50, *cracks(COUNT), np.random.default_rng(1).uniform(0, 0.4, COUNT))
    curve_under_a_spectrum()
    retarded_cycles()


def scaling():
    harness.report_scaling("Hartman-Schijve lives", cracks, lives, COUNT)
    harness.report_scaling(
        "lives at their own stress ratios", lambda n: (*cracks(n), np.linspace(0, 0.3, n)), lives, COUNT // 10
    )
