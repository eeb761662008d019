import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import fatiguekit as fk
from fatiguekit.crack_growth import HartmanSchijve, Paris
from fatiguekit.probabilistic import Component, DefectLife, Gumbel, fit_gumbel

PORES = Gumbel(180, 60, volume_mm3=150, sample_size=12)
SHORT = fk.defects.ElHaddad(300, 4, stress_ratio=0.1)
MODEL = DefectLife(PORES, HartmanSchijve(2.8e-10, 2.1, 4, 60), location="internal", stress_ratio=0.1, short_crack=SHORT)
CUT_OFF = replace(MODEL, law=Paris(1e-11, 3), final_mm=1)


def mesh(count, seed=0):
    rng = np.random.default_rng(seed)
    return {"volume_mm3": rng.uniform(0, 300 / count, count), "stress_amplitude": rng.uniform(0, 200, count)}


@pytest.mark.parametrize("model", [MODEL, MODEL.after_inspection(400)])
@pytest.mark.parametrize("share", [1e-9, 0.3])
def test_a_uniform_part_is_the_model_at_that_volume(model, share):
    part, whole = Component(model, volume_mm3=np.full(1000, 3), stress_amplitude=150), model.at_volume(3000)
    life = whole.life(150, failure_probability=share)
    if model.inspected_sqrt_area_um is None or share > 1e-3:
        assert part.failure_probability(life) == pytest.approx(share, rel=1e-6, abs=0)
        assert part.failure_probability_bound(life) == pytest.approx(
            whole.failure_probability_bound(150, life), rel=1e-3
        )
    assert part.life(failure_probability=share) == pytest.approx(life, rel=1e-6)
    assert part.load_factor(life, failure_probability=share) == pytest.approx(1, rel=1e-6)
    assert part.life_bound(failure_probability=share) == pytest.approx(
        whole.life_bound(150, failure_probability=share), rel=1e-3
    )


@pytest.mark.parametrize("model", [MODEL, CUT_OFF])
@pytest.mark.parametrize(("cycles", "factor"), [(1e5, 1), (1e5, 0.55), (3e6, 0.25), (np.inf, 0.25), (1e3, 6)])
def test_the_table_of_critical_sizes_agrees_with_solving_each_element(model, cycles, factor):
    table = mesh(600)
    sizes = model.allowable_sqrt_area_um(table["stress_amplitude"] * factor, cycles)
    risks = table["volume_mm3"] / 150 * np.exp(-(sizes - 180) / 60)
    part = Component(model, **table)
    assert part.risk(cycles, load_factor=factor) == pytest.approx(risks.sum(), rel=1e-6, abs=0)
    assert part.risk_shares(cycles, load_factor=factor) == pytest.approx(risks / risks.sum(), abs=1e-7)


def test_risk_adds_over_chunks_and_unloaded_elements_add_none():
    table = mesh(3000)
    chunks = [Component(MODEL, **{name: column[i::3] for name, column in table.items()}) for i in range(3)]
    assert sum(chunk.risk(2e5) for chunk in chunks) == pytest.approx(Component(MODEL, **table).risk(2e5), rel=1e-6)
    idle = Component(MODEL, volume_mm3=[1e9, 1e9], stress_amplitude=[0, 1e-12])
    assert idle.failure_probability(np.inf) == 0
    assert idle.life(failure_probability=1e-9) == np.inf
    assert idle.risk_shares(1e6).tolist() == [0, 0]


