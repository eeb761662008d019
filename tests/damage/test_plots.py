import matplotlib.pyplot as plt
import numpy as np
import pytest

import fatiguekit as fk
from fatiguekit import damage
from tests.damage.materials import MAN_TEN
from tests.damage.strain.test_fits import block_tests, strain_tests

CURVE, STEEL = damage.RambergOsgood.from_material(MAN_TEN), damage.StrainLife.from_material(MAN_TEN)
HISTORY = np.random.default_rng(0).normal(0, 300, 200)


@pytest.mark.parametrize(
    "make",
    [
        lambda: damage.rainflow(HISTORY),
        lambda: damage.notch_loops(HISTORY, CURVE),
        lambda: damage.measured_loops(HISTORY / 2e5, HISTORY),
        lambda: damage.miner(damage.notch_loops(HISTORY, CURVE), STEEL),
        lambda: damage.fit_strain_life(strain_tests()),
        lambda: damage.fit_ramberg_osgood(strain_tests()),
        lambda: damage.fit_swt_curve(block_tests(0.2, 2e4)[0]),
    ],
)
def test_a_plot_draws_on_the_given_axes_alone(make):
    figure, (first, second) = plt.subplots(1, 2)
    assert make().plot(second) is second
    figure.canvas.draw()
    assert second.has_data()
    assert not first.has_data()
    assert "[" in second.get_ylabel()
    assert len(plt.get_fignums()) == 1


def test_a_drawn_loop_encloses_its_energy():
    loops = damage.strain_loops([0.01, -0.004], CURVE)
    strain, stress = (values[np.isfinite(values)] for values in loops.plot().lines[0].get_data())
    assert np.diff(strain) @ (stress[1:] + stress[:-1]) / 2 == pytest.approx(loops.energy_density[0], rel=0.005)


def test_the_bars_are_the_shares_of_damage_and_cycles():
    blocks = [fk.Block(1, stress_amplitude=200), fk.Block(96, stress_amplitude=100)]
    ax = damage.miner(blocks, fk.sn.Basquin.from_point(100, 1e6, slope=5)).plot()
    assert [bar.get_height() for bar in ax.patches] == pytest.approx([25, 75, 100 / 97, 9600 / 97])


def test_simulated_tests_are_called_so_in_the_legend():
    assert "steel (simulated)" in damage.fit_strain_life(strain_tests()).plot().get_legend_handles_labels()[1]
