import math
import pickle
from dataclasses import fields

import numpy as np
import pandas as pd
import pytest
from pytest import approx  # noqa: PT013

import fatiguekit as fk
from fatiguekit import crack_growth as cg

NASGRO = {"threshold_exponent": 1, "toughness_exponent": 1, "constraint_factor": 2}
LAWS = [
    cg.Paris(1e-11, 3, delta_k_threshold=2, toughness=50),
    cg.Walker(1e-11, 3, 0.6, delta_k_threshold=2, toughness=50),
    cg.Forman(1e-9, 2.7, 50),
    cg.HartmanSchijve1970(1e-9, 2.7, 2, 50),
    cg.HartmanSchijve(3.3e-9, 1.85, 1.8, 31.1),
    cg.Nasgro(6.35e-10, 2.5, 0.8, 35.16, threshold_coefficient=2.2, intrinsic_crack_mm=0, **NASGRO),
    cg.RateTable([2, 5, 30], [1e-10, 1e-8, 1e-5]),
    cg.RateTable([[2, 1.5], [5, 4], [30, 15]], [1e-10, 1e-8, 1e-5], stress_ratios=[0, 0.8]),
]
each_law = pytest.mark.parametrize("law", LAWS, ids=lambda law: type(law).__name__)


def test_closed_form_laws_give_their_equations():
    assert LAWS[0].rate(10, 0.5) == approx(1e-8, rel=1e-12, abs=0)
    assert LAWS[1].rate(10, 0.5) == approx(1e-11 * (20 * 0.5**0.6) ** 3, rel=1e-12, abs=0)
    assert LAWS[2].rate(10, 0.5) == approx(1e-9 * 10**2.7 / 15, rel=1e-12, abs=0)
    assert LAWS[3].rate(10, 0.5) == approx(1e-9 * 8**2.7 / 15, rel=1e-12, abs=0)
    assert LAWS[4].delta_kappa(10, 0.5) == approx(8.2 / math.sqrt(1 - 20 / 31.1))


def test_nasgro_meets_its_check_values():
    law = LAWS[5]
    assert law.opening_ratio([-1, 0.1, 0.5]) == approx([0.243756, 0.342172, 0.548066], abs=5e-7)
    assert law.onset_delta_k(0.5) == approx(0.432434, abs=5e-7)
    assert law.rate(6.6, 0.5) == approx(8.25816e-8, abs=5e-14)
    assert cg.Nasgro(6.35e-10, 2.5, 0, 35.16, **NASGRO).rate(6.6, 0) == approx(3.26684e-8, abs=5e-14)


def test_nasgro_ignores_compression_beyond_its_lowest_ratio():
    k_max = np.array([0.1, 1, 5, 30])
    np.testing.assert_allclose(LAWS[5].rate(11 * k_max, -10), LAWS[5].rate(3 * k_max, -2), rtol=1e-12)


def test_nasgro_takes_its_own_threshold_coefficient_below_zero():
    law = cg.Nasgro(1e-10, 3, 3, 60, threshold_coefficient=2, threshold_coefficient_negative=1, **NASGRO)
    assert law.onset_delta_k(-1) == approx(3)  # the power 1 + Cth R is zero


@each_law
@pytest.mark.parametrize("ratio", [0, 0.3, 0.8])
def test_rate_rises_from_zero_at_the_threshold_to_infinity_at_fracture(law, ratio):
    onset, fracture = law.onset_delta_k(ratio), law.fracture_delta_k(ratio)
    assert law.rate([0, onset, fracture, 2 * fracture], ratio).tolist() == [0, 0, np.inf, np.inf]
    rates = law.rate(np.linspace(onset + 1e-9, fracture - 1e-9, 200), ratio)
    assert rates[0] > 0
    assert rates[-1] < np.inf
    assert np.all(np.diff(rates) > 0)


@each_law
def test_limits_found_numerically_are_the_closed_forms(law):
    class Own(cg.GrowthLaw):
        def rate(self, delta_k, stress_ratio):
            return law.rate(delta_k, stress_ratio)

    ratios = np.array([[0.5, 0.1], [0.1, 0.0]])
    np.testing.assert_allclose(Own().onset_delta_k(ratios), law.onset_delta_k(ratios), rtol=1e-13)
    np.testing.assert_allclose(Own().fracture_delta_k(ratios), law.fracture_delta_k(ratios), rtol=1e-13)


@each_law
def test_laws_broadcast_and_are_values(law, tmp_path):
    assert type(law.rate(6, 0)) is float
    assert law.rate(pd.Series([6, 7], index=[5, 2]), [[0], [0.1], [0.2]]).shape == (3, 2)
    assert pickle.loads(pickle.dumps(law)) == law
    assert hash(type(law)(**{field.name: getattr(law, field.name) for field in fields(law)})) == hash(law)
    fk.save(law, tmp_path / "law.json")
    assert fk.load(tmp_path / "law.json") == law


