import math
from itertools import cycle

import numpy as np
import pytest

import fatiguekit as fk
from fatiguekit import crack_growth as cg
from fatiguekit.crack_growth.integration import in_order

# 1e-10 [Kmax √(1 - R)]³
LAW, PLATE = cg.Walker(1e-10, 3, 0.5, k_range="tensile"), cg.ConstantFactor(1)
MODEL = cg.Willenborg(450, k_threshold=2)
SIZES = {"initial_mm": 5, "final_mm": 10}


def one_overload(times):
    return {"stress_range": [100 * times - 10, 90], "stress_ratio": [0.1 / times, 0.1], "count": [1, 1e9]}


def plain_loop(peaks, valleys, unit_k, sizes, final):
    """The model as it is published, one cycle and one tip at a time. Returns the cycles and the sizes."""
    overloads = [(0.0, 0.0, 1.0)] * len(sizes)
    count = 0
    for peak, valley in cycle(zip(peaks, valleys, strict=True)):
        count += 1
        for tip, k in enumerate(unit_k(*sizes)):
            high, low, zone = k * peak, max(k * valley, 0), 1000 / math.pi * (k * peak / 450) ** 2
            front, k_overload, zone_overload = overloads[tip]
            if sizes[tip] + zone >= front:
                overloads[tip] = sizes[tip] + zone, high, zone
            elif high > 2:
                drop = (1 - 2 / high) / 2 * (k_overload * math.sqrt((front - sizes[tip]) / zone_overload) - high)
                high, low = high - drop, max(low - drop, 0)
            if high > 2:
                sizes[tip] += 1e-7 * (high * math.sqrt(1 - low / high)) ** 3
        if sizes[0] >= final:
            break
    return count, sizes


def levels_of(peaks, valleys):
    return {"stress_range": peaks - valleys, "stress_ratio": valleys / peaks, "count": 1}


def random_cycles(seed, count):
    rng = np.random.default_rng(seed)
    peaks = 60 + rng.exponential(30, count)
    return peaks, peaks * rng.uniform(-0.3, 0.7, count)


@pytest.mark.parametrize(("times", "cycles"), [(1, 17_426), (1.5, 17_900), (2, 21_906)])
def test_one_overload_delays_the_crack_as_an_independent_program_found(times, cycles):
    curve = cg.grow(LAW, PLATE, **SIZES, **one_overload(times), retardation=MODEL)
    assert math.ceil(curve.life) == pytest.approx(cycles, abs=1)
    assert (curve.end, curve.crack_mm[-1], curve.cycles[-1]) == ("final size", pytest.approx(10), curve.life)


def test_an_overload_beyond_the_shut_off_ratio_stops_the_cycles_after_it():
    only_overloads = cg.life(LAW, PLATE, **SIZES, stress_range=300, stress_ratio=0.1 / 3.1)
    repeats = cg.repeats_to_failure(LAW, PLATE, **SIZES, **one_overload(3.1), retardation=MODEL)
    assert repeats == pytest.approx(only_overloads, abs=1)


@pytest.mark.parametrize(("seed", "count"), [(0, 3), (1, 200), (2, 30_000)])
def test_blocks_of_cycles_give_what_a_plain_loop_does(seed, count):
    peaks, valleys = random_cycles(seed, count)
    expected = plain_loop(peaks.tolist(), valleys.tolist(), lambda a: [math.sqrt(math.pi * a / 1000)], [5.0], 10)[0]
    found = count * cg.repeats_to_failure(LAW, PLATE, **SIZES, **levels_of(peaks, valleys), retardation=MODEL)
    assert found == pytest.approx(expected - 0.5, abs=0.5 + 1e-5 * expected)


def test_each_tip_of_a_corner_crack_has_its_own_overload():
    hole, (peaks, valleys) = cg.CornerCrackAtHole(5, 100, 10), random_cycles(3, 40)

    def unit_k(a, c):
        return hole.delta_k(a, stress_range=1, half_length_mm=c, angle_deg=[90, 0])

    cycles, (_, length) = plain_loop(2 * peaks, 2 * valleys, unit_k, [2.0, 2.0], 3)
    curve = cg.grow(LAW, hole, initial_mm=2, final_mm=3, **levels_of(2 * peaks, 2 * valleys), retardation=MODEL)
    assert curve.life == pytest.approx(cycles, abs=1)
    assert curve.half_length_mm[-1] == pytest.approx(length, rel=2e-3)


def test_long_runs_of_equal_cycles_are_lumped_without_changing_the_life():
    law, sizes = cg.Walker(3e-12, 3, 0.5), {"initial_mm": 5, "final_mm": 5.1, "retardation": MODEL}
    ranges, ratios, counts = [180, 20, 60], [0.1, 0.8, 0.3], [30, 40_000, 10_000]
    lumped = cg.grow(law, PLATE, **sizes, stress_range=ranges, stress_ratio=ratios, count=counts)
    single = {"stress_range": np.repeat(ranges, counts), "stress_ratio": np.repeat(ratios, counts), "count": 1}
    assert lumped.life == pytest.approx(cg.grow(law, PLATE, **sizes, **single).life, rel=1e-4)


def test_leaps_over_repeats_keep_the_life(monkeypatch):
    call = {"initial_mm": 5, "final_mm": 6, **levels_of(*random_cycles(4, 400)), "retardation": MODEL}
    law = cg.Walker(4e-12, 3, 0.5, k_range="tensile")
    followed = cg.grow(law, PLATE, **call)
    monkeypatch.setattr(in_order, "_STEPS_BEFORE_LEAPS", 20_000)
    leapt = cg.grow(law, PLATE, **call)
    assert len(leapt.cycles) < 0.7 * len(followed.cycles)
    assert leapt.life == pytest.approx(followed.life, rel=1e-4)


