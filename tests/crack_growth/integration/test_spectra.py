"""Curves and initial sizes under a spectrum, and the tables that make many levels or many ratios cheap."""

import numpy as np
import pytest

import fatiguekit as fk
from fatiguekit import crack_growth as cg
from fatiguekit.crack_growth.integration import ratio_table, spectrum
from tests.crack_growth.laws.test_laws import LAWS, each_law

PARIS, PLATE = cg.Paris(1e-11, 3), cg.ConstantFactor(1)
# By the cube of the range, this is 1,000 cycles of 100 MPa; the last level never opens the crack.
HISTORY = fk.damage.rainflow([0, 100] * 500 + [0, 50] * 4000 + [0, -50, -10, -50, 0], residue="repeat")
LEVELS = {"stress_range": [100, 50], "stress_ratio": 0, "count": [500, 4000]}


def test_a_curve_under_a_spectrum_is_the_closed_form():
    curve = cg.grow(PARIS, PLATE, initial_mm=1, final_mm=10, **LEVELS)
    repeats = 776.634 * (1 - curve.crack_mm**-0.5) / (1 - 10**-0.5)
    np.testing.assert_allclose(curve.to_frame()["repeats"], repeats, rtol=1e-6)
    assert (curve.life, curve.repeats_to_failure) == pytest.approx((776.634 * 4500, 776.634), rel=1e-6)
    assert curve.delta_k[0] == pytest.approx(PLATE.delta_k(1, stress_range=100))
    assert "(776.6 repeats)" in curve.title


def test_cycles_count_every_level_even_those_in_compression():
    curve = cg.grow(cg.Paris(1e-11, 3, k_range="tensile"), PLATE, HISTORY, initial_mm=1, final_mm=10)
    assert (curve.cycles_per_repeat, curve.repeats_to_failure) == pytest.approx((4501, 776.634), rel=1e-6)


@pytest.mark.parametrize("life", [{"repeats": 776.634}, {"cycles": 776.634 * 4500}])
def test_the_initial_size_under_a_spectrum(life):
    assert cg.initial_size_mm(PARIS, PLATE, final_mm=10, **LEVELS, **life) == pytest.approx(1, rel=1e-5)


@each_law
def test_the_table_of_a_long_spectrum_gives_the_lives_of_the_plain_sum(law, monkeypatch):
    rng = np.random.default_rng(0)
    levels = {"stress_range": rng.uniform(10, 100, 70), "stress_ratio": rng.uniform(0, 0.5, 70), "count": 0.01}
    call = {"initial_mm": [0.14, 0.5, 3], "final_mm": [[4], [40]], **levels}
    tabulated = cg.repeats_to_failure(law, cg.MiddleTension(100), **call)
    monkeypatch.setattr(spectrum, "_MANY_LEVELS", 1000)
    np.testing.assert_allclose(tabulated, cg.repeats_to_failure(law, cg.MiddleTension(100), **call), rtol=1e-5)


def test_a_curve_asks_the_law_hardly_more_than_one_life_does():
    class Counting(cg.HartmanSchijve):
        def rate(self, delta_k, stress_ratio):
            asked.append(np.size(delta_k))
            return super().rate(delta_k, stress_ratio)

    rng, law, costs = np.random.default_rng(0), Counting(3.3e-9, 1.85, 1.8, 31.1), []
    levels = {"stress_range": rng.uniform(10, 100, 500), "stress_ratio": rng.uniform(0, 0.5, 500), "count": 0.1}
    for function in (cg.repeats_to_failure, cg.grow):
        asked = []
        function(law, PLATE, initial_mm=0.3, **levels)
        costs.append(sum(asked))
    assert costs[1] < 1.5 * costs[0]


@pytest.mark.parametrize(
    "law", [*LAWS, PARIS, cg.Walker(1e-11, 6, 0.5, toughness=50, k_range="tensile")], ids=lambda law: type(law).__name__
)
@pytest.mark.parametrize("final_mm", [None, 8])
def test_lives_with_a_ratio_each_equal_a_few_at_a_time(law, final_mm, monkeypatch):
    rng, lowest = np.random.default_rng(1), -0.3 if law.k_range == "tensile" else 0.3
    first, stress, ratio = rng.uniform(0.2, 4, 4000), rng.uniform(20, 150, 4000), rng.uniform(lowest, 0.6, 4000)
    served, at = [], ratio_table._Table.at
    monkeypatch.setattr(ratio_table._Table, "at", lambda *given: served.append(at(*given)) or served[-1])

    def lives(part):
        loads = {"stress_range": stress[part], "stress_ratio": ratio[part]}
        return cg.life(law, PLATE, initial_mm=first[part], final_mm=final_mm or (law is PARIS and 50) or None, **loads)

    np.testing.assert_allclose(lives(slice(None))[:900], lives(slice(900)), rtol=1e-6)
    assert np.isfinite(served[0]).mean() > 0.3


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cg.initial_size_mm(PARIS, PLATE, final_mm=10, **LEVELS), "cycles or repeats"),
        (lambda: cg.initial_size_mm(PARIS, PLATE, final_mm=9, repeats=5, stress_range=9, stress_ratio=0), "as cycles"),
        (lambda: cg.grow(PARIS, PLATE, initial_mm=1, final_mm=9, stress_range=[9, 5], stress_ratio=0), "their count"),
        (lambda: cg.grow(PARIS, PLATE, HISTORY, initial_mm=1, final_mm=9, stress_ratio=0), "not both"),
    ],
)
def test_unclear_spectra_are_refused(call, message):
    with pytest.raises(fk.InputError, match=message):
        call()
