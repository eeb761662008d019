from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import fatiguekit as fk
from fatiguekit.damage import Goodman, Walker, equivalent_range, miner, rainflow, under_spectrum

LINE = fk.sn.Basquin.from_point(100, 1e6, slope=5, log10_life_std=0.2)
BLOCKS = [fk.Block(1, stress_amplitude=200), fk.Block(999, stress_amplitude=100)]
HISTORY = np.random.default_rng(1).normal(30, 50, 300)


def test_on_a_straight_line_the_spectrum_shifts_the_curve_and_keeps_its_scatter():
    model, gain = under_spectrum(LINE, BLOCKS), 1000 / (1 + 999 / 2**5)
    assert model.life(100) == pytest.approx(1e6 * gain)
    assert model.strength(1e6) == pytest.approx(100 * gain**0.2)
    assert model.failure_probability(100, 1e5 * gain) == pytest.approx(stats.norm.cdf(-1 / 0.2))


@pytest.mark.parametrize("mean_stress", ["ignore", "swt", Walker(0.7), Goodman(900)], ids=str)
@pytest.mark.parametrize("scale", [0.7, 2])
def test_it_is_miners_sum_of_the_scaled_history(mean_stress, scale):
    curve = replace(LINE, stress_ratio=0.1).with_knee(cycles=2e6, below_knee="haibach")
    model = under_spectrum(curve, rainflow(HISTORY, residue="repeat"), mean_stress=mean_stress)
    scaled = rainflow(scale * HISTORY, residue="repeat")
    summed = miner(scaled, curve, mean_stress=mean_stress, failure_probability=0.1)
    assert model.life(scaled.amplitude.max(), failure_probability=0.1) == pytest.approx(summed.cycles_to_failure)
    assert model.spectrum._stress_max(scaled.amplitude.max()) == pytest.approx(scale * HISTORY.max())


def test_the_fatigue_limit_is_where_the_largest_cycle_reaches_the_curves():
    model = under_spectrum(LINE.with_knee(stress_amplitude=100, below_knee="cutoff"), BLOCKS)
    assert model.strength([1e12, np.inf]) == pytest.approx([100, 100])
    assert model.life([99, 150]).tolist() == [np.inf, pytest.approx(1000 * 1e6 / 1.5**5)]
    assert model.failure_probability([0, 100], np.inf) == pytest.approx([0, 0.5])
    assert under_spectrum(LINE, BLOCKS).strength(np.inf) == 0


def test_a_mean_beyond_the_tensile_strength_fails_at_once_and_does_not_stop_a_search():
    model = under_spectrum(LINE, fk.Block(1, stress_amplitude=1, stress_mean=1), mean_stress=Goodman(500))
    assert model.life(500) == 0
    assert model.strength(1e6) == pytest.approx(1 / (1 / 100 + 1 / 500))


def test_a_spectrum_keeps_its_shape_only():
    table = {"range": [8, 16, 8, 50], "mean": [2, 0, 2, 0], "count": [1, 1, 2, 0]}
    spectrum = under_spectrum(LINE, table, mean_stress="swt").spectrum
    assert spectrum == fk.damage.Spectrum([1, 0.5], [0, 0.25], [1, 3], mean_stress="swt")
    assert spectrum._shares.tolist() == [0.25, 0.75]
    assert spectrum._equivalent_amplitudes([[100]], -1) == pytest.approx(np.array([[[100, np.sqrt(75 * 50)]]]))


def test_means_that_were_passed_over_and_a_lost_residue_warn():
    with pytest.warns(fk.AssumptionWarning, match="mean stresses"):
        under_spectrum(replace(LINE, stress_ratio=0), BLOCKS)
    with pytest.warns(fk.AssumptionWarning, match="residue"):
        under_spectrum(LINE, rainflow(HISTORY, residue="discard"), mean_stress="swt")


class Growing(fk.sn.Basquin):
    def _under_spectrum(self, spectrum):
        return fk.sn.Basquin.from_point(200, 5e4, slope=5)


