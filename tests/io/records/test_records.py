"""Tables of defects, crack lengths and profile heights."""

import pickle

import numpy as np
import pytest

import fatiguekit as fk
from tests.io.samples import LAB, SIZES, text

CIRCLE = np.sqrt(np.pi) / 2


@pytest.mark.parametrize(
    ("header", "cells", "size"),
    [
        ("√area [mm]", "0.1", 100),
        ("Area (µm²)", "10000", 100),
        ("Equivalent diameter [mils]", "10", 254 * CIRCLE),
        ("Porenvolumen [mm³]", repr(np.pi / 6 * 0.1**3), 100 * CIRCLE),
        ("Diameter [µm];sqrt(area) [µm]", "300;100", 100),
        ("Area [µm²];ECD [µm]", "10000;112.8", 100),
    ],
)
def test_measures_of_size(header, cells, size):
    defects = fk.read_defects(text(f"Label;{header}", f"A;{cells}"))
    assert defects.sqrt_area_um == pytest.approx([size], rel=1e-12)
    assert defects.extra["Label"] == ("A",)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["Label,Volume", "A,12.5"], "'Volume' states no unit"),
        (["Diameter [mm],Volume [mm³]", "0.3,0.0005"], "could each be the defect's size"),
        (["Diameter [µm],Count", "20,15", "30,4"], "how many defects"),
        (["Diameter [µm],Frequency", "20,15", "30,4"], "how many defects"),
        (["Label,Diameter [µm]", "A,20", "B,0"], "line 3.*must be positive"),
        (["x,y", "1.5,2.5"], "recognised as a size"),
    ],
)
def test_doubtful_defects_are_refused(lines, message):
    with pytest.raises(fk.InputError, match=message):
        fk.read_defects(text(*lines))


def test_size_classes_are_repeated_by_their_counts():
    defects = fk.read_defects(
        text("sqrt_area_um,Count,Layer", "20,2,a", "25,0,b", "30,1,c"), columns={"count": "Count"}
    )
    assert (defects.sqrt_area_um.tolist(), defects.extra) == ([20, 20, 30], {"Layer": ("a", "a", "c")})


def test_rows_without_a_size_are_left_out_only_on_request():
    with pytest.raises(fk.InputError, match=r"(?s)line 7.*nan_policy='omit'"):
        fk.read_defects(LAB / "clean.csv")
    assert fk.read_defects(LAB / "clean.csv", nan_policy="omit").sqrt_area_um.tolist() == SIZES


def test_locations_come_from_the_table_then_the_argument():
    lines = ["d [µm];Lage;Randabstand [mm]", "20;innen;0,5", "30;Kante;0", "40;;"]
    defects = fk.read_defects(text(*lines), locations={"Kante": "surface"}, location="subsurface")
    assert [(d.location, d.depth_um) for d in defects] == [("internal", 500), ("surface", 0), ("subsurface", None)]


def test_crack_lengths_with_their_loads():
    lines = ["N;a [in];Pmax [lbf];Pmin [lbf];T [°C]", "0;0,5;2000;200;21", "1500;0,75;1000;100;22"]
    record = fk.read_crack_lengths(text(*lines))
    assert (record.cycles.tolist(), record.stress_range, record.extra) == ([0, 1500], None, {"T [°C]": (21, 22)})
    np.testing.assert_allclose(record.crack_mm, [12.7, 19.05])
    np.testing.assert_allclose(record.force_range_kn, np.array([1800, 900]) * 4.4482216e-3)
    assert record.stress_ratio == pytest.approx(0.1)
    assert record.columns_read["a [in]"] == "crack, in in"
    assert pickle.loads(pickle.dumps(record)) == record == fk.read_crack_lengths(text(record.to_frame().to_csv()))


def test_crack_lengths_assume_no_ratio():
    record = fk.read_crack_lengths(text("Cycles,a [mm],Stress amplitude [MPa]", "0,9.5,40", "100,9.6,40"))
    assert (record.stress_range.tolist(), record.stress_ratio) == ([80, 80], None)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["Cycles,a", "0,9.5"], "'a' states no unit"),
        (["Cycles,a [mm],Pmax", "0,9.5,8"], "'Pmax' states no unit"),
        (["Cycles,a [mm],Pmax [kN]", "0,9.5,8"], "stress_ratio="),
        (["Cycles,a [mm],ΔP [kN]", "0,9.5,8", "10,9.6,"], "line 3"),
        (["Cycles,2c [mm]", "0,9.5"], "recognised as the crack length"),
        (["Cycles,a [mm],Crack length [mm]", "0,9.5,10.5"], "could each"),
    ],
)
def test_doubtful_crack_lengths_are_refused(lines, message):
    with pytest.raises(fk.InputError, match=message):
        fk.read_crack_lengths(text(*lines))


