from dataclasses import replace

import numpy as np
import pytest

import fatiguekit as fk
from fatiguekit.core.records.retests import distinct_defects, find_retests, fresh_tests, retest_notes


def specimen(name, stress, cycles, **more):
    return fk.Specimen(name, stress_amplitude=stress, cycles=cycles, runout=cycles >= 1e7, **more)


FRESH = [specimen(f"P{i}", *row) for i, row in enumerate([(400, 9e4), (400, 15e4), (330, 7e5), (280, 4e6), (280, 1e7)])]
AGAIN = specimen("P4", 400, 6e5, defect=fk.Defect(30))


def test_a_mark_goes_through_a_frame_and_a_file(tmp_path):
    tests = fk.Campaign([*FRESH, replace(AGAIN, retest=True)])
    assert tests.retest.tolist() == [False] * 5 + [True]
    assert fk.Campaign.from_frame(tests.to_frame()) == tests
    fk.save(tests, tmp_path / "a.json")
    assert fk.load(tmp_path / "a.json") == tests
    assert "retest" not in fk.Campaign(FRESH).to_frame()


@pytest.mark.parametrize("order", [1, -1])
def test_a_run_outs_name_at_a_higher_load_is_a_retest_and_hands_back_its_defect(order):
    with pytest.warns(fk.AssumptionWarning, match="'P4'"):
        kept = fresh_tests([*FRESH, AGAIN][::order])
    assert list(kept)[::order] == [*FRESH[:4], replace(FRESH[4], defect=fk.Defect(30))]


def test_a_marked_retest_is_noted_and_not_warned_of():
    tests = fk.Campaign([*FRESH, replace(AGAIN, name="P4b", retest=True)])
    assert list(fresh_tests(tests)) == FRESH
    assert "'P4b'" in retest_notes(tests)[0]
    assert distinct_defects(tests) == [fk.Defect(30)]
    with pytest.raises(fk.FitError, match="first tests"):
        fresh_tests(tests[tests.retest])


def test_a_defect_listed_with_both_tests_counts_once():
    tests = fk.Campaign([replace(FRESH[4], defect=fk.Defect(30)), replace(AGAIN, retest=True)])
    assert distinct_defects(tests) == [fk.Defect(30)]


def test_each_step_of_a_step_test_but_the_first_is_a_retest():
    steps = [specimen("S", 280, 1e7), specimen("S", 300, 1e7), specimen("S", 320, 2e6)]
    assert find_retests(steps).tolist() == [False, True, True]


def test_names_that_start_anew_in_each_series_are_other_specimens():
    second = [replace(one, stress_amplitude=1.1 * one.stress_amplitude) for one in FRESH]
    assert not np.any(find_retests([*FRESH, *second]))
