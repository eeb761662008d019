"""Peaks and valleys, leading counts, and what a history or profile says of its unit."""

import pickle

import numpy as np
import pandas as pd
import pytest

import fatiguekit as fk
from tests.io.samples import text

TURNS = [2.6, -2.9, 2.5, -2.8]


@pytest.mark.parametrize(
    ("lines", "quantity"),
    [
        (["Total Cycles,Load:Maximum (kN),Load:Minimum (kN),width", "1,2.6,-2.9,12", "2,2.5,-2.8,12"], "force"),
        (["Peak,Valley", "2.6,-2.9", "2.5,-2.8"], None),
        (["Time [min];Fmax [N];Fmin [kN]", "0,5;2600;-2,9", "1,0;2500;-2,8"], "force"),
        (["Oberspannung;Unterspannung", "2,6;-2,9", "2,5;-2,8"], "stress"),
        (["Cycle,Ch1 Max,Ch1 Min", "7,2.6,-2.9", "8,2.5,-2.8"], None),
        (["σmax [MPa],σmin [MPa],n", "2.6,-2.9,1", "2.5,-2.8,1"], "stress"),
    ],
)
def test_peaks_and_valleys_take_turns(lines, quantity):
    history = fk.read_history(text(*lines))
    np.testing.assert_allclose(history, TURNS)
    assert history.quantity == quantity


def test_peaks_and_valleys_keep_the_order_of_their_columns():
    assert fk.read_history(text("Valley,Peak", "-1,2", "-3,4")).tolist() == [-1, 2, -3, 4]


def test_peaks_without_their_valleys_do_not_pass_for_a_history():
    with pytest.raises(fk.InputError, match=r"'\(2.9\)' is not a number"):
        fk.read_history(text("Load max [kN],Load min [kN]", "2.6,(2.9)", "2.5,(2.8)"))
    with pytest.warns(fk.AssumptionWarning, match="only the peaks"):
        fk.read_history(text("Load max [kN],Load min [kN]", "2.6,", "2.5,", "2.4,"))
    assert len(fk.read_history(text("Peak load [kN]", "2.6", "0.5", "2.4", "0.4"))) == 4


@pytest.mark.parametrize("header", ["Max principal [MPa],Min principal [MPa],Ch1", "Temp max,Temp min,Ch1"])
def test_not_every_maximum_and_minimum_are_the_turns_of_the_load(header):
    with pytest.raises(fk.InputError, match="could be the load"):
        fk.read_history(text(header, "25.5,22.5,1.5", "25.4,22.5,-1.5"))


def test_other_signals_beside_peaks_and_valleys_draw_no_warning():
    assert fk.read_history(text("Max Force,Min Force,Temp [C]", "2.6,-2.9,25", "2.5,-2.8,23")).tolist() == TURNS
    assert len(fk.read_history(text("Max principal stress [MPa]", "10", "20", "30", "20"))) == 4


def test_two_pairs_are_a_choice():
    lines = ["Stroke max,Stroke min,Load max,Load min", "0.1,-0.1,2600,-2900", "0.2,-0.2,2500,-2800"]
    with pytest.raises(fk.InputError, match=r"could be the load.*'peak': \.\.\., 'valley'"):
        fk.read_history(text(*lines))
    history = fk.read_history(text(*lines), columns={"peak": "Load max", "valley": 3}, units={"load": "N"})
    np.testing.assert_allclose(history, TURNS)
    with pytest.raises(fk.InputError, match="both 'peak' and 'valley'"):
        fk.read_history(text(*lines), columns={"peak": "Load max"})


def test_rows_that_stand_for_many_cycles_do_not_pass_for_one_each():
    with pytest.raises(fk.InputError, match=r"'Count'.*spectrum"):
        fk.read_history(text("Smax,Smin,Count", "100,-50,5000", "200,-90,40"))
    for header in ("Cycle", "Wdh."):
        lines = [f"Smax,Smin,{header}", "100,-50,10", "200,-90,20", "200,-90,50"]
        with pytest.warns(fk.AssumptionWarning, match=f"'{header}' does not count up by one"):
            fk.read_history(text(*lines))
        assert len(fk.read_history(text(*lines), columns={"index": None})) == 6


def test_a_peak_and_valley_of_different_quantities_are_refused():
    with pytest.raises(fk.InputError, match="do not state the same quantity"):
        fk.read_history(text("Max [kN],Min [MPa]", "2.6,-2.9", "2.5,-2.8"))


