"""Scatter that defect size does not explain."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import fatiguekit as fk
from fatiguekit.crack_growth import Paris
from fatiguekit.defects import ElHaddad
from fatiguekit.probabilistic import Component, DefectLife, Gumbel, Tiryakioglu
from tests.benchmarks.defect_coverage import PARIS, in_a_gauge, paris_cycles

SHARES = [0.5, 0.1, 0.001]
PLAIN = Tiryakioglu(Gumbel(180, 85, volume_mm3=1), coefficient=3e18, exponent=4.4)
LIMITED = DefectLife(
    Gumbel(150, 25, volume_mm3=100),
    PARIS,
    location="internal",
    stress_ratio=0.1,
    final_mm=2,
    short_crack=ElHaddad(400, 5.6, stress_ratio=0.1),
    log10_life_std=0.15,
    log10_strength_std=0.02,
)


def sampled_lives(stress, size, rng):
    """Of LIMITED's internal defects, in closed form."""
    load = stress * 10 ** rng.normal(0, 0.02, size.shape)
    cycles = paris_cycles(load, size, 2000 * np.sqrt(np.pi), 0.5, 1e-6 / np.sqrt(np.pi))
    cycles[np.hypot(load * np.sqrt(np.pi * 1e-6 * size) / 5.6, load / 400) < 1] = np.inf
    return cycles * 10 ** rng.normal(0, 0.15, size.shape)


def agrees(lives, cycles, share):
    return stats.binomtest(int(np.sum(lives < cycles)), len(lives), share).pvalue > 0.002


@pytest.mark.parametrize(
    "scatter",
    [
        {"log10_life_std": 0.25},
        {"log10_strength_std": 0.25 / 4.4},
        {"log10_life_std": 0.15, "log10_strength_std": 0.2 / 4.4},
    ],
)
def test_quantiles_are_those_of_an_independent_integration(scatter):
    model = replace(PLAIN, **scatter)
    assert model.life(200, failure_probability=SHARES) == pytest.approx([371_928, 134_736, 33_740], abs=1)
    assert model.at_volume(100).life(200, failure_probability=SHARES) == pytest.approx([102_227, 46_684, 15_234], abs=1)


def test_defects_of_one_size_leave_a_lognormal_life():
    model = replace(PLAIN, gumbel=Gumbel(200, 1e-4), log10_life_std=0.3)
    expected = 3e18 * 200**-4.4 * 200**-1.2 * 10 ** (0.3 * stats.norm.ppf([1e-6, 0.1, 0.9]))
    assert model.life(200, failure_probability=[1e-6, 0.1, 0.9]) == pytest.approx(expected, rel=1e-3)
    assert model.life_from_defects(200, 200, failure_probability=[1e-6, 0.1, 0.9]) == pytest.approx(expected)


@pytest.mark.parametrize("stress", [210, 300])
def test_both_scatters_with_a_threshold_match_sampled_specimens(stress):
    rng = np.random.default_rng(stress)
    lives = sampled_lives(stress, rng.gumbel(150, 25, 400_000), rng)
    known = sampled_lives(stress, np.full(400_000, 170.0), rng)
    for share in (0.001, 0.1, 0.3):
        assert agrees(lives, LIMITED.life(stress, failure_probability=share), share)
        assert agrees(known, LIMITED.life_from_defects(stress, 170, failure_probability=share), share)
    assert agrees(lives, np.inf, LIMITED.failure_probability(stress, np.inf))


@pytest.mark.parametrize("change", [{}, {"log10_life_std": None}, {"log10_strength_std": None}])
def test_the_allowable_size_has_the_wanted_life_at_that_probability(change):
    model, options = replace(LIMITED, **change), {"failure_probability": [0.01, 0.5], "depth_um": 400}
    sizes = model.allowable_sqrt_area_um(300, 2e4, **options)
    assert model.life_from_defects(300, sizes, **options) == pytest.approx(2e4, rel=1e-4)
    many = model.allowable_sqrt_area_um(np.full((300, 1), 300), 2e4, **options)
    assert many[0] == pytest.approx(sizes, rel=0.01)


def test_a_round_gauge_matches_pores_scattered_through_it():
    gauge = replace(LIMITED, gauge_diameter_mm=5)
    edges = np.append(0, np.geomspace(0.005, 2.5, 200))
    layers = Component(
        LIMITED,
        volume_mm3=-100 * np.diff((1 - edges / 2.5) ** 2),
        stress_amplitude=210,
        depth_mm=(edges[1:] + edges[:-1]) / 2,
    )
    lives = in_a_gauge(np.random.default_rng(0), np.full(20_000, 210.0), 1, threshold=5.6)[0]
    for cycles in (3e4, 1e5, 1e9):
        assert agrees(lives, cycles, gauge.failure_probability(210, cycles))
        assert agrees(lives, cycles, layers.failure_probability(cycles))


def test_one_z_serves_a_whole_part_so_its_pieces_do_not_add():
    model = replace(PLAIN, log10_life_std=0.25)
    whole, piece = (Component(model, volume_mm3=np.ones(count), stress_amplitude=200) for count in (100, 1))
    assert whole.life(failure_probability=SHARES) == pytest.approx([102_227, 46_684, 15_234], rel=2e-3)
    assert 100 * piece.risk(1e5) > 2 * whole.risk(1e5)
    assert whole.risk_shares(1e5) == pytest.approx(0.01)


def test_inspection_and_scatter_together_match_sampled_parts():
    rng = np.random.default_rng(3)
    size = np.minimum(rng.gumbel(150, 25, 200_000), 1e4)
    lives = sampled_lives(300, size[size < 170], rng)
    assert agrees(lives, LIMITED.after_inspection(170).life(300, failure_probability=0.01), 0.01)


def test_the_bound_for_a_fitted_gumbel_keeps_a_scatter_that_was_given():
    model = replace(PLAIN, gumbel=replace(PLAIN.gumbel, sample_size=10**6), log10_life_std=0.25)
    assert model.life_bound(200, failure_probability=SHARES) == pytest.approx([371_928, 134_736, 33_740], rel=0.01)


def test_tables_worked_out_on_the_way_stay_out_of_a_pickle():
    model = replace(LIMITED, law=Paris(1e-11, 3))
    before = len(pickle.dumps(model))
    model.life(250)
    assert len(pickle.dumps(model)) == before


def test_a_scatter_that_is_impossible_or_not_in_decades_is_named():
    with pytest.raises(fk.InputError, match="log10_life_std"):
        replace(PLAIN, log10_life_std=-0.1)
    with pytest.warns(fk.ValidityWarning, match="decades"):
        replace(PLAIN, log10_strength_std=15)
