import pickle

import numpy as np
import pandas as pd
import pytest

import fatiguekit as fk

FRAME = pd.DataFrame(
    {
        "specimen": ["a", "b", "c"],
        "stress_amplitude": [400, 300, 200],
        "stress_ratio": [-1, -1, 0.1],
        "cycles": [2e4, 1e5, 2e6],
        "runout": [False, False, True],
        "sqrt_area_um": [100.0, np.nan, np.nan],
        "location": ["internal", "surface", None],
        "batch": ["x", None, "y"],
    },
    index=[7, 3, 3],
)


def test_a_table_goes_through_a_campaign_without_loss():
    tests = fk.Campaign.from_frame(FRAME)
    pd.testing.assert_frame_equal(tests.to_frame(), FRAME.reset_index(drop=True), check_dtype=False)
    assert [s.location for s in tests] == ["internal", "surface", None]
    assert list(tests.defects) == [fk.Defect(100, location="internal")]
    assert pickle.loads(pickle.dumps(tests)) == tests
    assert hash(fk.Campaign.from_frame(FRAME)) == hash(tests)


def test_groups_keep_every_specimen():
    tests = fk.Campaign.from_frame(FRAME)
    assert {key: len(group) for key, group in tests.groupby("stress_ratio").items()} == {-1: 2, 0.1: 1}
    assert list(tests.groupby("batch")) == ["x", None, "y"]
    with pytest.raises(fk.InputError, match="'batch'"):
        tests.groupby("lot")


def test_strain_and_block_tests_share_the_record():
    level = fk.Block(1, stress_amplitude=500, stress_mean=20, strain_amplitude=0.004)
    tests = fk.Campaign(
        [fk.Specimen("s", strain_amplitude=0.01, cycles=100), fk.Specimen("b", blocks=[level], cycles=9)]
    )
    assert level.stress_max == 520
    assert fk.Campaign.from_frame(tests.to_frame()) == tests
    with pytest.raises(fk.InputError, match="no stress_amplitude; the first is 's'"):
        _ = tests.stress_amplitude


def test_size_measures_agree_for_a_sphere():
    radius = 30
    expected = np.sqrt(np.pi) * radius
    assert fk.Defect.from_diameter_um(2 * radius).sqrt_area_um == pytest.approx(expected)
    assert fk.Defect.from_area_um2(np.pi * radius**2).sqrt_area_um == pytest.approx(expected)
    assert fk.Defect.from_volume_um3(4 / 3 * np.pi * radius**3).sqrt_area_um == pytest.approx(expected)


def test_a_selection_of_defects_keeps_its_extra_columns():
    pores = fk.DefectList([fk.Defect(1), fk.Defect(5), fk.Defect(9)], extra={"z": [0.1, 0.2, 0.3]})
    assert pores[pores.sqrt_area_um > 2].to_frame().to_dict("list") == {"sqrt_area_um": [5, 9], "z": [0.2, 0.3]}


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: fk.Defect(-3), "sqrt_area_um must be positive"),
        (lambda: fk.Defect(3, location="bulk"), "'internal'"),
        (lambda: fk.Specimen("P", stress_amplitude=np.nan, cycles=1), "'P': stress_amplitude"),
        (lambda: fk.Specimen("P", cycles=1), "no load"),
        (lambda: fk.Specimen("P", stress_amplitude=1, cycles=1, runout="no"), "True or False"),
        (lambda: fk.Specimen("P", stress_amplitude=1, cycles=1, defect=120), "must be a Defect"),
        (lambda: fk.Campaign([]), "empty"),
        (lambda: fk.Campaign.from_frame(FRAME.assign(runout=[True, None, False])), "'b': runout"),
        (lambda: fk.Material("m").require("hardness_hv", "poisson_ratio"), "no hardness_hv and no poisson_ratio"),
        (lambda: fk.Material("m", fatigue_limit=300), "stress_ratio"),
        (lambda: fk.Material("m", delta_k_threshold=8, stress_ratio=-1), "k_range"),
        (lambda: fk.Material("m", yield_strength=900, tensile_strength=800), "swapped"),
    ],
)
def test_impossible_records_are_refused(make, message):
    with pytest.raises(fk.InputError, match=message):
        make()


def test_assumptions_and_suspect_units_warn():
    with pytest.warns(fk.AssumptionWarning, match="R = -1"):
        fk.Campaign.from_frame(FRAME.drop(columns="stress_ratio"))
    with pytest.warns(fk.ValidityWarning, match="percentage"):
        fk.Specimen("s", strain_amplitude=0.5, cycles=100)


def test_compression_tests_are_held_grouped_and_saved(tmp_path):
    ratios = [10, 10.02, -np.inf, -np.inf, 0.1]
    tests = fk.Campaign(
        [fk.Specimen(i, stress_amplitude=135, cycles=4e4, stress_ratio=r) for i, r in enumerate(ratios)]
    )
    assert tests.stress_max[[0, 2, 4]] == pytest.approx([-30, 0, 300])
    assert {r: len(group) for r, group in tests.groupby("stress_ratio").items()} == {10.01: 2, -np.inf: 2, 0.1: 1}
    fk.save(tests, tmp_path / "a.json")
    assert fk.load(tmp_path / "a.json") == tests
    for impossible in (1, np.inf, np.nan):
        with pytest.raises(fk.InputError, match="stress_ratio"):
            fk.Specimen("P", stress_amplitude=1, cycles=1, stress_ratio=impossible)


def test_groups_by_several_columns():
    groups = fk.Campaign.from_frame(FRAME, name="bar").groupby(["stress_ratio", "batch"])
    assert {key: group[0].name for key, group in groups.items()} == {(-1, "x"): "a", (-1, None): "b", (0.1, "y"): "c"}
    assert groups[0.1, "y"].name == "bar, R = 0.1, batch = y"
    for columns in ([], ["batch", "lot"]):
        with pytest.raises(fk.InputError, match="'batch'"):
            fk.Campaign.from_frame(FRAME).groupby(columns)


def test_a_campaign_draws_every_test_by_ratio_or_by_any_column():
    tests = fk.Campaign.from_frame(FRAME.assign(stress_ratio=[-1.01, -0.99, 0.1]))
    for by, names in [(None, ["R = -1", "R = 0.1"]), ("batch", ["batch = x", "batch = None", "batch = y"])]:
        ax = tests.plot(by=by)
        assert ax.get_legend_handles_labels()[1][: len(names)] == names
        points = {tuple(point) for line in ax.lines for point in line.get_xydata()}
        assert points == {(2e4, 400), (1e5, 300), (2e6, 200)}


def test_strain_and_block_tests_are_drawn_against_their_own_load():
    strained = fk.Specimen("s", strain_amplitude=0.01, cycles=100)
    blocks = fk.Specimen("b", blocks=[fk.Block(1, stress_amplitude=500), fk.Block(9, stress_amplitude=50)], cycles=90)
    assert fk.Campaign([strained]).plot().lines[0].get_xydata().tolist() == [[100, 0.01]]
    assert fk.Campaign([blocks]).plot().lines[0].get_xydata().tolist() == [[90, 500]]
    with pytest.raises(fk.InputError, match="each kind alone"):
        fk.Campaign([strained, blocks]).plot()
