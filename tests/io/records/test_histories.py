import copy
import io
import pickle

import numpy as np
import pandas as pd
import pytest

import fatiguekit as fk
from fatiguekit.io.tables import long_text
from tests.io.samples import text

LOADS = [1.5, -2.25, 30.0]


@pytest.mark.parametrize(
    "lines",
    [
        ["1.5", "-2.25", "30"],
        ["1,5", "-2,25", "30"],
        ["Kraft, kN", "1,50", "-2,25", "30,00"],
        ["1.5, -2.25, 30"],
        ["# time load", "0.0 1.5", "0.1 -2.25", "0.2 30"],
        ["Gauge N", "1.5", "-2.25", "30"],
        ["Rate: 100", "0;1,5", "1;-2,25", "2;30"],
        ["Rig 3", "Force", "N", "1500", "-2250", "30000"],
        [",0", "0,1.5", "1,-2.25", "2,30"],
        ["Zeit;Kanal 1", "s;V", "0;1,5", "0,1;-2,25", "0,5;30"],
        ["Timestamp,Load [%]", "2024-03-01 10:00:00,1.5", "2024-03-01 10:00:01,-2.25", "2024-03-01 10:00:02,30"],
        ["Point,t [ms],Gauge 2 (GPa)", "1,0,0.0015", "2,5,-0.00225", "3,10,0.03"],
        ["Strain [%]", "150", "-225", "3000"],
        ["Time (s) Axial force (kN)", "0 1.5", "1 -2.25", "2 30"],
    ],
)
def test_ways_to_give_a_history(lines):
    np.testing.assert_allclose(fk.read_history(text(*lines)), LOADS, rtol=1e-14)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["Time,Force,Stroke", "0,1.5,0.1", "1,2.5,0.2"], "'Force', 'Stroke' could be the load"),
        (["Range,Count", "100,5000", "200,40", "300,2"], "could be the load"),
        (["Stress [MPa],Cycles", "300,1000", "200,5000", "100,90000"], "could be the load"),
        (["T,Ch1", "5.5,1", "-5.5,2", "4.5,1"], "could be the load"),
        (["1.5 2.5", "0.5 3.5", "4.5 1.5"], "could be the load"),
        (["0,512", "1,498", "2,730"], "one number or two"),
        (["Time", "0.1", "0.2"], "recognised as a load"),
        (["1.5", "2.5", "overload", "3.5"], "line 3.*'overload'"),
        (["1.5", "2.5", "overload"], "line 3.*'overload'"),
        (["1O.5", "2.5", "3.5"], "line 1.*'1O.5'"),
        (["Force", "error", "2.5", "3.5"], "line 2.*'error'"),
        (["inf", "2.5", "3.5"], "line 1.*'inf'"),
        (["about 1.5", "2.5", "3.5"], "line 1.*'about 1.5'"),
        (["NaN", "2.5", "3.5"], "line 1.*has no value"),
        (["load", "1.5", '""', "3.5"], "line 3.*has no value"),
        (["1.5", "#DIV/0!", "3.5"], "line 2.*#DIV/0!"),
        (["# turning points, ksi", "1.5", "2.5"], "says '# turning points, ksi'"),
        (["Stress [tsi]", "1.5", "2.5"], "not a known unit"),
    ],
)
def test_doubtful_histories_are_refused(lines, message):
    with pytest.raises(fk.InputError, match=message):
        fk.read_history(text(*lines))


def test_comment_that_names_the_stresses_gives_their_unit():
    assert fk.read_history(text("# stresses in ksi", "1.5", "2.5")) == pytest.approx([10.342, 17.237], rel=1e-4)


@pytest.mark.parametrize(
    ("header", "factor"),
    [
        ("load_N", 1e-3),
        ("Load N", 1e-3),
        ("wheel_force_N", 1e-3),
        ("Radlast_N", 1e-3),
        ("hot_spot_stress_Pa", 1e-6),
        ("Fz_N", 1e-3),
    ],
)
def test_short_unit_after_a_name_that_it_fits(header, factor):
    history = fk.read_history(text(f"time_s,{header}", "0,2450", "0.1,-1180"))
    assert history == pytest.approx([2450 * factor, -1180 * factor])


@pytest.mark.parametrize("header", ["gauge_N", "LoadN", "load_n", "S11_Pa", "Load [t]", "strain_um_m"])
def test_ending_that_may_be_a_unit_is_named(header):
    lines = [f"time_s,{header}", "0,2450", "0.1,-1180"]
    with pytest.warns(fk.AssumptionWarning, match="may be its unit"):
        assert fk.read_history(text(*lines)).tolist() == [2450, -1180]
    assert fk.read_history(text(*lines), units={"load": "-"}).tolist() == [2450, -1180]


