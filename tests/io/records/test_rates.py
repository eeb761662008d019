import io

import numpy as np
import pandas as pd
import pytest

import fatiguekit as fk
from fatiguekit import crack_growth as cg

UNITS = {"delta_k": "MPa√m", "rate": "m/cycle"}
POINTS = [(5, 1e-9, 0.1), (9.5, 1e-8, 0.1), (21, 1e-7, 0.1), (4, 1e-9, 0.5), (7.5, 1e-8, 0.5), (15, 1e-7, 0.5)]
WIDE = "1e-9,5,4\n1e-8,9.5,7.5\n1e-7,21,15\n"
PAIRS = "5,1e-9,4,1e-9\n9.5,1e-8,7.5,1e-8\n21,1e-7,15,1e-7\n"
LONG = "".join(f"{k},{rate},{ratio}\n" for k, rate, ratio in POINTS)
TABLES = {
    "long": "ΔK,da/dN,R\n" + LONG,
    "long in words": "Stress intensity factor range,Crack growth rate,Load ratio\n" + LONG,
    "ratios named": "da/dN,R = 0.1,R = 0.5\n" + WIDE,
    "ratios in the names": "dadN,dK_R0.1,dK_R0.5\n" + WIDE,
    "ratios in brackets": "da/dN,ΔK (R=0.1),ΔK (R=0.5)\n" + WIDE,
    "bare ratios": "da/dN,0.1,0.5\n" + WIDE,
    "empty corner": ",0.1,0.5\n" + WIDE,
    "ratios with exponents": "da/dN,1.0E-01,5.0E-01\n" + WIDE,
    "corner R": "R,0.1,0.5\n" + WIDE,
    "corner both": "da/dN \\ R,0.1,0.5\n" + WIDE,
    "ratios under a name": "da/dN,ΔK,\n,R=0.1,R=0.5\n" + WIDE,
    "bare ratios under a name": "da/dN,ΔK,\n,0.1,0.5\n" + WIDE,
    "bare ratios under two names": "da/dN,ΔK,ΔK\nR,0.1,0.5\n" + WIDE,
    "bare ratios under R": "da/dN,R,\n,0.1,0.5\n" + WIDE,
    "aligned": "# a comment\n        0.1   0.5\n" + WIDE.replace(",", "\t"),
    "pairs": "ΔK R=0.1,da/dN R=0.1,ΔK R=0.5,da/dN R=0.5\n" + PAIRS,
    "pairs under ratios": "R = 0.1,,R = 0.5,\nΔK,da/dN,ΔK,da/dN\n" + PAIRS,
    "ΔK down the side": "ΔK,R=0.1,R=0.5\n5,1e-9,\n9.5,1e-8,\n21,1e-7,-\n4,,1e-9\n7.5,,1e-8\n15,,1e-7\n",
    "German": "da/dN;R = 0,1;R = 0,5\n" + WIDE.replace(",", ";").replace(".", ","),
}


def read(text, **options):
    return fk.read_rates(io.StringIO(text), **options)


def points(rates):
    return np.column_stack([rates.delta_k, rates.rate, rates.stress_ratio])


@pytest.mark.parametrize("layout", TABLES)
def test_every_layout_gives_the_same_points(layout):
    np.testing.assert_allclose(points(read(TABLES[layout], units=UNITS)), POINTS)


def test_data_frames_long_and_pivoted_give_them_too():
    frame = pd.DataFrame(POINTS, columns=["delta_k", "rate", "stress_ratio"])
    pivoted = frame.pivot(index="rate", columns="stress_ratio", values="delta_k")
    for source in (frame, pivoted, pivoted.rename_axis(None), fk.read_rates(frame, units=UNITS).to_frame()):
        np.testing.assert_allclose(points(fk.read_rates(source, units=UNITS)), POINTS)