def test_specimens_below_each_other_are_not_run_together():
    lines = ["Specimen,Cycles,a [mm]", "A,0,9.0", "A,100,9.5", "B,0,8.0", "B,120,8.5"]
    with pytest.raises(fk.InputError, match="specimen='A'"):
        fk.read_crack_lengths(text(*lines))
    assert fk.read_crack_lengths(text(*lines), specimen="B").crack_mm.tolist() == [8.0, 8.5]
    with pytest.warns(fk.AssumptionWarning, match="cycles fall at line 4"):
        fk.read_crack_lengths(text(*(line.partition(",")[2] for line in lines)))


@pytest.mark.parametrize(
    ("lines", "options"),
    [
        (["Height [nm],Distance [mm]", "1500,0.1", "Bad,0.102", "-500,0.104", "0,0.106"], {}),
        (["X (µm);Y (µm)", "6;0", "4;-0,5", "2;", "0;1,5"], {}),
        (["x [µm],y [µm],z [µm]", "0,7,1.5", "2,7,NaN", "4,7,-0.5", "6,7,0"], {}),
        (["0 1.5", "0.002 nan", "0.004 -0.5", "0.006 0"], {"units": {"x": "mm", "z": "um"}}),
        (["Trace 1 [µm]", "1.5", "NaN", "-0.5", "0"], {"step_um": 2}),
        (["9,0,1.5", "9,2,", "9,4,-0.5", "9,6,0", "9,,"], {"columns": {"x_um": 1, "z_um": 2}}),
    ],
)
def test_ways_to_give_a_profile(lines, options):
    profile = fk.read_profile(text(*lines), **options)
    assert profile.step_um == 2
    np.testing.assert_array_equal(profile.z_um, [1.5, np.nan, -0.5, 0])


def test_rounded_positions_give_their_mean_step():
    lines = [f"{1.5e-3 * i:.3f},{i % 3}" for i in range(201)]
    assert fk.read_profile(text("x [mm],z [µm]", *lines)).step_um == 1.5


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["0 1.5", "1 2.5", "2 0.5"], "states no unit"),
        (["z [µm]", "1.5", "2.5", "0.5"], "step_um="),
        (["x [µm],z [µm]", *(f"{i},0.5" for i in range(50) if i != 25)], "not evenly spaced: the step to line 27"),
        (["x [µm],y [µm],z [µm]", *(f"{i % 5},{i // 5},0.5" for i in range(25))], "not evenly spaced"),
        (["1.5,2.5,3.5", "1.5,2.5,3.5"], "recognised as the height"),
    ],
)
def test_doubtful_profiles_are_refused(lines, message):
    with pytest.raises(fk.InputError, match=message):
        fk.read_profile(text(*lines))


@pytest.mark.parametrize(
    "header", ["Area [mm²];Max inclusion [µm]", "Volume [mm³];Largest defect [µm]", "Diameter [mm];Defect size [µm]"]
)
def test_size_of_the_specimen_is_not_taken_for_the_defects(header):
    with pytest.raises(fk.InputError, match="could each be the defect's size"):
        fk.read_defects(text(header, "150;20", "150;30"))


def test_position_of_a_pore_is_no_rival_to_its_size():
    assert fk.read_defects(text("Area [µm²];Pore position x [mm]", "100;3", "400;2")).sqrt_area_um.tolist() == [10, 20]


def test_histogram_is_not_read_as_one_defect_a_class():
    assert len(fk.read_defects(text("Diameter [µm];Number of particles", "10;5", "20;7"))) == 12
    with pytest.raises(fk.InputError, match="how many defects"):
        fk.read_defects(text("Diameter [µm];Number", "10;5", "20;7"))
    assert len(fk.read_defects(text("Number;Diameter [µm]", "7;10", "5;20"))) == 2


def test_profile_shows_how_it_was_read():
    profile = fk.read_profile(text("x [mm];z [nm];Gain", "0;250;1", "1;***;1", "2;750;1", "3;0;1"))
    for same in (profile, pickle.loads(pickle.dumps(profile))):
        assert same == fk.topography.Profile([0.25, np.nan, 0.75, 0], 1000)
        assert same.columns_read == {"x [mm]": "x, in mm", "z [nm]": "z, in nm", "Gain": "not read"}


@pytest.mark.parametrize(
    ("lines", "options", "message"),
    [
        (["z [nm]", *map(str, range(12)), "-9999"], {"step_um": 1}, "-9999 lies far"),
        (["z [µm]", "1.5", "", "2.5", "0.5", "1.5"], {"step_um": 1}, "no height on line 3"),
        (["x [µm];y [µm];z [µm]", "0;0;1", "3;4;2", "6;8;1", "9;12;2"], {}, "step_um=5;"),
    ],
)
def test_doubtful_profiles_are_reported(lines, options, message):
    with pytest.warns(fk.AssumptionWarning, match=message):
        fk.read_profile(text(*lines), **options)