def test_a_negative_ratio_asks_which_range_is_meant():
    with pytest.raises(fk.InputError, match="k_range"):
        cg.Paris(1e-11, 3).rate(10, -1)


def test_delta_k_is_in_the_laws_own_range():
    full, tensile = (cg.HartmanSchijve(1e-9, 2, 2, 40, k_range=kind) for kind in ("full", "tensile"))
    assert full.rate(10, -1) == approx(64e-9 / (1 - 5 / 40), rel=1e-12, abs=0)
    assert tensile.rate(10, -1) == approx(64e-9 / (1 - 10 / 40), rel=1e-12, abs=0)
    assert (full.fracture_delta_k(-1), tensile.fracture_delta_k(-1)) == (80, 40)


@pytest.mark.parametrize(
    ("kind", "constants", "options"),
    [
        (cg.Paris, (1e-10, 3.2), {"delta_k_threshold": 3, "toughness": 60}),
        (cg.Walker, (1e-10, 3.2, 0.5), {}),
        (cg.Forman, (1e-8, 3.2, 60), {}),
        (cg.HartmanSchijve1970, (1e-8, 3.2, 3, 60), {}),
        (cg.HartmanSchijve, (1e-8, 2, 3, 60), {}),
        (cg.Nasgro, (1e-10, 3.2, 3, 60), NASGRO),
        (cg.RateTable, ([2, 60], [1e-10, 1e-5]), {}),
    ],
)
@pytest.mark.parametrize(
    ("rate_unit", "k_unit", "metres", "mpa_root_m"),
    [("in/cycle", "ksi√in", 0.0254, 1.0988435), ("mm/cycle", "MPa sqrt(mm)", 1e-3, 0.03162278)],
)
def test_converted_constants_describe_the_same_curve(kind, constants, options, rate_unit, k_unit, metres, mpa_root_m):
    converted = kind.from_units(*constants, rate_unit=rate_unit, k_unit=k_unit, **options)
    delta_k = np.array([1.0, 4, 20, 50, 55])
    expected = metres * kind(*constants, **options).rate(delta_k, 0.1)
    np.testing.assert_allclose(converted.rate(delta_k * mpa_root_m, 0.1), expected, rtol=1e-5)


def test_a_table_gives_its_own_entries_and_interpolates_between_ratios(outside):
    lines = (outside / "crack_growth" / "aa7050_rate_table.txt").read_text().splitlines()
    header, *rows = [np.array(line.split(), float) for line in lines if line.strip() and not line.startswith("#")]
    rates, table = np.array(rows)[:, 0], np.array(rows)[:, 1:]
    law = cg.RateTable(table, rates, stress_ratios=header)
    np.testing.assert_allclose(law.rate(table, header), np.broadcast_to(rates[:, None], table.shape), rtol=1e-9)
    np.testing.assert_allclose(law.rate(np.sqrt(table[:, 1] * table[:, 2]), 0.15), rates, rtol=1e-9)


def test_a_table_warns_where_it_assumes():
    with pytest.warns(fk.ValidityWarning, match="covers R from 0 to 0.8"):
        assert LAWS[7].rate(4, 0.9) == approx(1e-8, rel=1e-9, abs=0)
    with pytest.warns(fk.AssumptionWarning, match="taken not to grow"):
        cg.RateTable([10, 20], [1e-7, 1e-6])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cg.Paris(-1e-11, 3), "coefficient must be positive"),
        (lambda: cg.Paris(1e-11, 3, k_range="half"), "k_range must be one of"),
        (lambda: cg.HartmanSchijve(1e-9, 2, 31, 1.8), "swapped"),
        (lambda: cg.Walker(1e-11, 3, 1.5), "between 0 and 1"),
        (lambda: LAWS[0].rate(10, 1), "below 1"),
        (lambda: LAWS[0].rate([10, np.nan], 0), "position 1"),
        (lambda: LAWS[0].rate([1, 2, 3], [0, 0.1]), "lengths do not match"),
        (lambda: cg.Paris.from_units(1e-8, 3, rate_unit="mm", k_unit="MPa√m"), "mm/cycle"),
        (lambda: cg.RateTable([5, 4], [1e-10, 1e-8]), "must rise"),
        (lambda: cg.RateTable([[2, 1], [5, 4]], [1e-10, 1e-8]), "shape"),
    ],
)
def test_bad_laws_are_refused(call, message):
    with pytest.raises(fk.InputError, match=message):
        call()
