import io
import pickle
from dataclasses import replace

import numpy as np
import pytest

import fatiguekit as fk
from fatiguekit.assessment.grouping import find_splits, with_nominal_ratios
from tests.assessment import samples


@pytest.fixture(scope="module")
def directions():
    return fk.assess(samples.two_directions(np.random.default_rng(0), 6, weaker=0.75))


def test_a_line_through_a_knee_is_not_recommended():
    stress = np.repeat([500, 420, 350, 300, 260, 245, 230], [3, 3, 3, 2, 4, 4, 3])
    lives = [9e3, 14e3, 19e3, 33e3, 41e3, 60e3, 95e3, 13e4, 17e4, 28e4, 42e4, 6e5, 9e5, 1e7, 1e7, 8e5, *[1e7] * 6]
    rows = enumerate(zip(stress, lives, strict=True))
    result = fk.assess([fk.Specimen(i, stress_amplitude=s, cycles=n, runout=n >= 1e7) for i, (s, n) in rows])
    assert "reject a straight line" in result.distrusted["basquin"]
    assert result["comparison"].best != "Basquin"
    table = result["design_values"].summary()
    # Both tests at 300 MPa lasted under 5e5 cycles, and no failure reached 1e6.
    assert table.loc["1,000,000 cycles", "median"] < 290
    assert table.index[-1] == "10,000,000 cycles"


def test_of_models_that_are_as_good_the_lowest_counts_and_is_named():
    tests = samples.series(np.random.default_rng(3), 8)
    values = fk.assess(tests)["design_values"]
    fits = {"Basquin": fk.sn.fit_basquin(tests), "Equivalent stress": fk.sn.fit_equivalent_stress(tests)}
    bounds = np.array([fit.strength_bound(values.cycles, failure_probability=0.1) for fit in fits.values()])
    assert values.summary()["R90C95"].to_numpy() == pytest.approx(bounds.min(axis=0))
    assert values.governing == tuple(list(fits)[i] for i in bounds.argmin(axis=0))
    assert 1 <= values.cycles[-1] / max(specimen.cycles for specimen in tests) < 1.1
    assert values.governing[0] in values.title


def test_mixed_origins_bring_in_competing_modes():
    values = fk.assess(samples.two_origins(np.random.default_rng(1), 24))["design_values"]
    assert "Competing modes" in values.fits
    assert values.strength_bound(1e5, failure_probability=0.1) < samples.two_origins_strength(1e5)


def test_each_direction_gets_its_own_values_and_the_plain_key_the_lower(directions):
    flat, upright, both = (
        directions[f"design_values{name}"].strength_bound(1e5, failure_probability=0.1)
        for name in (", direction = flat", ", direction = upright", "")
    )
    truth = samples.LINE.strength(1e5, failure_probability=0.1)
    assert both == upright < 0.75 * truth < flat < truth
    assert "pools groups" in directions.distrusted["basquin"]


def test_the_print_opens_with_the_answer_and_fits_a_screen(directions):
    lines = str(directions).splitlines()
    assert lines[2].startswith("Design values")
    assert len(lines) <= 30
    assert max(map(len, lines)) <= 110
    assert "differs with direction" in str(directions)
    assert "to_html" in lines[-1]
    assert str(pickle.loads(pickle.dumps(directions))) == str(directions)


def test_keys_complete_and_the_figure_holds_every_test(directions):
    keys = directions._ipython_key_completions_()
    assert "design_values, direction = flat" in keys
    assert set(keys) == set(directions.summary().index) - set(directions.skipped)
    drawn = {x for line in directions.plot().lines if line.get_linestyle() == "None" for x in line.get_xdata()}
    assert drawn == set(directions.tests.cycles)


def test_columns_that_mean_nothing_seldom_split_the_tests():
    rng, found = np.random.default_rng(0), 0
    for _ in range(40):
        tests = [replace(s, extra={c: int(rng.integers(3)) for c in "abc"}) for s in samples.series(rng, 20)]
        found += bool(find_splits(fk.Campaign(tests)))
    assert found <= 3


def test_two_columns_are_found_but_no_outcome_load_or_copy():
    rng = np.random.default_rng(0)
    tests = [
        specimen
        for angle, a in ((0, 1), (90, 0.8))
        for finish, b in (("rough", 0.7), ("polished", 1))
        for specimen in samples.series(rng, 6, factor=a * b, angle=angle, finish=finish, copy=f"at {angle}")
    ]
    tests = [replace(s, extra=s.extra | {"failure site": s.cycles > 1e5, "kN": s.stress_amplitude}) for s in tests]
    tests[0] = replace(tests[0], extra=tests[0].extra | {"finish": None})
    splits = find_splits(fk.Campaign(tests))
    assert [split.column for split in splits] == ["finish", "angle"]
    assert "leave out 1 test" in splits[0].in_words(tests)


def test_measured_loads_are_one_series():
    rows = "400,-409,31000\n399,-392,44000\n350,-362,98000\n349,-345,130000\n300,-311,410000\n299,-290,620000\n"
    result = fk.assess(fk.read_tests(io.StringIO(f"Max stress (MPa),Min stress (MPa),Nf\n{rows}")))
    assert result.models["basquin"].slope == pytest.approx(9.14, rel=0.01)
    assert "one series at R = -1" in result.assumptions[0]


