import numpy as np
import pandas as pd
import pint
import pytest

import fatiguekit as fk
from fatiguekit.core import checks, loading

units = pint.UnitRegistry()


@pytest.mark.parametrize(
    ("name", "quantity", "expected"),
    [
        ("stress_amplitude", 10 * units.ksi, 68.94757),
        ("youngs_modulus", 205 * units.GPa, 205_000),
        ("sqrt_area_um", 0.2 * units.mm, 200),
        ("volume_mm3", 1 * units.cm**3, 1000),
        ("force_range_kn", 500 * units.N, 0.5),
        ("delta_k", 1 * units.ksi * units.inch**0.5, 1.098843),
        ("strain_amplitude", 0.5 * units.percent, 0.005),
        ("cycles", 20 * units.kilocycle, 20_000),
        ("rate", 1e-5 * units.mm / units.cycle, 1e-8),
        ("stress_range", [1 * units.GPa, 5 * units.MPa], [1000, 5]),
        ("stress_range", pd.Series([1 * units.GPa, 5 * units.MPa], dtype=object), [1000, 5]),
    ],
)
def test_pint_quantities_are_converted(name, quantity, expected):
    assert checks.positive.array(name, quantity) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (-1, "positive and finite, but got -1"),
        ([1, np.nan, np.nan], r"nan at position 1 \(and 1 more\)"),
        (np.ma.masked_array([1, 2], [0, 1]), "nan at position 1"),
        (pd.Series([1, None], dtype="Int64"), "nan at position 1|must be a number"),
        (np.inf, "got inf"),
        ("400", "must be a number"),
        (True, "must be a number"),
        (1j, "must be a number"),
        ([[1], [1, 2]], "must be a number"),
        (None, "is needed"),
        (3 * units.mm, "does not convert to MPa"),
    ],
)
def test_bad_numbers_are_named(value, message):
    with pytest.raises(fk.InputError, match=f"stress_amplitude .*({message})"):
        checks.positive(stress_amplitude=value)


def test_mismatched_and_empty_columns_are_refused():
    with pytest.raises(fk.InputError, match="a has 2 values, b has 3 values"):
        checks.positive(a=[1, 2], b=[1, 2, 3])
    with pytest.raises(fk.InputError, match="empty"):
        checks.same_length(a=np.array([]))


@pytest.mark.parametrize("value", ["no", 2, None, np.nan, [0, "1"]])
def test_only_true_and_false_are_flags(value):
    with pytest.raises(fk.InputError, match="True or False"):
        checks.flags("runout", value)


def test_tensile_part_of_a_range():
    assert loading.counted_share([-3, -1, 0, 0.5], "tensile") == pytest.approx([0.25, 0.5, 1, 1])
    with pytest.raises(fk.InputError, match="k_range"):
        loading.counted_share(-1, None)


def test_rounded_ratios_are_one_series_and_distinct_ones_are_not():
    assert loading.single_ratio(np.array([0.1, 0.10002, 0.09997])) == 0.1
    with pytest.raises(fk.InputError, match=r"several stress ratios \(0.05, 0.1\)"):
        loading.single_ratio(np.array([0.1, 0.05]))


def test_a_warning_points_at_the_users_line():
    with pytest.warns(fk.ValidityWarning, match="GPa") as caught:
        fk.Material("steel", youngs_modulus=205)
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("speed", "unit"), [(3000, "rpm"), (50, "rps"), (50, "Hz"), (3, "kilocycle / min"), (100 * np.pi, "rad / s")]
)
def test_revolutions_are_cycles(speed, unit):
    quantity = pytest.importorskip("pint").UnitRegistry().Quantity
    cycles = quantity(speed, unit) * quantity(10, "min")
    assert fk.Specimen("a", stress_amplitude=300, cycles=cycles).cycles == pytest.approx(30_000)


CYCLES = fk.damage.rainflow([0, 5, 1, 4, 0])
PORES = fk.probabilistic.Gumbel(150, 25)
LIVES = {"stress_amplitude": [400, 350, 300, 250], "cycles": [1e4, 5e4, 2e5, 9e5]}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: CYCLES.matrix(bins=10**6), "bins must be at most"),
        (lambda: fk.damage.miner(CYCLES, fk.sn.Basquin(900, -0.1), mean_stress="swt").plot(bins=1e10), "at most"),
        (lambda: PORES.sample(10**12), "at most"),
        (lambda: fk.sn.fit_basquin(**LIVES, simulations=10**9), "simulations must be at most"),
        (lambda: fk.probabilistic.fit_block_maxima([10, 20, 30], volume_mm3=1, blocks=10**12), "at most"),
        (lambda: PORES.sample(2, rng=-1), "rng"),
        (lambda: PORES.sample(2, rng="seed"), "rng"),
        (lambda: fk.Specimen("a", stress_amplitude=1, cycles=1, extra=None), "extra"),
        (lambda: fk.Specimen("a", stress_amplitude=1, cycles=10**400), "cycles"),
        (lambda: fk.Specimen("a", stress_amplitude=1, cycles=1, runout=[True, False]), "single"),
        (lambda: fk.DefectList([fk.Defect(1)], extra=None), "extra"),
        (lambda: fk.defects.Murakami(300).fatigue_limit([5, 9], location=[["surface"], []]), "flat list"),
        (lambda: fk.io.CrackLengths([0, np.nan], [1, 2]), "cycles"),
        (lambda: fk.io.CrackLengths([0, 1], [1, -2]), "crack_mm"),
        (lambda: fk.io.CrackLengths([0, 1], [1, 2], stress_range=[1, 2, 3]), "lengths"),
        (lambda: fk.score_lives([1e5, 2e5], [1e5, 4e5], runout=np.ma.array([False, True], mask=[0, 1])), "masked"),
    ],
)
def test_odd_arguments_get_our_own_error(call, message):
    with pytest.raises(fk.InputError, match=message):
        call()
