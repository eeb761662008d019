"""Populations that borrow one fit's crack growth."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import fatiguekit as fk
from fatiguekit.probabilistic import Gumbel, Tiryakioglu, Uncertainty

CORNERS = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]]
CUBE = fk.part.Mesh(5.0 * np.array(CORNERS), {"hexahedron": [list(range(8))]})
DOUBT = Uncertainty(["life"], 0.3 * stats.norm.ppf((np.arange(1000)[:, None] + 0.5) / 1000))
MODEL = Tiryakioglu(Gumbel(180, 40, volume_mm3=100), coefficient=3e18, exponent=4.4, log10_life_std=0.1)


def part(models):
    return fk.part.Part(CUBE, models, stress_amplitude=np.tile([200.0, 0, 0, 0, 0, 0], (8, 1)))


def test_populations_of_one_fit_err_together():
    pores = replace(MODEL, uncertainty=DOUBT)
    both = part([pores, replace(pores, gumbel=Gumbel(170, 45, volume_mm3=100))])
    with pytest.warns(fk.AssumptionWarning, match="exact.*the population of model 2"):
        bound = both.life_bound(failure_probability=1e-3)
    # Every life is off by the same lognormal factor, so the bound is that factor's quantile.
    assert bound / both.life(failure_probability=1e-3) == pytest.approx(np.exp(0.3 * stats.norm.ppf(0.05)), rel=0.02)


def test_a_part_prints_a_short_line_for_each_model():
    line = str(part(MODEL)).splitlines()[1]
    assert line.startswith("  Tiryakioglu of Gumbel(loc_um=180")
    assert "None" not in line
