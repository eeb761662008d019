from dataclasses import replace

import numpy as np
import pytest

import fatiguekit as fk
from fatiguekit.sn import Basquin

LINE = Basquin.from_point(50, 2e6, slope=3)
DETAIL = LINE.with_knee(cycles=5e6, below_knee=5).with_knee(cycles=1e8, below_knee="cutoff")
AT_KNEE = 50 * (2 / 5) ** (1 / 3)
AT_CUTOFF = AT_KNEE * (5 / 100) ** (1 / 5)


def test_a_second_knee_keeps_the_first():
    assert DETAIL.life([100, 25, 18]) == pytest.approx([2.5e5, 5e6 * (AT_KNEE / 25) ** 5, np.inf])
    assert DETAIL.strength([5e6, 1e8, np.inf]) == pytest.approx([AT_KNEE, AT_CUTOFF, AT_CUTOFF])
    assert DETAIL.life(AT_CUTOFF) == pytest.approx(1e8)


def test_knees_may_come_in_any_order_or_by_stress_and_are_saved(tmp_path):
    assert LINE.with_knee(cycles=1e8, below_knee="cutoff").with_knee(cycles=5e6, below_knee=5) == DETAIL
    by_stress = LINE.with_knee(cycles=5e6, below_knee=5).with_knee(stress_amplitude=AT_CUTOFF, below_knee="cutoff")
    assert by_stress.further_knees[0][0] == pytest.approx(1e8)
    fk.save(DETAIL, tmp_path / "a.json")
    assert fk.load(tmp_path / "a.json") == DETAIL


def test_a_knee_replaces_one_that_cannot_stand_with_it():
    assert DETAIL.with_knee(cycles=5e6, below_knee=7) == replace(DETAIL, below_knee=7)
    assert DETAIL.with_knee(cycles=1e6, below_knee="cutoff") == LINE.with_knee(cycles=1e6, below_knee="cutoff")
    with pytest.warns(fk.AssumptionWarning, match="beyond the cut-off"):
        assert DETAIL.with_knee(cycles=1e9, below_knee=22).further_knees == ((1e9, 22),)


@pytest.mark.parametrize("seed", range(5))
def test_any_knees_give_straight_pieces_and_methods_that_invert_each_other(seed):
    rng = np.random.default_rng(seed)
    lives, slopes = np.sort(10 ** rng.uniform(4, 9, 4)), np.sort(rng.uniform(3, 25, 4))
    curve = replace(LINE, log10_life_std=0.2)
    for cycles, slope in zip(lives, slopes, strict=True):
        curve = curve.with_knee(cycles=cycles, below_knee=slope)
    corners = np.append(lives, 1e11)
    assert -np.diff(np.log(corners)) / np.diff(np.log(curve.strength(corners))) == pytest.approx(slopes)
    cycles, share = 10 ** rng.uniform(3, 11, 50), rng.uniform(size=50)
    stress = curve.strength(cycles, failure_probability=share)
    assert curve.life(stress, failure_probability=share) == pytest.approx(cycles)
    assert curve.failure_probability(stress, cycles) == pytest.approx(share)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: replace(LINE, further_knees=[(1e8, 5)]), "follow a first"),
        (lambda: replace(DETAIL, further_knees=[(1e6, 9)]), "ever longer"),
        (lambda: replace(DETAIL, below_knee="cutoff"), "no knee can follow"),
        (lambda: replace(DETAIL, further_knees=(1e8, 9)), "pairs"),
        (lambda: replace(DETAIL, further_knees=None), "pairs"),
    ],
)
def test_impossible_knees_are_refused(build, message):
    with pytest.raises(fk.InputError, match=message):
        build()