def test_options_choose_convert_and_omit():
    lines = ["Time,A,B", "0,1,1500", "1,2,", "2,3,-2250"]
    history = fk.read_history(text(*lines), columns={"load": "B"}, units={"load": "N"}, nan_policy="omit")
    assert history.tolist() == [1.5, -2.25]
    assert history.columns_read == {"Time": "time", "A": "not read", "B": "force, in N, converted to kN"}
    assert fk.read_history(text("Force [N]", "1500", "5"), units={"load": "-"}).tolist() == [1500, 5]


def test_time_that_runs_backwards_is_reported():
    with pytest.warns(fk.AssumptionWarning, match="backwards at line 4"):
        assert fk.read_history(text("Time,Load", "0,5", "2,6", "1,7")).tolist() == [5, 6, 7]


def test_three_decimals_everywhere_are_reported():
    with pytest.warns(fk.AssumptionWarning, match="decimal point"):
        assert fk.read_history(text("1.200", "2.500")).tolist() == [1.2, 2.5]
    assert fk.read_history(text("1.200", "2.500"), decimal=",").tolist() == [1200, 2500]


def test_series_is_read_by_position_and_not_shared():
    series = pd.Series(LOADS, index=[0.3, 0.2, 0.1])
    history = fk.read_history(series)
    history[0] = 0
    assert (history.tolist(), series.tolist()) == ([0, *LOADS[1:]], LOADS)


def test_history_behaves_as_an_array():
    history = fk.read_history(text("Stress [MPa]", *map(str, LOADS)))
    assert isinstance(history, np.ndarray)
    assert history.dtype == np.float64
    for result in (2 * history, history + history, -history, np.sin(history), history > 0, history.cumsum()):
        assert type(result) is np.ndarray
    for scalar in (history.max(), history.mean(), history.std(), history[0], np.median(history), history @ history):
        assert type(scalar) is np.float64
    for same in (pickle.loads(pickle.dumps(history)), copy.deepcopy(history), history[:]):
        assert (same.tolist(), same.columns_read) == (LOADS, {"Stress [MPa]": "stress, in MPa"})
    assert fk.damage.rainflow(history).range.tolist() == fk.damage.rainflow(LOADS).range.tolist()
    history *= 2
    assert history.tolist() == [3, -4.5, 60]


@pytest.fixture
def fast(monkeypatch):
    """Takes short files the fast way, and notes for each whether that got through."""
    outcomes, original = [], long_text.read_long_text

    def noting(*arguments):
        table = original(*arguments)
        outcomes.append(table is not None)
        return table

    monkeypatch.setattr(long_text, "SHORTEST_TEXT", 0)
    monkeypatch.setattr(long_text, "read_long_text", noting)
    return outcomes


SAMPLES = np.random.default_rng(0).normal(0, 1000, 400).round(2)


def long_lines(form, decimal="."):
    return [form.format(i=i, x=f"{x:.2f}".replace(".", decimal)) for i, x in enumerate(SAMPLES)]


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    ("header", "form", "decimal"),
    [
        ("Load", "{x}", "."),
        ("Load", "{x}", ","),
        ("Time,Load", '{i},"{x}"', "."),
        ("Zeit;Last;", "{i};{x};", ","),
        ("# t load", "  {i:5}  {x:>12} ", "."),
        ("Date\tLoad", "2024-03-01 10:00\t{x}", "."),
    ],
)
def test_long_files_go_the_fast_way(fast, header, form, decimal, end):
    lines = ["Rig 3", header, *long_lines(form, decimal), "", "End of the record"]
    lines.insert(200, "")
    history = fk.read_history(io.BytesIO(end.join(lines).encode()))
    np.testing.assert_allclose(history, SAMPLES, rtol=1e-15)
    assert fast == [True]


@pytest.mark.parametrize("delimiter", [",", " "])
@pytest.mark.parametrize("cell", ["", "nan", "inf", "1e999", "True", "1O", "5,5 5"])
@pytest.mark.parametrize("line", [102, 250, 395])
def test_bad_cell_in_a_long_file_is_named_by_its_line(fast, delimiter, cell, line):
    lines = [f"Time{delimiter}Load", *long_lines(f"{{i}}{delimiter}{{x}}")]
    lines.insert(150, "")
    lines[line - 1] = f"{line - 3}{delimiter}{cell}"
    with pytest.raises(fk.InputError, match=f"line {line}\\b"):
        fk.read_history(text(*lines))


@pytest.mark.parametrize("blank_line", [False, True])
def test_gap_in_a_long_column_is_not_taken_for_a_blank_line(fast, blank_line):
    lines = long_lines("{x}")
    lines[200] = "NaN"
    lines[300:300] = [""] * blank_line
    with pytest.raises(fk.InputError, match=r"1 bad cell:\s+line 201"):
        fk.read_history(text(*lines))
    np.testing.assert_allclose(fk.read_history(text(*lines), nan_policy="omit"), np.delete(SAMPLES, 200), rtol=1e-15)
    assert fast == [not blank_line] * 2


