"""One made-up campaign as people save it, and other people's real files."""

import numpy as np
import pandas as pd
import pytest

import fatiguekit as fk
from tests.io.samples import LAB, SIZES, assert_lab_campaign


@pytest.mark.parametrize("name", ["clean.csv", "german_excel.csv", "units_row_ksi.csv", "pasted_from_paper.txt"])
def test_dialects_give_the_campaign_with_its_defects(name):
    tests = fk.read_tests(LAB / name)
    assert_lab_campaign(tests)
    np.testing.assert_allclose(tests.defects.sqrt_area_um, SIZES, rtol=1e-12)
    assert [test.location for test in tests] == ["surface", "internal", "surface", "internal", "internal", None]
    assert [test.name for test in tests] == ["P1", "P2", "P3", "P4", "P5", "P6"]
    assert not any(test.extra for test in tests)


def test_maximum_and_minimum_give_amplitude_and_ratio():
    assert_lab_campaign(fk.read_tests(LAB / "max_stress_reversals.csv"), ratio=0.1)


def test_workbook_is_read_from_the_one_sheet_with_a_table():
    tests = fk.read_tests(LAB / "x_marks.xlsx")
    assert_lab_campaign(tests)
    assert "Results" in tests.source


def test_bare_stress_warns_once_and_its_arguments_settle_it():
    with pytest.warns(fk.AssumptionWarning, match=r"amplitude at R = -1.*stress=.*stress_ratio=") as caught:
        assert_lab_campaign(fk.read_tests(LAB / "warn_bare_stress.csv"))
    assert [warning.filename for warning in caught] == [__file__]
    assert_lab_campaign(fk.read_tests(LAB / "warn_bare_stress.csv", stress="amplitude", stress_ratio=-1))
    assert fk.read_tests(LAB / "warn_bare_stress.csv", stress="range", stress_ratio=0).stress_amplitude[0] == 200
    assert fk.read_tests(LAB / "warn_bare_stress.csv", stress="max", stress_ratio=0.5).stress_amplitude[0] == 100


def test_censor_flag_is_read_as_the_lives_show():
    with pytest.warns(fk.AssumptionWarning, match="1 was read as failed"):
        assert_lab_campaign(fk.read_tests(LAB / "warn_censor_flag.csv"))
    assert_lab_campaign(fk.read_tests(LAB / "warn_censor_flag.csv", columns={"failed": "censor"}))


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("refuse_bad_cell.csv", r"(?s)refuse_bad_cell.csv.*line 5, column 'cycles': '2OOOOO'"),
        ("refuse_max_without_ratio.csv", "stress_ratio="),
        ("refuse_unknown_status.csv", r"(?s)line 3.*'grip slipped'.*status=.*'skip'"),
    ],
)
def test_refusals_name_the_cause(name, message):
    with pytest.raises(fk.InputError, match=message):
        fk.read_tests(LAB / name)


def test_the_remedies_that_refusals_name_work():
    assert fk.read_tests(LAB / "refuse_bad_cell.csv", skip_lines=[5]).cycles.tolist() == [2e4, 4e4, 1e5, 9e5, 2e6]
    assert fk.read_tests(LAB / "refuse_max_without_ratio.csv", stress_ratio=0.1).stress_amplitude[0] == 180
    path = LAB / "refuse_unknown_status.csv"
    assert fk.read_tests(path, status={"grip slipped": "skip"}).cycles.tolist() == [2e4, 1e5, 2e5, 9e5, 2e6]
    assert fk.read_tests(path, status={"Grip slipped": "runout"}).runout.tolist() == [0, 1, 0, 0, 0, 1]


def test_columns_read_says_how_each_column_was_taken():
    read = fk.read_tests(LAB / "units_row_ksi.csv").columns_read
    assert read["Alternating stress [ksi]"] == "stress_amplitude, in ksi"
    assert read["Life [kcycles]"] == "cycles, in kilocycles"
    assert len(read) == 7
    assert repr(read).splitlines()[7].split() == ["line", "2", "->", "not", "data:", "units"]