@pytest.mark.parametrize(
    ("size", "spellings"),
    [
        (1, "MPa√m|MPa m^0.5|MPa·m^1/2|MPa.m^(1/2)|MPa sqrt(m)|MPa*m**0.5|MPa-m½|MN/m^1.5|MN m^-3/2|MPa m0,5"),
        (0.03162278, "N/mm^1.5|N/mm^(3/2)|N mm^-1.5|Nmm-3/2|MPa√mm|MPa mm^0.5|N/mm²·√mm"),
        (1.0988435, "ksi√in|ksi sqrt(in)|ksi-in^1/2|ksi in.^0.5|KSI√inch"),
        (0.3101135, "kgf/mm^1.5"),
    ],
)
def test_units_of_stress_intensity(size, spellings):
    for unit in spellings.split("|"):
        for header in (f"ΔK ({unit})", f"Delta K [{unit}]"):
            rates = read(f"{header};da/dN (m/cycle)\n10;1e-8\n20;1e-7\n")
            assert rates.delta_k == pytest.approx([10 * size, 20 * size], rel=1e-6), header


@pytest.mark.parametrize(
    ("size", "spellings"),
    [
        (1, "m/cycle|m/cyc|m per cycle|m cycle⁻¹|m"),
        (1e-3, "mm/cycle|mm/Zyklus|mm/LW|mm/c|mm"),
        (1e-6, "µm/cycle|um/cyc|microns/cycle|10^-3 mm/cycle|×10⁻⁶ m/cycle"),
        (0.0254, "in/cycle|inch/cycle|in./cyc"),
    ],
)
def test_units_of_rate(size, spellings):
    for unit in spellings.split("|"):
        in_header = read(f"ΔK (MPa√m);da/dN ({unit})\n10;1e-8\n20;1e-7\n")
        given = read("ΔK (MPa√m);da/dN (nm/cycle)\n10;1e-8\n20;1e-7\n", units={"rate": unit})
        np.testing.assert_allclose([in_header.rate, given.rate], [[1e-8 * size, 1e-7 * size]] * 2, err_msg=unit)


@pytest.mark.parametrize(
    "heading",
    [
        "ΔK,da/dN\nksi√in,mm/cycle\n",
        "# Units: dadn (mm), delta_K (ksi in^0.5)\nΔK,da/dN\n",
        '"da/dN in mm/cycle and ΔK in ksi√in"\nΔK,da/dN\n',
    ],
)
def test_units_and_the_ratio_may_stand_around_the_header(heading):
    rates = read("Tested at R = 0.3\n" + heading + "10.0,1e-5\n20.0,1e-4\n")
    np.testing.assert_allclose(points(rates), [(10.988435, 1e-8, 0.3), (21.97687, 1e-7, 0.3)], rtol=1e-6)


def test_below_zero_the_table_must_say_which_range_it_gives_and_fits_remember():
    table = "ΔK,da/dN,R\n5,1.25e-9,-1\n10,1e-8,-1\n20,8e-8,-1\n"
    with pytest.raises(fk.InputError, match="k_range"):
        read(table, units=UNITS)
    rates = read(table, units=UNITS, k_range="tensile")
    assert rates.delta_k.tolist() == [10, 20, 40]
    law = cg.fit_paris(rates).model
    assert (law.k_range, law.coefficient * 1e11) == ("tensile", pytest.approx(1))


def test_other_columns_stay_with_their_points_and_nothing_is_dropped():
    rates = read("Specimen,ΔK,da/dN,R\nA,5,0,0.1\nA,6,1e-9,0.1\nB,7,2e-9,0.1\n", units=UNITS)
    assert (rates.valid.tolist(), rates[1:].extra) == ([False, True, True], {"Specimen": ("A", "B")})
    assert read("ΔK,da/dN\n5,\n6,1e-9\n7,2e-9\n", units=UNITS, nan_policy="omit").delta_k.tolist() == [6, 7]


def test_a_second_unit_is_no_second_curve_but_specimens_side_by_side_are():
    twice = "ΔK (MPa√m),ΔK (ksi√in),da/dN (m/cycle),da/dN (in/cycle)\n11,10.01,2.54e-8,1e-6\n22,20.02,2.54e-7,1e-5\n"
    assert read(twice).delta_k.tolist() == [11, 22]
    assert len(read("ΔK,da/dN,ΔK,da/dN\n" + PAIRS + "30,1e-6,,\n", units=UNITS)) == 7


def test_without_a_ratio_only_a_straight_line_can_be_fitted():
    rates = read("ΔK,da/dN\n5,1.25e-9\n10,1e-8\n20,8e-8\n", units=UNITS)
    assert cg.fit_paris(rates).model.measured_ratios is None
    assert "No stress ratio is stated" in repr(rates)
    with pytest.raises(fk.InputError, match="Pass it to read_rates"):
        cg.fit_hartman_schijve(rates)