def test_three_decimals_in_a_long_file_are_reported(fast):
    with pytest.warns(fk.AssumptionWarning, match="decimal point"):
        assert fk.read_history(text(*["1.200", "2.500"] * 200))[200] == 1.2
    assert fast == [True]


def test_odd_but_valid_lines_in_a_long_file_are_read(fast):
    lines = ["Time;Load", *long_lines("{i};{x}")]
    lines[200:201] = ["# paused", "Time;Load", f"199;{SAMPLES[199]:,.2f}".replace("-", "−")]
    np.testing.assert_array_equal(fk.read_history(text(*lines)), SAMPLES)


@pytest.mark.parametrize("end", ["\n", "\r\n"])
@pytest.mark.parametrize("remarks", [["# paused, 12:30"], ["", "Time,Load"], ["# one", "# two", "Rig 3", "Time,Load"]])
def test_remarks_in_a_long_file_do_not_slow_it(fast, remarks, end):
    lines = ["Rig 3", "Time,Load", *long_lines("{i},{x}")]
    lines[200:200] = remarks
    np.testing.assert_allclose(fk.read_history(io.BytesIO(end.join(lines).encode())), SAMPLES, rtol=1e-15)
    assert fast == [True]
    lines[300] = "298,"
    with pytest.raises(fk.InputError, match=r"line 301\b"):
        fk.read_history(text(*lines))


def test_remarks_in_a_long_file_are_still_heeded(fast):
    def read(line):
        lines = ["Time,Load", *long_lines("{i},{x}")]
        return fk.read_history(text(*lines[:200], line, *lines[200:]))

    with pytest.raises(fk.InputError, match="from here in ksi"):
        read("# from here in ksi")
    with pytest.raises(fk.InputError, match=r"line 201\b"):
        read("overload,overload")
    with pytest.warns(fk.AssumptionWarning, match="left out: line 201"):
        read("# 198.5,3.5")


@pytest.mark.parametrize(
    ("first", "samples", "doubt"),
    [
        ("0", ["1.5", "-2.0", "3.5"], "pandas"),
        ("3", ["100", "-200", "50"], "number of rows"),
        ("400", long_lines("{x}"), "number of rows"),
        ("1000", long_lines("{x}"), "a count or a rate"),
    ],
)
def test_a_number_above_the_samples_is_reported(fast, first, samples, doubt):
    with pytest.warns(fk.AssumptionWarning, match=rf"{doubt}.*header=None.*skip_lines=\[1\]"):
        fk.read_history(text(first, *samples))
    assert len(fk.read_history(text(first, *samples), header=None)) == len(samples) + 1
    assert len(fk.read_history(text(first, *samples), skip_lines=[1])) == len(samples)


def test_the_header_of_an_unnamed_frame_is_reported():
    written = pd.DataFrame([[0.0, 1.5], [0.1, -2.5]]).to_csv(index=False)
    with pytest.warns(fk.AssumptionWarning, match="pandas"):
        fk.read_history(io.StringIO(written), columns={"load": 1})


@pytest.mark.parametrize("lines", [["0.0", "1.5", "-2.5"], ["0", "15", "-25"], ["0 0", "0.1 1.5", "0.2 -2.5"]])
def test_a_history_may_start_at_rest(lines):
    assert len(fk.read_history(text(*lines))) == 3


def test_blocks_of_one_recording_are_joined():
    def block(seconds, *rows):
        start = f"Data Header:\t\t\tTime:\t{seconds}\tSec\t1/2/2020 10:00:{seconds} AM"
        return [start, "Station Name:\tframe.cfg", "Time\tAxial Force", "Sec\tN", *rows, ""]

    lines = [*block(12, "0.1\t1500", "0.2\t-2250"), *block(22, "0.3\t30000")]
    assert fk.read_history(text(*lines)).tolist() == LOADS


def test_columns_read_claims_no_unit_that_the_file_lacks():
    assert fk.read_history(text("Strain", "1500", "-200")).columns_read == {"Strain": "load, as written"}


def test_a_compound_stress_unit_is_converted_or_refused():
    assert fk.read_history(text("Stress [kN/cm²]", "15", "-20")).tolist() == [150, -200]
    with pytest.raises(fk.InputError, match="not a known unit"):
        fk.read_history(text("Stress [t/cm²]", "15", "-20"))


def test_a_comment_under_the_header_does_not_turn_two_columns_into_one():
    with pytest.raises(fk.InputError, match="one number or two"):
        fk.read_history(text("Load,Count", "# block 1", "300,5", "200,7"))
