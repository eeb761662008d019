"""What a law knows beyond its constants: the ratios that it was measured at, and the crack's size."""

import math
import pickle
from dataclasses import dataclass, replace

import numpy as np
import pytest
from scipy.integrate import quad

import fatiguekit as fk
from fatiguekit import crack_growth as cg

EDGE = cg.ConstantFactor(1.12)
TRUTH = cg.HartmanSchijve(2.8e-10, 2.1, 4.5, 60)
SHORT = cg.Nasgro(
    1e-10, 3, 4, 50, threshold_exponent=0.5, toughness_exponent=0, constraint_factor=2, intrinsic_crack_mm=0.0381
)


@pytest.fixture(scope="module")
def fit():
    delta_k = np.geomspace(4.6, 48, 30)
    rate = TRUTH.rate(delta_k, 0.1) * np.exp(np.random.default_rng(0).normal(0, 0.05, 30))
    return cg.fit_hartman_schijve(delta_k=delta_k, rate=rate, stress_ratio=0.1)


@pytest.mark.parametrize(
    "use",
    [
        lambda law, ratio: law.rate(10, ratio),
        lambda law, ratio: cg.life(law, EDGE, initial_mm=1, stress_range=60, stress_ratio=ratio),
        lambda law, ratio: cg.grow(law, cg.SurfaceCrack(50, 900), initial_mm=2, stress_range=99, stress_ratio=ratio),
        lambda law, ratio: cg.critical_size_mm(law, EDGE, stress_range=60, stress_ratio=ratio),
        lambda law, ratio: cg.initial_size_mm(law, EDGE, cycles=1e4, stress_range=100, stress_ratio=ratio),
        lambda law, ratio: cg.repeats_to_failure(
            law, EDGE, initial_mm=1, stress_range=[100, 30], stress_ratio=[0.1, ratio], count=10
        ),
    ],
)
def test_a_law_fitted_at_one_ratio_warns_once_at_another(fit, use):
    use(fit.model, 0.1)
    with pytest.warns(fk.ValidityWarning, match=r"measured at R = 0.1, but is used at R = .*0\.7") as caught:
        use(fit.model, 0.7)
    assert len(caught) == 1
    assert caught[0].filename == __file__


def test_the_ratios_survive_saving_and_bounds(fit, tmp_path):
    fk.save(fit.upper_bound(), tmp_path / "law.json")
    assert fk.load(tmp_path / "law.json").measured_ratios == (0.1,)
    assert pickle.loads(pickle.dumps(fit.model)).measured_ratios == (0.1,)


def test_only_stated_ratios_are_remembered_and_their_span_is_safe():
    data = {"delta_k": [10, 14, 20, 28], "rate": [1.0e-8, 2.8e-8, 7.9e-8, 2.2e-7]}
    assert cg.fit_paris(**data).model.measured_ratios is None
    assert cg.fit_paris(**data).upper_bound().measured_ratios is None
    assert cg.fit_paris(**data, stress_ratio=0.3).model.measured_ratios == (0.3,)
    law = cg.Walker(1e-11, 3, 0.5, measured_ratios=[0.7, 0.1])
    law.rate(10, [0.1, 0.4, 0.7])
    with pytest.warns(fk.ValidityWarning, match="0.1 to 0.7"):
        law.rate(10, 0)
    with pytest.raises(fk.InputError, match="measured_ratios"):
        replace(law, measured_ratios=[1.5])


def test_a_subclass_keeps_its_own_fields_and_rate():
    @dataclass(frozen=True)
    class Corroding(cg.Paris):
        factor: float

        def rate(self, delta_k, stress_ratio):
            return self.factor * super().rate(delta_k, stress_ratio)

    load = {"initial_mm": 1, "final_mm": 10, "stress_range": 100, "stress_ratio": 0}
    law = Corroding(1e-11, 3, 2.0, measured_ratios=[0])
    assert cg.life(law, cg.ConstantFactor(1), **load) == pytest.approx(776_634 / 2, rel=1e-6)


def test_hartman_schijves_ends_follow_the_ratio():
    law = replace(TRUTH, threshold_ratio_exponent=0.5, toughness_ratio_exponent=-0.5)
    assert (law.onset_delta_k(0.75), law.fracture_delta_k(0.75)) == pytest.approx((2.25, 30))
    assert law.rate(10, 0.75) == pytest.approx(cg.HartmanSchijve(2.8e-10, 2.1, 2.25, 120).rate(10, 0.75), abs=0)


def test_a_short_crack_grows_below_nasgros_long_crack_threshold():
    opening = SHORT.opening_ratio(0)

    def cycles_per_mm(a):
        k = 1.12 * 280 * math.sqrt(math.pi * a / 1000)
        return 1e-3 / (1e-10 * (k * (1 - opening)) ** 3 * math.sqrt(1 - 4 * math.sqrt(a / (a + 0.0381)) / k))

    load = {"initial_mm": 0.02, "final_mm": 2, "stress_ratio": 0}
    expected = quad(cycles_per_mm, 0.02, 2, epsrel=1e-10)[0]
    assert SHORT.onset_delta_k(0, crack_mm=0.0381) == pytest.approx(4 / math.sqrt(2))
    assert cg.life(SHORT, EDGE, **load, stress_range=[280, 260]) == pytest.approx([expected, np.inf], rel=1e-6)
    table = cg.TabulatedFactor([0, 5], [1.12, 1.12])
    assert cg.life(SHORT, table, **load, stress_range=[280, 260]) == pytest.approx([expected, np.inf], rel=1e-6)
    levels = {"stress_range": 280 + 1e-9 * np.arange(100), "count": 1}
    assert 100 * cg.repeats_to_failure(SHORT, EDGE, **load, **levels) == pytest.approx(expected, rel=1e-6)
    # A small buried circle keeps its shape, and has Y = 2/π to a third of a thousandth.
    buried = cg.life(SHORT, cg.EmbeddedCrack(2000, 9000), **load, stress_range=280 * 1.12 * math.sqrt(2.464))
    assert buried == pytest.approx(expected, rel=1e-4)


def test_nasgro_without_its_intrinsic_size_says_what_that_costs():
    load = {"initial_mm": 0.02, "stress_range": 280, "stress_ratio": 0}
    with pytest.warns(fk.AssumptionWarning, match="intrinsic_crack_mm=0.0381"):
        assert cg.life(replace(SHORT, intrinsic_crack_mm=None), EDGE, **load) == np.inf
    assert cg.life(replace(SHORT, intrinsic_crack_mm=0), EDGE, **load) == np.inf
    with pytest.raises(fk.InputError, match="intrinsic_crack_mm"):
        replace(SHORT, intrinsic_crack_mm=None).rate(5, 0, crack_mm=0.1)
