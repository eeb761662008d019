from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import fatiguekit as fk
from fatiguekit.damage import SWT, Gerber, Goodman, Morrow, Walker, under_spectrum
from fatiguekit.part import Part, WeakestLink
from fatiguekit.part.loading import on_planes
from tests.part.meshes import along_x, block
from tests.part.reference import POWER_LAW, WEIBULL

pytestmark = pytest.mark.filterwarnings("ignore:At the peak stress a defect")
CUBE = block(counts=(1, 1, 1), size=150 ** (1 / 3))
TURN = Rotation.from_rotvec([0.3, -0.8, 0.5]).as_matrix()


def turned(*principal):
    """The same tensor at every node, askew to the axes."""
    return np.tile((TURN @ np.diag(principal) @ TURN.T)[[0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]], (8, 1))


def test_the_static_stress_on_each_plane_is_that_along_the_eigenvector():
    amplitude, static = np.random.default_rng(0).normal(size=(2, 300, 6)) * np.reshape([100, 300], (2, 1, 1))
    square = [[0, 3, 5], [3, 1, 4], [5, 4, 2]]
    normals = np.linalg.eigh(amplitude[:, square])[1][..., [2, 0]]
    expected = np.einsum("nip,nij,njp->pn", normals, static[:, square], normals)
    np.testing.assert_allclose(on_planes(amplitude, static)[2:], expected, atol=0.5)


@pytest.mark.parametrize(
    ("amplitude", "static", "ratio", "expected"),
    [
        ((100, 20, 0), (150, 900, 0), -1, np.sqrt(250 * 100)),
        ((100, 100, 0), (-50, 150, 0), -1, np.sqrt(250 * 100)),
        ((30, 0, -100), (0, 0, 0), -1, 100),
        ((30, 0, -100), (0, 0, 0), 0, np.sqrt(60 * 30)),
        ((30, 0, -100), (0, 0, 250), 0, np.sqrt(250 * 100)),
        ((0, 0, -100), (0, 0, 0), 10, np.sqrt(2000 / 9 * 100)),
        ((100, 0, 0), (-120, 0, 0), -1, 0),
    ],
)
def test_the_worse_of_the_two_planes_counts(amplitude, static, ratio, expected):
    options = {"static_stress": turned(*static), "stress_ratio": ratio, "mean_stress": "swt"}
    part = Part(CUBE, POWER_LAW, stress_amplitude=turned(*amplitude), **options)
    assert part.equivalent_amplitudes() == pytest.approx([expected], rel=1e-3, abs=0.01)


@pytest.mark.parametrize("correction", [SWT(), Walker(0.7), Goodman(900), Morrow(1400), Gerber(900)])
def test_the_load_factor_leaves_the_static_stress_alone(correction):
    options = {"static_stress": along_x([120] * 8), "stress_ratio": 0, "mean_stress": correction}
    amplitude = 100 * Part(CUBE, POWER_LAW, stress_amplitude=0, **options).load_factor(1e6, failure_probability=0.01)
    expected = POWER_LAW.strength(1e6, failure_probability=0.01)
    assert correction.equivalent_amplitude(amplitude, amplitude + 120) == pytest.approx(expected, rel=1e-5)


def test_a_mean_beyond_the_strength_is_warned_of():
    part = Part(CUBE, POWER_LAW, stress_amplitude=0, static_stress=along_x([950] + [0] * 7), mean_stress=Goodman(900))
    with pytest.warns(fk.ValidityWarning, match="reaches the strength"):
        part.failure_probability(1e4)


def test_a_partly_reversed_load_opens_the_compressed_side_by_swt():
    model = replace(POWER_LAW, stress_ratio=-0.25)
    with pytest.warns(fk.AssumptionWarning, match="SWT was used"):
        part = Part(CUBE, model, stress_amplitude=turned(10, 0, -100))
    assert part.equivalent_amplitudes() == pytest.approx([50])
    assert Part(CUBE, model, stress_amplitude=turned(100, 0, -30)).equivalent_amplitudes() == pytest.approx([100])


def test_models_at_different_ratios_each_get_their_own_amplitude():
    models = [POWER_LAW, replace(POWER_LAW, stress_ratio=0)]
    part = Part(CUBE, models, stress_amplitude=0, stress_ratio=0, mean_stress="swt")
    survivals = 1 - POWER_LAW.failure_probability([150, 150 * np.sqrt(2)], 3e5)
    assert part.failure_probability(3e5, load_factor=1.5) == pytest.approx(1 - survivals.prod(), rel=1e-5)


@pytest.mark.parametrize("model", [POWER_LAW, WeakestLink(WEIBULL, volume_mm3=150)], ids=["defects", "curve"])
@pytest.mark.parametrize("correction", [Walker(0.6), Goodman(900)])
@pytest.mark.parametrize(("sign", "static"), [(1, 0), (-1, 0), (1, 150)])
def test_each_level_of_a_spectrum_gets_its_local_mean(model, correction, sign, static):
    counts, amplitudes, means = np.array([1, 30, 900]), np.array([1, 0.6, 0.3]), np.array([0.4, -0.2, 0.25])
    blocks = [fk.Block(n, stress_amplitude=a, stress_mean=m) for n, a, m in zip(counts, amplitudes, means, strict=True)]
    options = {"static_stress": along_x([static] * 8)} if static else {}
    spectrum = under_spectrum(model, blocks, mean_stress=correction)
    part = Part(CUBE, spectrum, stress_amplitude=along_x([200 * sign] * 8), **options)
    lives = model.life(
        correction.equivalent_amplitude(200 * amplitudes, 200 * sign * means + static), failure_probability=0.1
    )
    assert part.life(failure_probability=0.1) == pytest.approx(931 / (counts / lives).sum(), rel=0.01)


def test_a_long_count_under_a_static_stress_keeps_its_damage():
    history = np.random.default_rng(0).normal(0.3, 1, 2000)
    count = fk.damage.rainflow(history)
    scale = 200 / (np.ptp(history) / 2)
    spectrum = under_spectrum(POWER_LAW, count, mean_stress="swt")
    part = Part(CUBE, spectrum, stress_amplitude=0, static_stress=0)
    local = under_spectrum(POWER_LAW, fk.damage.rainflow(history * scale + 100), mean_stress="swt")
    assert part.life(failure_probability=0.1, load_factor=2) == pytest.approx(
        local.life(200, failure_probability=0.1), rel=0.03
    )
    with pytest.raises(fk.InputError, match="leave out stress_ratio"):
        replace(part, stress_ratio=0.1)
