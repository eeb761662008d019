from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats

import fatiguekit as fk
from fatiguekit.crack_growth import HartmanSchijve, Paris
from fatiguekit.defects import ElHaddad
from fatiguekit.probabilistic import DefectLife, Gumbel, Tiryakioglu
from fatiguekit.probabilistic.sizes.estimators import DRAWS, ESTIMATORS

PORES = Gumbel(180, 60, volume_mm3=150)
PARIS = DefectLife(PORES, Paris(1e-11, 3), location="internal", stress_ratio=0.1, final_mm=2)
SHORT = ElHaddad(300, 4, stress_ratio=0.1)
FULL = DefectLife(PORES, HartmanSchijve(2.8e-10, 2.1, 4, 60), location="surface", stress_ratio=0.1, short_crack=SHORT)


def test_each_defect_grows_at_its_own_location():
    defects = [fk.Defect(200), fk.Defect(200, location="surface"), fk.Defect(200, location="subsurface")]
    assert PARIS.life_from_defects(200, defects) == pytest.approx([136_568, 82_728, 82_728], abs=0.5)


def test_paris_with_a_very_long_final_crack_is_tiryakioglu():
    c, m = 1e-12, 4.4
    b = (1e-6 / np.sqrt(np.pi)) / (c * (m / 2 - 1) * (np.sqrt(np.pi) * 1e-3) ** m)
    ours = replace(PARIS, law=Paris(c, m), final_mm=1e9)
    theirs = Tiryakioglu(PORES, coefficient=b, exponent=m)
    shares = [1e-12, 0.1, 0.9]
    assert ours.life(200, failure_probability=shares) == pytest.approx(
        theirs.life(200, failure_probability=shares), rel=1e-6
    )
    assert ours.failure_probability(200, 2e4) == pytest.approx(theirs.failure_probability(200, 2e4), rel=1e-5, abs=0)


@pytest.mark.parametrize("law", [FULL.law, Paris(1e-11, 3, toughness=60)])
@pytest.mark.parametrize("short", [SHORT, fk.defects.Chapetti(300, 4, 5, stress_ratio=0.1)])
def test_the_fatigue_limit_is_that_of_the_short_crack_model(law, short):
    model = replace(FULL, law=law, short_crack=short)
    limit = short.fatigue_limit(stats.gumbel_r.isf(0.1, 180, 60), location="surface")
    assert model.strength([np.inf, 1e30], failure_probability=0.1) == pytest.approx(limit)
    assert model.life(limit * 0.9999, failure_probability=0.1) == np.inf
    assert model.life(limit * 1.0001, failure_probability=0.1) < np.inf
    assert model.failure_probability(limit, np.inf) == pytest.approx(0.1)


@pytest.mark.parametrize("stress", [114, 150, 400])
def test_short_crack_life_agrees_with_quad(stress):
    y, start = 0.65 * (np.pi / 2) ** 0.25, 200e-6 * np.sqrt(2 / np.pi)
    intrinsic, end = ((k / (y * s)) ** 2 / np.pi for k, s in [(4, 600), (54, 2 * stress)])

    def cycles_per_metre(a):
        k = y * 2 * stress * np.sqrt(np.pi * a)
        return 1 / (2.8e-10 * ((k - 4 * np.sqrt(a / (a + intrinsic))) / np.sqrt(1 - k / 54)) ** 2.1)

    expected = integrate.quad(cycles_per_metre, start, end, limit=500, points=start * np.array([1.01, 2, 10]))[0]
    assert FULL.life_from_defects(stress, 200) == pytest.approx(expected, rel=1e-6)


def test_conventions_below_zero_may_differ_between_law_and_threshold():
    def model(law, threshold, k_range):
        short = ElHaddad(300, threshold, stress_ratio=-1, k_range=k_range)
        return DefectLife(PORES, law, location="internal", stress_ratio=-1, final_mm=3, short_crack=short)

    tensile = model(HartmanSchijve(4e-10, 2, 3, 60, k_range="tensile"), 6, "full")
    full = model(HartmanSchijve(1e-10, 2, 6, 60, k_range="full"), 3, "tensile")
    assert tensile.life([220, 400]) == pytest.approx(full.life([220, 400]))
    assert np.isfinite(full.life(220))


def test_a_users_law_takes_the_short_crack_threshold():
    class Own:
        def rate(self, delta_k, stress_ratio):
            return 1e-10 * np.maximum(delta_k - 4, 0) ** 2

    own, built_in = (replace(FULL, law=law, final_mm=3) for law in (Own(), HartmanSchijve(1e-10, 2, 4, np.inf)))
    assert own.life([100, 300]) == pytest.approx(built_in.life([100, 300]), rel=1e-6)


def test_allowable_defect_has_the_wanted_life():
    sizes = FULL.allowable_sqrt_area_um([120, 250], [1e6, 5e4])
    assert FULL.life_from_defects([120, 250], sizes) == pytest.approx([1e6, 5e4], rel=1e-6)
    assert FULL.allowable_sqrt_area_um(0, 1e6) == np.inf
    assert FULL.life_from_defects(5000, 900) == 0


def test_inspection_matches_parts_sorted_by_their_defect():
    sizes = PORES.sample(200_000, rng=1)
    lives = PARIS.life_from_defects(200, sizes[(sizes > 0) & (sizes < 250)])
    inspected = PARIS.after_inspection(250)
    assert inspected.life(200, failure_probability=[0.01, 0.5]) == pytest.approx(
        np.quantile(lives, [0.01, 0.5]), rel=3e-3
    )
    assert inspected.failure_probability(200, 0.999 * PARIS.life_from_defects(200, 250)) == 0


def test_bounds_hold_as_often_as_they_claim_and_agree_with_each_other():
    model = replace(PARIS, gumbel=replace(PORES, sample_size=8)).at_volume(3000)
    bound = model.life_bound(200, failure_probability=0.01, confidence=0.9)
    assert model.failure_probability_bound(200, bound, confidence=0.9) == pytest.approx(0.01, rel=1e-3)
    assert model.strength_bound(bound, failure_probability=0.01, confidence=0.9) == pytest.approx(200)

    # The bound's defect lies a fixed number of fitted scales above the fitted location, in every campaign.
    scales_above = (model.allowable_sqrt_area_um(200, bound) - 180) / 60
    loc, scale = ESTIMATORS["ml"](np.sort(np.random.default_rng(8).gumbel(180, 60, (100_000, 8)), axis=1))
    holds = loc + scales_above * scale >= stats.gumbel_r.isf(0.01, 180 + 60 * np.log(20), 60)
    assert holds.mean() == pytest.approx(0.9, abs=3 * np.sqrt(0.09 / DRAWS + 0.09 / 100_000))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"final_mm": None}, "final_mm"),
        ({"stress_ratio": -1}, "k_range"),
        ({"stress_ratio": 0.5, "short_crack": SHORT}, "ratios disagree"),
        ({"location": None}, "location"),
        ({"law": "Paris"}, "growth law"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(fk.InputError, match=message):
        replace(PARIS, **change)
