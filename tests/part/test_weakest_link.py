import numpy as np
import pytest
from scipy import integrate

import fatiguekit as fk
from fatiguekit.part import Part, WeakestLink
from tests.part.meshes import block
from tests.part.reference import WEIBULL, WEIBULL_MODULUS

LOGNORMAL = fk.sn.Basquin.from_point(300, 1e6, slope=8, log10_life_std=0.2)


def test_survival_goes_with_the_power_of_the_size():
    part = Part(block(), WeakestLink(LOGNORMAL, area_mm2=47), stress_amplitude=0)
    survival = 1 - LOGNORMAL.failure_probability(260, 1e6)
    assert part.failure_probability(1e6, load_factor=2.6) == pytest.approx(1 - survival**8)


def test_a_lognormal_curve_under_a_gradient():
    part = Part(block(stress=lambda x, y, z: 30 * x), WeakestLink(LOGNORMAL, volume_mm3=48), stress_amplitude=0)
    expected = integrate.quad(lambda x: -np.log1p(-LOGNORMAL.failure_probability(30 * x, 1e6)), 5, 10)[0]
    assert part.risk(1e6) == pytest.approx(expected, rel=0.005)


def test_a_spot_far_smaller_than_the_coupon_still_fails():
    part = Part(block(size=1), WeakestLink(WEIBULL, volume_mm3=1e4), stress_amplitude=0)
    expected = 300 * 1e4 ** (1 / WEIBULL_MODULUS)
    assert 100 * part.load_factor(1e6, failure_probability=0.5) == pytest.approx(expected, rel=1e-4)


def test_what_needs_defects_is_refused():
    part = Part(block(), WeakestLink(WEIBULL, volume_mm3=100), stress_amplitude=0)
    for call in (part.after_inspection, part.allowable_sqrt_area_um):
        with pytest.raises(fk.InputError, match="needs a model of defects"):
            call(100)


@pytest.mark.parametrize(
    ("model", "sizes", "message"),
    [
        (fk.sn.Basquin.from_point(300, 1e6, slope=8), {"area_mm2": 1}, "no scatter"),
        ("curve", {"area_mm2": 1}, "must be a LifeModel"),
        (WEIBULL, {}, "either"),
        (WEIBULL, {"area_mm2": 1, "volume_mm3": 1}, "either"),
        (WEIBULL, {"volume_mm3": -1}, "positive"),
    ],
)
def test_bad_input_is_named(model, sizes, message):
    with pytest.raises(fk.InputError, match=message):
        WeakestLink(model, **sizes)