def test_a_force_stays_a_force_until_it_is_multiplied():
    history = fk.read_history(text("Time [s],Force [N]", "0,-20000", "1,20000", "2,-20000"))
    curve = fk.sn.Basquin.from_point(100, 1e6, slope=5)
    for same in (history, history[:], pickle.loads(pickle.dumps(history))):
        with pytest.warns(fk.ValidityWarning, match="kN"):
            fk.damage.miner(fk.damage.rainflow(same, residue="repeat"), curve)
    assert fk.damage.miner(fk.damage.rainflow(5 * history, residue="repeat"), curve).damage == pytest.approx(1e-6)
    assert fk.read_history(text("Force [N]", "1", "2"), units={"load": "-"}).quantity is None


def test_cells_may_carry_their_units():
    np.testing.assert_allclose(fk.read_history(text("Load", "900 N", "-0.5 kN", "200 N")), [0.9, -0.5, 0.2])
    np.testing.assert_allclose(fk.read_history(text("Stress", "40 ksi", "-30 ksi")), [275.79, -206.84], rtol=1e-4)
    np.testing.assert_allclose(fk.read_history(pd.DataFrame({"Load": ["900 N", "-500 N", "200 N"]})), [0.9, -0.5, 0.2])
    with pytest.raises(fk.InputError, match="is not a number"):
        fk.read_history(text("Load", "900", "-0.5 kN", "200 N"))


@pytest.mark.parametrize("lines", [["Load,Unit", "900,N", "-0.5,kN", "200,N"], ["0 900 N", "1 -500 N", "2 200 N"]])
def test_units_may_have_a_column_of_their_own(lines):
    np.testing.assert_allclose(fk.read_history(text(*lines)), [0.9, -0.5, 0.2])


@pytest.mark.parametrize(
    ("header", "named"), [("Stress", "Pa"), ("Stress [MPa]", "Pa"), ("Stress [ksi]", "Pa"), ("Strain [m/m]", "%")]
)
def test_a_history_that_only_makes_sense_in_another_unit(header, named):
    with pytest.warns(UserWarning, match=named):
        fk.read_history(text(header, "3e8", "-2e8"))


def test_the_advice_on_a_historys_unit_gives_the_right_numbers():
    with pytest.warns(fk.ValidityWarning, match=r"Pass units=\{'load': 'Pa'\}"):
        fk.read_history(text("Stress", "3e8", "-2e8"))
    np.testing.assert_allclose(fk.read_history(text("Stress", "3e8", "-2e8"), units={"load": "Pa"}), [300, -200])


def test_a_profile_that_only_makes_sense_in_another_unit():
    lines = ["1.25", "-1.25"] * 100
    for unit, scaled in (("mm", lines), ("µm", [f"{line}e-6" for line in lines])):
        with pytest.warns(fk.ValidityWarning, match="wrong unit"):
            fk.read_profile(text(*scaled), units={"z": unit}, step_um=1)


@pytest.mark.parametrize("leading", [["4.00000", "400"], ["400", "0.5"], ["0.8", "4.0", "400"]])
@pytest.mark.parametrize("height", ["1.25", "125", "1250.5"])
def test_a_length_and_count_above_a_bare_column_are_no_points(leading, height):
    lines, options = [*leading, *[height, f"-{height}"] * 200], {"units": {"z": "nm"}, "step_um": 1}
    skipped = list(range(1, len(leading) + 1))
    with pytest.warns(fk.AssumptionWarning) as said:
        profile, history = fk.read_profile(text(*lines), **options), fk.read_history(text(*lines))
    assert f"skip_lines={skipped}" in str(said[-1].message)
    assert profile == fk.read_profile(text(*lines), skip_lines=skipped, **options)
    assert (len(history), history.max()) == (400, float(height))
    assert len(fk.read_history(text(*lines), header=None)) == len(lines)


def test_a_whole_number_that_matches_the_count_by_chance_is_a_sample():
    assert len(fk.read_history(text("-5", "12", *["30", "-20"] * 6))) == 14


@pytest.mark.parametrize("header", ["Repeats", "Repeats [-]", "Repeats (times)", "Wdh."])
@pytest.mark.parametrize("counts", [(2, 3), (500, 500), (10, 200)])
def test_repeats_of_a_block_are_named_whatever_their_pattern(header, counts):
    lines = [f"Block,Smax [MPa],Smin [MPa],{header}", f"1,200,20,{counts[0]}", f"2,150,-50,{counts[1]}"]
    with pytest.warns(fk.AssumptionWarning, match="Each row was read as one cycle, but column '(Repeats|Wdh)"):
        fk.read_history(text(*lines))
    assert fk.read_history(text(*lines), columns={"index": None}).tolist() == [200, 20, 150, -50]


@pytest.mark.parametrize("header", ["Temperature", "f [Hz]", "Width [mm]", "Batch"])
def test_a_setting_beside_peaks_and_valleys_is_no_count(header):
    assert fk.read_history(text(f"Peak,Valley,{header}", "2.6,-2.9,20", "2.5,-2.8,20")).tolist() == TURNS