def test_a_model_that_grows_a_crack_answers_for_itself_and_miner_says_so():
    model = Growing(LINE.coefficient, LINE.exponent)
    assert under_spectrum(model, BLOCKS).life(200) == pytest.approx(5e4)
    with pytest.warns(fk.ValidityWarning, match="failure in 50,.*under_spectrum"):
        miner(BLOCKS, model)


@pytest.mark.parametrize(
    "table",
    [
        {"range": [400, 200], "mean": [200, 100], "count": [1, 32]},
        pd.DataFrame({"Stress amplitude [MPa]": [200, 100], "R": 0, "Cycles": [1, 32]}, index=[5, 5]),
    ],
)
def test_miner_takes_a_table(table):
    assert miner(table, replace(LINE, stress_ratio=0)).damage == pytest.approx(64e-6)


def test_miner_takes_the_frames_of_its_own_results():
    cycles = rainflow(HISTORY)
    summed = miner(cycles, LINE, mean_stress="swt")
    for frame in (cycles.to_frame(), summed.to_frame()):
        assert miner(frame, LINE, mean_stress="swt").damage == pytest.approx(summed.damage)


def test_a_mean_under_another_header_is_not_passed_over_in_silence():
    with pytest.warns(fk.AssumptionWarning, match="Mittelwert"):
        miner({"range": [200], "Mittelwert": [100], "count": [1]}, LINE)


def test_the_equivalent_range_does_the_same_damage():
    cycles = rainflow(HISTORY)
    for slope, found in zip([3, 10], equivalent_range(cycles, slope=[3, 10], reference_cycles=1e7), strict=True):
        curve = fk.sn.Basquin.from_point(100, 1e6, slope=slope)
        assert 1e7 / curve.life(found / 2) == pytest.approx(miner(cycles, curve, mean_stress="ignore").damage)
    pulsating = fk.Block(8, stress_amplitude=1, stress_mean=3)
    assert equivalent_range(pulsating, slope=3, reference_cycles=1, mean_stress="swt") == pytest.approx(8)
    assert equivalent_range(rainflow([]), slope=3, reference_cycles=1) == 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: under_spectrum(LINE, rainflow([1, 1])), "no cycle"),
        (lambda: under_spectrum(LINE, HISTORY), "rainflow first"),
        (lambda: under_spectrum("line", BLOCKS), "LifeModel"),
        (lambda: under_spectrum(under_spectrum(LINE, BLOCKS), BLOCKS), "already"),
        (lambda: under_spectrum(replace(LINE, stress_ratio=10), BLOCKS, mean_stress="swt"), "needs tension"),
        (lambda: miner({"stress": [1], "count": [1]}, LINE), '"range" or "amplitude"'),
        (lambda: miner({"range": [1, 2, 3], "count": [1, 2]}, LINE), "lengths"),
        (lambda: miner({"range": [1, np.nan], "count": 1}, LINE), "position 1"),
        (lambda: miner({"range": [2], "amplitude": [2], "count": 1}, LINE), "not half"),
        (lambda: miner({"range": [2], "cycles": [2], "count": 1}, LINE), "Two columns"),
        (lambda: miner(rainflow(HISTORY).matrix(), LINE), "needs the columns"),
        (lambda: equivalent_range(BLOCKS, slope=-3, reference_cycles=1), "slope"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(fk.InputError, match=message):
        call()


def test_small_cycles_grow_a_crack_that_large_ones_started():
    model = fk.probabilistic.DefectLife(
        fk.probabilistic.Gumbel(20 + 25 * np.log(200), 25, volume_mm3=100),
        fk.crack_growth.HartmanSchijve(2.8e-10, 2.1, 4.5, 60),
        location="internal",
        stress_ratio=0.1,
        final_mm=2,
        short_crack=fk.defects.ElHaddad(300, 4.5, stress_ratio=0.1),
    )
    table = {"amplitude": [200, 150], "count": [1, 1000], "stress_ratio": 0.1}
    assert under_spectrum(model, table).life(200) / 1001 == pytest.approx(109_281, rel=0.01)
    with pytest.warns(fk.ValidityWarning, match="under_spectrum"):
        miner(table, model)