def test_a_life_of_a_million_million_cycles_is_found(monkeypatch):
    monkeypatch.setattr(in_order, "_STEPS_BEFORE_LEAPS", 20_000)
    load = {**SIZES, "stress_range": 90, "stress_ratio": 0.1}
    law = cg.Walker(1e-18, 3, 0.5)
    found = cg.repeats_to_failure(law, PLATE, **load, count=np.ones(100), retardation=MODEL)
    assert 100 * found == pytest.approx(cg.life(law, PLATE, **load), rel=1e-4)


def test_small_cycles_on_the_way_up_to_an_overload_are_not_yet_retarded():
    small = [100, 10] * 8000
    history = fk.damage.rainflow([0, *small, 250, 10, *small * 9, 0])
    in_history = cg.grow(LAW, PLATE, history, initial_mm=5, final_mm=6, retardation=MODEL).life
    assert in_history == pytest.approx(
        cg.life(LAW, PLATE, initial_mm=5, final_mm=6, stress_range=90, stress_ratio=0.1), rel=1e-3
    )


def test_retarded_cracks_end_for_the_same_reasons():
    levels = {"stress_range": [150, 90], "stress_ratio": 0.1, "count": [1, 20], "retardation": MODEL}
    law = cg.Walker(1e-10, 3, 0.5, delta_k_threshold=4, toughness=40)
    critical = cg.critical_size_mm(law, PLATE, stress_range=150, stress_ratio=0.1)
    curve = cg.grow(law, PLATE, initial_mm=10, **levels)
    assert (curve.end, curve.final_mm) == ("fracture", pytest.approx(critical, rel=2e-3))
    assert cg.repeats_to_failure(law, PLATE, initial_mm=[0.01, 30], **levels).tolist() == [np.inf, 0]
    assert "does not grow" in cg.grow(law, PLATE, initial_mm=0.01, **levels).title
    assert cg.grow(law, cg.TabulatedFactor([5, 5.5], [1, 0.01]), initial_mm=5.2, **levels).end == "threshold"
    with pytest.warns(fk.ValidityWarning, match="left the range"):
        cg.repeats_to_failure(law, cg.TabulatedFactor([5, 6], [1, 1]), initial_mm=5, **levels)


def test_the_initial_size_inverts_a_retarded_life():
    call = {"final_mm": 10, **levels_of(*random_cycles(5, 50)), "retardation": MODEL}
    repeats = cg.repeats_to_failure(LAW, PLATE, initial_mm=5, **call)
    assert cg.initial_size_mm(LAW, PLATE, repeats=repeats, **call) == pytest.approx(5, rel=1e-3)


class WhiteAndMongru(cg.GrowthLaw):
    """Their fit for AA7050, as the easigrow program gives it."""

    k_range = "tensile"

    def rate(self, delta_k, stress_ratio):
        ratio = np.clip(stress_ratio, 0, 0.8)
        cubic = np.polyval(
            [0.25481858, -1.10247048, 4.35831677, -23.08586582], np.log(delta_k / (1 - ratio) ** 0.03420171 + 1e-30)
        )
        rate = np.exp(cubic + np.maximum(31.54 * (1 - ratio) - delta_k, 0.01) ** -0.4717843)
        return np.where(delta_k >= 33 * (1 - np.maximum(stress_ratio, 0)), np.inf, rate)


@pytest.mark.parametrize(
    ("file", "scale", "coupon", "initial_mm", "computed"),
    [
        ("rainflow-seq2.txt", 75, cg.MiddleTension(96), 6, (81.3, 83.3)),
        ("closure-seq1.txt", 5, cg.CompactTension(48, 12), 11.45, (184.2, 228.3)),
    ],
)
def test_two_aa7050_coupons_last_as_long_as_an_independent_program_found(
    outside, file, scale, coupon, initial_mm, computed
):
    cycles = fk.damage.rainflow(scale * np.loadtxt(outside / "loads" / file), residue="repeat")
    passes = [
        cg.repeats_to_failure(WhiteAndMongru(), coupon, cycles, initial_mm=initial_mm, retardation=model)
        for model in (None, cg.Willenborg(450, k_threshold=0.45))
    ]
    print(f"{file}: {passes[0]:.1f} passes, and {passes[1]:.1f} with retardation")
    assert passes == pytest.approx(computed, rel=0.03)


@pytest.mark.parametrize("law", [cg.Paris(1e-10, 3), cg.Walker(1e-10, 3, 1), cg.RateTable([1, 99], [1e-10, 1e-4])])
def test_a_law_that_ignores_the_ratio_cannot_feel_retardation(law):
    with pytest.warns(fk.AssumptionWarning, match="does not depend"):
        cg.repeats_to_failure(law, PLATE, **SIZES, **one_overload(1.2), retardation=MODEL)


def test_retardation_that_takes_a_law_below_its_measured_ratios_says_so():
    law = cg.Walker(1e-10, 3, 0.5, measured_ratios=[0.05, 0.7])
    with pytest.warns(fk.ValidityWarning, match="used at R = 0\\."):
        cg.repeats_to_failure(law, PLATE, **SIZES, **one_overload(2), retardation=MODEL)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cg.Willenborg(450, shut_off_ratio=1), "above 1"),
        (lambda: cg.repeats_to_failure(LAW, PLATE, **SIZES, **one_overload(2), retardation=True), "Willenborg"),
        (lambda: cg.grow(LAW, PLATE, **SIZES, stress_range=90, stress_ratio=0, retardation=MODEL), "needs overloads"),
    ],
)
def test_bad_retardation_is_refused(call, message):
    with pytest.raises(fk.InputError, match=message):
        call()