def test_the_aa7050_table_goes_to_every_fit(outside):
    path = outside / "crack_growth" / "aa7050_rate_table.txt"
    rates, table = fk.read_rates(path), np.loadtxt(path, skiprows=6)
    expected = [(row[1 + column], row[0], column / 10) for column in range(9) for row in table]
    np.testing.assert_allclose(points(rates), expected)
    np.testing.assert_allclose(points(fk.read_rates(path, units=UNITS)), expected)
    fits = [fit(rates) for fit in (cg.fit_paris, cg.fit_walker, cg.fit_hartman_schijve, cg.fit_nasgro)]
    assert np.all(np.diff([fit.log10_rate_std for fit in fits]) < 0)
    assert fits[-1].model.measured_ratios == tuple(np.arange(9) / 10)
    assert cg.threshold(rates[rates.stress_ratio == 0], fewest_points=3) == pytest.approx(1.24, rel=0.01)
    assert len(rates.plot().get_legend_handles_labels()[1]) == 9


def test_a_real_long_table_names_the_column_that_may_be_its_ratio(outside):
    path = outside / "crack_growth" / "lpbf_rates.csv"
    with pytest.warns(fk.AssumptionWarning, match="R_in_file"):
        fk.read_rates(path, units=UNITS)
    rates = fk.read_rates(path, units=UNITS, columns={"stress_ratio": "R_in_file"})
    np.testing.assert_allclose(points(rates), pd.read_csv(path)[["deltaK", "dadN", "R_in_file"]])


@pytest.mark.parametrize(
    ("table", "message"),
    [("ΔK,da/dN\n400,1e-8\n800,1e-7\n", "N/mm"), ("ΔK,da/dN\n10,1e-4\n20,1e-3\n", "mm/cycle")],
)
def test_values_that_belie_their_unit_warn(table, message):
    with pytest.warns(fk.ValidityWarning, match=message):
        read(table, units=UNITS)


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (TABLES["long"], {"units": None}, "states no unit"),
        (TABLES["long"], {"units": {"delta_k": "MPa", "rate": "m"}}, "no unit of stress intensity"),
        (TABLES["long"], {"units": {"stress": "MPa"}}, "keys 'delta_k' and 'rate'"),
        (TABLES["long"], {"stress_ratio": 0.1}, "disagrees"),
        (TABLES["pairs"], {"stress_ratio": 0.1}, "disagrees"),
        ("ΔK (MPa√m),da/dN (mm/s)\n5,1e-9\n6,2e-9\n", {"units": None}, "is no unit"),
        ("ΔK,da/dN,R\n5,1e-9,0.1\n6,2e-9,\n", {}, "line 3.*has no value"),
        ("ΔK,da/dN\n5,\n6,1e-9\n7,2e-9\n", {}, "line 2.*has no value"),
        ("ΔK,da/dN,R\n,1e-9,0.1\n6,1e-9,0.1\n7,2e-9,0.1\n", {}, "line 2.*has no value"),
        ("ΔK,da/dN\n5,-9\n6,-8.5\n", {}, "logarithms"),
        ("Kmax,da/dN\n5,1e-9\n6,2e-9\n", {}, "no ΔK without the ratio"),
        ("da/dN,ΔK,ΔK\n" + WIDE, {}, "not clear which"),
        ("da/dN,0.1,0.5\n1e-9,5,4\n,9.5,7.5\n", {}, "has no value"),
        ("# R = 0.1\nΔK,da/dN\n5,1e-9\n9,1e-8\n# R = 0.5\n4.5,1e-9\n8.5,1e-8\n", {}, "R = "),
    ],
)
def test_tables_that_leave_a_doubt_are_refused(table, options, message):
    with pytest.raises(fk.InputError, match=message):
        read(table, **{"units": UNITS} | options)


def test_a_curve_without_its_ratio_is_not_passed_over_in_silence():
    with pytest.warns(fk.AssumptionWarning, match="no stress ratio above it"):
        assert len(read("da/dN,,0.5\n" + WIDE, units=UNITS)) == 3
