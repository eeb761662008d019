"""A plate with a hole and a turbine disk, against calculations that do not use this package."""

from dataclasses import replace

import numpy as np
import pytest

import fatiguekit as fk
from fatiguekit.part import Part
from tests.part.meshes import ring
from tests.part.reference import PORES

pytestmark = pytest.mark.filterwarnings("ignore:At the peak stress a defect")


def plate(outside, elements, model=PORES, **options):
    mesh = fk.read_mesh(outside / "meshes" / f"plate_{elements}.frd", length_unit="mm", stress_unit="MPa")
    return Part(mesh, model, stress_amplitude=0, symmetry="xyz", **options)


@pytest.mark.parametrize(
    ("elements", "options", "probability", "load_factor"),
    [
        (552, {}, 0.1522, 0.3730),
        (72, {}, 0.1256, 0.3786),
        (552, {"static_stress": 1, "mean_stress": fk.damage.Walker(0.6)}, 0.1852, 0.3608),
    ],
)
def test_the_plate_on_its_own_mesh(outside, elements, options, probability, load_factor):
    part = plate(outside, elements, **options)
    assert part.failure_probability(1e6, load_factor=0.55) == pytest.approx(probability, rel=0.01)
    assert part.load_factor(1e6, failure_probability=1e-4) == pytest.approx(load_factor, rel=0.001)


BLOCKS = [fk.Block(count, stress_amplitude=size, stress_mean=size * 11 / 9) for count, size in [(1, 1), (1000, 0.6)]]


@pytest.mark.parametrize(
    ("model", "cycles", "load_factor"),
    [
        (replace(PORES, log10_strength_std=0.03), 1e6, 0.3497),
        (replace(PORES, log10_life_std=0.25), 1e6, 0.3679),
        (fk.damage.under_spectrum(PORES, BLOCKS), 1001e4, 0.5582),
    ],
)
def test_the_plate_against_a_converged_mesh(outside, model, cycles, load_factor):
    part = plate(outside, 552, model)
    assert part.load_factor(cycles, failure_probability=1e-4) == pytest.approx(load_factor, rel=0.005)


def test_the_faa_ring_disk(outside):
    bore, rim, poisson = 300, 425, 0.361

    def amplitude(r):
        shape = bore**2 + rim**2 + (bore * rim / r) ** 2 - (1 + 3 * poisson) / (3 + poisson) * r**2
        spin = (3 + poisson) / 8 * 4450e-12 * (6800 * np.pi / 30) ** 2 * shape
        return (spin + 50 * rim**2 * (1 + (bore / r) ** 2) / (rim**2 - bore**2)) / 2

    table = outside / "defects" / "hard_alpha_exceedance.csv"
    square_mils, count = np.loadtxt(table, delimiter=",", skiprows=1, unpack=True)
    million_pounds_mm3 = 1e6 / 279.31 * np.pi * (rim**2 - bore**2) * 100
    model = fk.probabilistic.DefectLife(
        fk.probabilistic.Exceedance(25.4 * np.sqrt(square_mils), count, volume_mm3=million_pounds_mm3),
        fk.crack_growth.Paris(9.25e-13, 3.87, toughness=64.5),
        location="internal",
        stress_ratio=0,
        internal_factor=0.47818,
        surface_factor=0.63690,
    )
    disk = Part(ring("hexahedron20", (5, 6, 2), (bore, rim), 50, amplitude), model, stress_amplitude=0, symmetry="xyz")
    assert 2 * amplitude(bore) == pytest.approx(574.22, abs=0.01)
    assert disk.failure_probability(20_000) / 20_000 == pytest.approx(1.502e-9, rel=0.01)