@pytest.mark.parametrize(
    ("given", "nominal"),
    [
        ([0.092, 0.1, 0.107, 0.492, 0.509], [0.1, 0.1, 0.1, 0.5, 0.5]),
        ([0, 0.05, 0.1, 0.7, 0.75], [0, 0.05, 0.1, 0.7, 0.75]),
        ([-0.01, 0.012, 9.5, 10.4, -np.inf, 90], [0, 0, 10, 10, -np.inf, -np.inf]),
        (np.arange(0, 0.3, 0.02), np.arange(0, 0.3, 0.02)),
    ],
)
def test_only_ratios_that_scatter_about_one_value_are_joined(given, nominal):
    tests = fk.Campaign([fk.Specimen(r, stress_amplitude=100, cycles=1e5, stress_ratio=r) for r in given])
    assert with_nominal_ratios(tests)[0].stress_ratio.tolist() == list(nominal)


def test_a_retest_changes_no_design_value():
    tests = samples.with_retests(np.random.default_rng(0), 10)
    first = fk.Campaign({s.name: s for s in reversed(tests.specimens)}.values())[::-1]
    result = fk.assess(tests)
    assert len(first) < len(tests)
    assert result["design_values"].summary().equals(fk.assess(first)["design_values"].summary())
    assert "re-test" in result.assumptions[0]


@pytest.mark.parametrize("ratio", [10, -np.inf])
def test_compression_gets_design_values_but_no_crack_model(ratio, tmp_path):
    rng = np.random.default_rng(0)
    pressed = [
        replace(s, name=f"c{s.name}", stress_ratio=ratio, defect=fk.Defect(rng.uniform(50, 150), location="surface"))
        for s in samples.series(rng, 5, factor=2)
    ]
    result = fk.assess([*samples.series(rng, 5), *pressed], material=fk.Material(hardness_hv=300))
    bounds = [result[f"design_values, R = {r:g}"].strength_bound(1e5, failure_probability=0.1) for r in (-1, ratio)]
    assert 1.5 < bounds[1] / bounds[0] < 2.7
    assert all("tension" in result.skipped[f"{name}, R = {ratio:g}"] for name in ("murakami", "tiryakioglu"))


@pytest.mark.parametrize("seed", [0, 1])
def test_defects_can_show_a_slope_that_stress_alone_hides(seed):
    rng = np.random.default_rng(seed)
    stress = np.resize([280.0, 300.0, 320.0], 12)
    # The largest pores happen to lie in the least loaded specimens.
    sizes = np.sort(rng.gumbel(150, 45, 12))[np.argsort(np.argsort(-stress + rng.normal(0, 40, 12)))]
    lives = 5e24 * stress**-6 * sizes**-2 * 10 ** rng.normal(0, 0.05, 12)
    result = fk.assess(
        fk.Specimen(i, stress_amplitude=s, cycles=n, defect=fk.Defect(a, location="internal"))
        for i, (s, n, a) in enumerate(zip(stress, lives, sizes, strict=True))
    )
    assert "basquin" in result.skipped | result.distrusted
    assert result.models["tiryakioglu"].exponent == pytest.approx(6, abs=0.7)
    assert set(result["design_values"].governing) == {"Tiryakioğlu"}
    assert ("design_values" in result.distrusted) == ("tiryakioglu" in result.distrusted)


def test_a_growth_law_gives_design_values_from_tests_at_one_stress():
    rng, law = np.random.default_rng(0), fk.crack_growth.Paris(1e-11, 3)
    truth = fk.probabilistic.DefectLife(
        fk.probabilistic.Gumbel(150, 45), law, location="surface", stress_ratio=0, final_mm=2, log10_life_std=0.1
    )
    defects = [fk.Defect(size, location="surface") for size in rng.gumbel(150, 45, 6)]
    lives = truth.life_from_defects(200, defects, failure_probability=rng.uniform(size=6))
    tests = [
        fk.Specimen(n, stress_amplitude=200, stress_ratio=0, cycles=n, defect=d)
        for n, d in zip(lives, defects, strict=True)
    ]
    values = fk.assess(tests, law=law, final_mm=2)["design_values"]
    assert set(values.governing) == {"Fitted crack growth"}
    assert 0.7 < values.strength_bound(1e5, failure_probability=0.1) / truth.strength(1e5, failure_probability=0.1) < 1


def test_a_rejected_tie_is_said_and_gives_no_design_values():
    rng = np.random.default_rng(0)
    stress, sizes = np.resize([200.0, 260.0, 340.0], 12), rng.gumbel(150, 45, 12)
    lives = 1e31 * stress**-10 * sizes**-0.5 * 10 ** rng.normal(0, 0.05, 12)
    result = fk.assess(
        fk.Specimen(i, stress_amplitude=s, cycles=n, defect=fk.Defect(a, location="internal"))
        for i, (s, n, a) in enumerate(zip(stress, lives, sizes, strict=True))
    )
    assert result.distrusted["tiryakioglu"].count(" tie ") == 1
    assert " tie " in str(result)
    assert "Tiryakioğlu" not in result["design_values"].fits


def test_thin_series_rest_on_the_family_but_one_without_a_failure_gets_nothing():
    rng = np.random.default_rng(0)
    stopped = fk.Specimen("r", stress_amplitude=50, stress_ratio=0.5, cycles=1e7, runout=True)
    result = fk.assess([*samples.series(rng, 5), *samples.series(rng, 1, ratio=0.1), stopped])
    assert set(result["design_values, R = 0.1"].governing) == {"Equivalent stress"}
    assert "No test of this series has failed" in result.skipped["design_values, R = 0.5"]


def test_lives_without_scatter_give_no_narrow_design_values():
    result = fk.assess(fk.Specimen(s, stress_amplitude=s, cycles=samples.LINE.life(s)) for s in samples.LEVELS)
    assert "no scatter" in result.skipped["design_values"]
