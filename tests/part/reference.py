"""Models for the tests. PORES has two in each mm³, and an independent calculation gave its results in a plate."""

from dataclasses import replace

import numpy as np

import fatiguekit as fk

PORES = fk.probabilistic.DefectLife(
    fk.probabilistic.Gumbel(20 + 25 * np.log(200), 25, volume_mm3=100),
    fk.crack_growth.HartmanSchijve(2.8e-10, 2.1, 4.5, 60),
    location="internal",
    stress_ratio=0.1,
    final_mm=2,
    short_crack=fk.defects.ElHaddad(300, 4.5, stress_ratio=0.1),
)
POWER_LAW = fk.probabilistic.Tiryakioglu(
    fk.probabilistic.Gumbel(180, 85, volume_mm3=150), coefficient=3e18, exponent=4.4
)
WEIBULL = fk.sn.Basquin.from_point(300, 1e6, slope=8, log10_life_std=0.2, distribution="weibull")
# Of its strength. The deviation of ln life is π / (√6 shape).
WEIBULL_MODULUS = 8 * np.pi / (np.sqrt(6) * 0.2 * np.log(10))
CYCLES = 2e5


def critical_at_250_um(population):
    """A model in which a defect of 250 µm lasts CYCLES at 100 MPa, and the critical size goes with stress^-4."""
    unscaled = fk.probabilistic.Tiryakioglu(population, coefficient=1e15, exponent=4)
    return replace(unscaled, coefficient=1e15 * CYCLES / unscaled.life_from_defects(100, 250))