BARE = {"stress": "amplitude", "stress_ratio": -1}
PSEUDO_STRESS = {"columns": {"stress_amplitude": "pstress"}, "units": {"stress": "ksi"}, "stress_ratio": -1}


@pytest.mark.parametrize(
    ("name", "options", "count", "runouts", "life_column", "scale"),
    [
        ("laminate_panel.csv", BARE, 125, 10, 1, 1e3),
        ("superalloy.csv", PSEUDO_STRESS, 26, 4, 0, 1e3),
        ("woehler_marked.csv", BARE, 30, 8, 1, 1),
        ("woehler_unmarked.csv", BARE | {"runout_cycles": 1e7}, 30, 8, 1, 1),
        ("sae1137_strain_life.csv", {"stress_ratio": -1, "units": {"stress": "MPa"}}, 6, 0, 3, 0.5),
    ],
)
def test_outside_tests(outside, name, options, count, runouts, life_column, scale):
    tests = fk.read_tests(outside / "sn" / name, **options)
    assert (len(tests), tests.runout.sum()) == (count, runouts)
    lives = pd.read_csv(outside / "sn" / name, sep=None, engine="python").iloc[:, life_column]
    np.testing.assert_allclose(tests.cycles, lives * scale, rtol=1e-14)


def test_outside_unmarked_runouts_draw_a_warning(outside):
    with pytest.warns(fk.AssumptionWarning, match="8 tests end at 1e.07 cycles.*runout_cycles=10000000"):
        assert not fk.read_tests(outside / "sn" / "woehler_unmarked.csv", **BARE).runout.any()


def test_outside_defects(outside):
    folder = outside / "defects"
    assert len(fk.read_defects(folder / "e2283_inclusions.csv", columns={"sqrt_area_um": "Y"})) == 24
    tests = fk.read_tests(folder / "lpbf_316l_killer_defects.csv", columns={"sqrt_area": "Def_init_SEM_size_mean"})
    assert tests.has_defect.sum() == 34
    with pytest.raises(fk.InputError, match="'Volume' states no unit"):
        fk.read_defects(folder / "nitinol_ct_particles.tsv")
    particles = fk.read_defects(folder / "nitinol_ct_particles.tsv", units={"volume": "um3"})
    assert len(particles) == 3932
    assert (particles.sqrt_area_um > fk.Defect.from_volume_um3(8).sqrt_area_um).sum() == 68


@pytest.mark.parametrize(("name", "decimal"), [("ct_1.txt", "."), ("ct_2.txt", ",")])
def test_outside_crack_lengths(outside, name, decimal):
    record = fk.read_crack_lengths(outside / "crack_growth" / name)
    expected = pd.read_csv(outside / "crack_growth" / name, sep="\t", decimal=decimal).to_numpy()
    np.testing.assert_allclose(np.column_stack([record.cycles, record.crack_mm]), expected, rtol=1e-14)


@pytest.mark.parametrize(
    "name", ["crack_growth/lpbf_rates.csv", "crack_growth/virkler.csv", "loads/sae_keyhole_va_lives.csv"]
)
def test_outside_tables_are_read_as_pandas_reads_them(outside, name):
    pd.testing.assert_frame_equal(fk.read_table(outside / name), pd.read_csv(outside / name))


def test_outside_histories(outside):
    path = outside / "loads" / "sae_transmission.txt"
    np.testing.assert_array_equal(fk.read_history(path), np.loadtxt(path))
    path = outside / "loads" / "wafo_sea.dat"
    np.testing.assert_allclose(fk.read_history(path), np.loadtxt(path)[:, 1], rtol=1e-14)


def test_outside_profile_has_the_instruments_own_roughness(outside):
    profile = fk.read_profile(outside / "surfaces" / "mitutoyo_2_mock.xlsx", columns={"x_mm": "E", "z_um": "F"})
    assert profile.step_um == 1.5
    assert np.abs(profile.z_um).mean() == pytest.approx(3.308, abs=0.005)
    assert np.ptp(profile.z_um) == pytest.approx(22.233, abs=0.001)
