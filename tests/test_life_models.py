"""What must hold for every life model, a user's own included."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import fatiguekit as fk
from fatiguekit.crack_growth import HartmanSchijve, Paris
from fatiguekit.probabilistic import DefectLife, Gumbel, Tiryakioglu


class Own(fk.LifeModel):
    stress_ratio = -1.0

    def life(self, stress_amplitude, *, failure_probability=0.5):
        with np.errstate(divide="ignore", over="ignore"):
            return 1e6 * (100 / np.asarray(stress_amplitude)) ** 5 * np.exp(0.4 * stats.norm.ppf(failure_probability))


PORES = Gumbel(180, 40)
STEEL = fk.Material("steel", youngs_modulus=205_000, poisson_ratio=0.3)
LINE = fk.sn.Basquin.from_point(200, 1e6, slope=5, log10_life_std=0.2)
FEW = {"degrees_of_freedom": 20, "pivot_stress_amplitude": 300, "log10_life_error": 0.05, "slope_error": 0.2}
KNEE = fk.sn.SmoothKnee(17, 5, log10_life_std=0.2, knee_cycles=3e6, knee_width=2)
SCATTERED = Tiryakioglu(PORES, coefficient=3e18, exponent=4.4, log10_life_std=0.2)
DOUBT = fk.probabilistic.Uncertainty(["life", "loc", "scale"], np.random.default_rng(0).normal(0, 0.1, (20, 3)))
MODELS = {
    "Basquin": LINE,
    "Basquin, Weibull": LINE.with_scatter(weibull_shape=2),
    "Basquin, Haibach": LINE.with_knee(cycles=1e5, below_knee="haibach"),
    "Basquin, no scatter": fk.sn.Basquin(900, -0.1),
    "Basquin, predictive": fk.sn.BasquinPredictive(LINE, **FEW),
    "Basquin, Weibull, predictive": fk.sn.BasquinPredictive(LINE.with_scatter(weibull_shape=8), **FEW),
    "random fatigue limit, predictive": fk.sn.RandomFatigueLimitPredictive(
        [[30, -3.5, 0.3, 4.8, 0.05], [36, -4.5, 0.4, 4.3, 0.1]]
    ),
    "Tanaka-Mura, predictive": fk.initiation.TanakaMuraPredictive(
        fk.initiation.TanakaMura(4e4, 3.8e5, 150), log10_life_scale=0.2, degrees_of_freedom=20
    ),
    "Basquin under a spectrum": fk.damage.under_spectrum(
        LINE.with_knee(cycles=1e5, below_knee="haibach"), {"amplitude": [1, 0.6], "count": [1, 30]}
    ),
    "random fatigue limit": fk.sn.RandomFatigueLimit(
        30, -3.5, ln_life_scale=0.3, ln_limit_loc=4.8, ln_limit_scale=0.05
    ),
    "weakest link": fk.part.WeakestLink(fk.sn.Basquin.from_point(200, 1e6, slope=5, log10_life_std=0.2), area_mm2=250),
    "smooth knee": KNEE,
    "smooth knee, growing scatter": fk.sn.SmoothKnee(
        15, 4, log10_life_std=0.2, threshold_amplitude=90, scatter_growth=9
    ),
    "smooth knee, predictive": fk.sn.SmoothKneePredictive(
        [19, 21],
        [5, 6],
        log10_life_std=[0.2, 0.3],
        knee_cycles=[1e9, np.inf],
        knee_width=[2, 1],
        threshold_amplitude=[0, 40],
        scatter_growth=[1, 3],
        growth_cycles=[1e6, 2e5],
        weight=[1, 3],
    ),
    "competing modes": fk.sn.CompetingModes({"surface": KNEE, "internal": LINE}),
    "Tanaka-Mura": fk.initiation.TanakaMura.inclusion(STEEL, fracture_energy=3.8e5, fatigue_limit=150, inclusion_um=9),
    "Tiryakioglu": Tiryakioglu(PORES, coefficient=3e18, exponent=4.4, initiation_cycles=500),
    "Tiryakioglu with scatter": SCATTERED,
    "Tiryakioglu, predictive": fk.probabilistic.DefectPredictive(replace(SCATTERED, uncertainty=DOUBT)),
    "DefectLife in a gauge, with both scatters": DefectLife(
        PORES,
        Paris(1e-11, 3),
        location="internal",
        stress_ratio=0.1,
        final_mm=2,
        gauge_diameter_mm=6,
        log10_life_std=0.1,
        log10_strength_std=0.02,
    ),
    "DefectLife, Paris": DefectLife(PORES, Paris(1e-11, 3), location="surface", stress_ratio=0.1, final_mm=2),
    "DefectLife, short crack": DefectLife(
        PORES,
        HartmanSchijve(2.8e-10, 2.1, 4, 60),
        location="internal",
        stress_ratio=0.1,
        short_crack=fk.defects.ElHaddad(300, 4, stress_ratio=0.1),
    ),
    "a user's own": Own(),
}
each_model = pytest.mark.parametrize("model", MODELS.values(), ids=list(MODELS))
each_built_in = pytest.mark.parametrize("model", list(MODELS.values())[:-1], ids=list(MODELS)[:-1])


@each_model
def test_the_three_methods_invert_each_other_and_life_falls_as_stress_rises(model):
    rng = np.random.default_rng(0)
    stress = np.sort(rng.uniform(200, 500, 40))
    share = 10 ** rng.uniform(-12, -0.05, 40) if model.has_scatter else 0.5
    lives = model.life(stress, failure_probability=share)
    assert model.strength(lives, failure_probability=share) == pytest.approx(stress, rel=1e-6)
    assert np.all(np.diff(model.life(stress)) < 0)
    if model.has_scatter:
        assert model.failure_probability(stress, lives) == pytest.approx(share, rel=1e-5, abs=0)
    else:
        with pytest.raises(fk.InputError, match="no scatter"):
            model.life(300, failure_probability=0.1)


@each_model
def test_miner_and_the_plot_work_with_it(model):
    block = fk.Block(1000, stress_amplitude=300, stress_mean=300 * (1 + model.stress_ratio) / (1 - model.stress_ratio))
    assert fk.damage.miner([block], model).damage == pytest.approx(1000 / model.life(300))
    assert fk.plotting.sn_diagram(model=model).lines


@each_built_in
def test_it_broadcasts_checks_its_input_and_pickles(model):
    assert type(model.life(300)) is float
    assert model.life([[300], [400]], failure_probability=[0.5, 0.5, 0.5]).shape == (2, 3)
    assert model.life(0) == np.inf
    assert model.life([]).shape == (0,)
    assert pickle.loads(pickle.dumps(model)) == model
    with pytest.raises(fk.InputError, match="stress_amplitude"):
        model.life(np.nan)
    with pytest.raises(fk.InputError, match="fraction"):
        model.strength(1e6, failure_probability=10)