@pytest.mark.parametrize("with_depth", [False, True])
def test_defects_scattered_through_a_bar_in_bending_and_grown_one_by_one(with_depth):
    half_height, volume, peak, bars, smallest = 2.0, 600.0, 160.0, 40_000, 100.0
    rng = np.random.default_rng(11)
    bar = np.repeat(np.arange(bars), rng.poisson(volume / 150 * np.exp((180 - smallest) / 60), bars))
    size = smallest + rng.exponential(60, len(bar))
    depth = rng.uniform(0, half_height, len(bar))

    # Paris's law in closed form: a penny grows to 1 mm, or to 0.8 of its depth and then on as a half penny.
    def to_grow(factor, first, last):
        drive = factor * 2 * peak * (1 - depth / half_height) * np.sqrt(np.pi)
        return np.maximum(2 * (first**-0.5 - last**-0.5) / (1e-11 * drive**3), 0)

    radius, turn = size * 1e-6 / np.sqrt(np.pi), 0.8e-3 * depth if with_depth else np.inf
    lives = to_grow(0.66567, radius, np.minimum(turn, 1e-3)) + to_grow(0.72768, np.maximum(radius, turn) * 2**0.5, 1e-3)

    depths = (np.arange(2000) + 0.5) / 2000 * half_height
    part = Component(
        replace(CUT_OFF, short_crack=None),
        volume_mm3=volume / 2000,
        stress_amplitude=peak * (1 - depths / half_height),
        depth_mm=depths if with_depth else None,
    )
    for cycles in (1e5, 1.5e5, 2e5):
        assert not np.any(lives[size < smallest + 1] < cycles), "smaller defects than were simulated would matter"
        failed = len(np.unique(bar[lives < cycles]))
        assert stats.binomtest(failed, bars, part.failure_probability(cycles)).pvalue > 0.01


def test_the_bound_on_a_graded_part_holds_as_often_as_it_claims():
    rng = np.random.default_rng(12)
    model = fk.probabilistic.Tiryakioglu(PORES, coefficient=3e18, exponent=4.4)
    truth = Component(model, **mesh(50)).failure_probability(2e5)
    fitted = (replace(model, gumbel=fit_gumbel(rng.gumbel(180, 60, 10), volume_mm3=150).model) for _ in range(300))
    holds = [Component(one, **mesh(50)).failure_probability_bound(2e5, confidence=0.9) >= truth for one in fitted]
    assert stats.binomtest(sum(holds), 300, 0.9).pvalue > 0.01


@pytest.mark.parametrize(
    "ask",
    [
        lambda part: part.failure_probability(1e7),
        lambda part: part.failure_probability_bound(1e7),
        lambda part: part.life(),
        lambda part: part.load_factor(1e7),
        lambda part: part.load_factor_bound(1e7, failure_probability=0.5),
    ],
)
def test_a_hot_spot_too_small_to_hold_a_defect_does_not_pass_for_safe(ask):
    notch = Component(MODEL, volume_mm3=0.01, stress_amplitude=3 * SHORT.plain_fatigue_limit)
    with pytest.warns(fk.ValidityWarning, match="clean surface are not counted"):
        ask(notch)


def test_a_mesh_that_misses_the_surface_layer_warns():
    def plate(layers):
        depth = (np.arange(layers) + 0.5) * 5 / layers
        return Component(MODEL, volume_mm3=5000 / layers, stress_amplitude=80, depth_mm=depth)

    with pytest.warns(fk.ValidityWarning, match="too coarse"):
        coarse = plate(3).failure_probability(np.inf)
    assert plate(300).failure_probability(np.inf) > 10 * coarse


def test_a_million_elements_need_memory_in_proportion_to_the_table():
    table = mesh(1_000_000)
    Component(MODEL, **mesh(200)).failure_probability(1e5)
    tracemalloc.start()
    share = Component(MODEL, **table).failure_probability(1e5)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert 0 < share < 1
    assert peak < 10 * sum(column.nbytes for column in table.values())


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"model": replace(MODEL, gumbel=Gumbel(180, 60))}, "no reference volume"),
        ({"volume_mm3": [1, -1]}, "volume_mm3 .* -1 at position 1"),
        ({"stress_amplitude": [-5, 1]}, "stress_amplitude .* -5 at position 0"),
        ({"stress_amplitude": [1, np.nan]}, "nan at position 1"),
        ({"stress_amplitude": [1, 2, 3]}, "lengths do not match"),
        ({"stress_amplitude": [], "volume_mm3": []}, "empty"),
        ({"stress_ratio": [0.1, -1]}, "ratios disagree"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(fk.InputError, match=message):
        Component(**{"model": MODEL, "volume_mm3": [1, 1], "stress_amplitude": [100, 90]} | change)
