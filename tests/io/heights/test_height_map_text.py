import io

import numpy as np
import pytest

import fatiguekit as fk
from fatiguekit.io.heights import grid as height_grid
from fatiguekit.topography import HeightMap

Z = np.random.default_rng(3).normal(0, 8, (6, 7)).round(2)
Z[2, 3] = np.nan
MAP = HeightMap(Z, 5)
SCALE = {"pixel_um": 5, "z_unit": "um"}
UNITS = {"xy_unit": "um", "z_unit": "um"}
POINTS = [(5.0 * column, 5.0 * row, Z[row, column]) for row, column in np.ndindex(Z.shape)]


def table(rows, delimiter=" "):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def read(text, **options):
    return fk.read_height_map(io.StringIO(text), **options)


def assert_same(found, expected):
    np.testing.assert_allclose(found.z_um, expected.z_um, rtol=1e-12)
    assert found.size_um == pytest.approx(expected.size_um, rel=1e-12)


@pytest.mark.parametrize("seed", range(60))
def test_a_map_written_in_a_random_dialect_reads_back_equal(seed, tmp_path):
    rng = np.random.default_rng(seed)

    def pick(*options):
        return options[rng.integers(len(options))]

    delimiter = pick(",", ", ", ";", "\t", " ", "   ", "|")
    decimal = "." if "," in delimiter else pick(".", ",")
    absent = pick("NaN", "Bad", "***", "#N/A", "-" if delimiter.isspace() else "")
    form, minus, quote = pick("{:.2f}", "{:.6e}", "{:+.2f}"), pick("-", "−"), pick("", "", '"')

    def cell(value):
        return (
            absent if np.isnan(value) else quote + form.format(value).replace(".", decimal).replace("-", minus) + quote
        )

    if seed % 2:
        header = ["# Width: 35 µm", "# Height: 0.03 mm".replace(".", decimal), "# Value units: µm"]
        rows = Z
    else:
        header = [delimiter.join(["X [µm]", "Y [µm]", "Z [µm]"])]
        rows = rng.permutation(POINTS)
    closing = pick("", delimiter)
    lines = [*pick([], ["Specimen 7, top half", ""]), *header]
    lines += [delimiter.join(map(cell, row)) + closing for row in rows] + pick([], [""], ["", "End of data"])
    path = tmp_path / "map.txt"
    encoding = pick("utf-8", "utf-8-sig", "utf-16", "cp1252" if minus == "-" else "utf-8")
    path.write_bytes(pick("\n", "\r\n", "\r").join(lines).encode(encoding))
    assert fk.read_height_map(path) == MAP


def test_shuffled_points_give_the_same_map_and_bad_is_not_measured():
    shuffled = table(np.random.default_rng(0).permutation(POINTS)).replace("nan", "Bad")
    assert read(shuffled, **UNITS) == MAP


@pytest.mark.parametrize("options", [UNITS, SCALE])
def test_three_columns_are_never_a_matrix(options):
    assert read(table(POINTS), **options).z_um.shape == (6, 7)


@pytest.mark.parametrize("rows", [np.random.default_rng(0).normal(size=(50, 3)), np.arange(9).reshape(3, 3)])
def test_three_columns_off_a_grid_are_refused_unless_called_a_matrix(rows):
    with pytest.raises(fk.InputError, match=r"regular grid.*layout='matrix'"):
        read(table(rows), **SCALE)
    assert read(table(rows), layout="matrix", **SCALE) == HeightMap(rows, 5)


def test_absent_points_and_lines_are_not_measured():
    z = Z.copy()
    z[0, 0] = z[4] = np.nan
    kept = [point for point, height in zip(POINTS, z.flat, strict=True) if not np.isnan(height)]
    assert read(table(kept), **UNITS) == HeightMap(z, 5)


@pytest.mark.parametrize("disturb", ["rounded", "jittered"])
def test_inexact_positions_find_their_grid_lines(disturb):
    rng = np.random.default_rng(0)
    z = rng.normal(size=(30, 200))
    row, column = np.indices(z.shape).reshape(2, -1)
    xy = np.stack([-40 + 0.438027 * column, 1000 + 0.7 * row])
    xy = xy.round(1) if disturb == "rounded" else xy + rng.uniform(-0.02, 0.02, xy.shape)
    found = read(table(zip(*xy, z.flat, strict=True)), **UNITS)
    assert np.array_equal(found.z_um, z)
    assert (found.pixel_um, found.pixel_y_um) == pytest.approx((0.438027, 0.7), rel=1e-3)


@pytest.mark.parametrize(
    "header",
    [
        "x_mm y_mm z_nm",
        "# X (mm) Y (mm) Height (nm)",
        "x / mm y / mm z / nm",
        "X Y Z\nmm mm nm",
        "x y z\n[mm] [mm] [nm]\n--- --- ---",
        "# Lateral units: mm\n# Value units: nm",
        "Unit: mm\nZ unit = nm\nx y z",
    ],
)
def test_a_header_gives_the_units_of_points(header):
    assert_same(read(f"{header}\n{table(np.array(POINTS) * [1e-3, 1e-3, 1e3])}"), MAP)


def test_named_columns_are_found_among_others():
    rows = [(index, z, y, x, "ok") for index, (x, y, z) in enumerate(POINTS)]
    assert read("No;Z;Y;X;Quality\n" + table(rows, ";"), **UNITS) == MAP


@pytest.mark.parametrize(
    "header",
    [
        '"XY Calibration","5000","nm"\n"Horizontal","7"\n"Vertical","6"\n"Unit","mm"\n\n"Height"',
        "Pixel size [µm],5,,,,,\nHeight unit,mm,,,,,",
        "% dx = 5e-6 m\n% dy = 5e-6 m\n% z-unit: mm",
        "# Pixel_size_x: 5 um\n# Pixel_size_y: 5 um\n# Width: 30 um\n# Height: 25 um\n# Units: mm",
    ],
)
def test_a_header_gives_the_scale_of_a_matrix(header):
    assert_same(read(f"{header}\n{table(Z / 1000, ',')}"), MAP)


@pytest.mark.parametrize(
    ("header", "asked"),
    [
        ("", "pixel_um= or size_um=.*z_unit="),
        ("Width: 7\nHeight: 6\nUnit: um", "pixel_um="),
        ("Pixel size: 5 um", "run from -22.63 to 26.58 .pass z_unit="),
        ("Pixel size: 5 um\nUnit: V", "z_unit="),
        ("Pixel size: 5 um\nUnit: um\nZ scale: 0.01", "z_unit="),
        ("Pixel size: 5 um\nUnit: um\nUnit: mm", "z_unit="),
    ],
)
def test_what_a_matrix_leaves_open_is_asked_for(header, asked):
    with pytest.raises(fk.InputError, match=asked):
        read(f"{header}\n{table(Z)}")


def test_points_without_units_ask_for_both_at_once():
    with pytest.raises(fk.InputError, match=r"step by 5 .pass xy_unit=.*z_unit="):
        read(table(POINTS))


def test_arguments_override_the_file():
    text = "# Width: 7 mm\n# Height: 6 mm\n# Value units: nm\n" + table(Z)
    assert read(text, **SCALE) == read(text, size_um=(35, 30), z_unit="µm") == MAP
    assert read(text, xy_unit="um", z_unit="um") == HeightMap(Z, 1)
    assert read(text, pixel_y_um=2, **SCALE) == HeightMap(Z, 5, pixel_y_um=2)


@pytest.mark.parametrize(
    "options",
    [
        {"z_unit": "MPa"},
        {"xy_unit": 5},
        {"pixel_um": 5, "size_um": (35, 30)},
        {"pixel_y_um": 5},
        {"size_um": 35, "z_unit": "um"},
        {"pixel_um": -1, "z_unit": "um"},
        {"layout": "grid"},
        {"decimal": ";"},
        {"skip_lines": -1},
    ],
)
def test_impossible_arguments_are_named(options):
    with pytest.raises(fk.InputError, match=next(iter(options))):
        read(table(Z), **options)


def with_axes(corner):
    return table(
        [[corner, *range(0, 35, 5)], *([y, *row] for y, row in zip(range(25, -1, -5), Z[::-1], strict=True))], ","
    )


@pytest.mark.parametrize("corner", ["", "y\\x"])
def test_positions_around_a_matrix_are_its_axes(corner):
    assert read(with_axes(corner), **UNITS) == MAP


def test_a_first_row_or_column_that_may_be_positions_is_refused():
    with pytest.raises(fk.InputError, match="layout='matrix_with_axes'"):
        read(with_axes(0), **SCALE)
    assert read(with_axes(0), layout="matrix_with_axes", **UNITS) == MAP
    with pytest.raises(fk.InputError, match=r"first row .*skip_lines="):
        read(table([range(7), *Z]), **SCALE)
    assert read(table([range(7), *Z]), skip_lines=1, **SCALE) == MAP
    with pytest.raises(fk.InputError, match="first column"):
        read(table(np.c_[range(6), Z]), **SCALE)


def test_a_plane_and_rows_not_measured_are_read_as_heights():
    z = np.add.outer(np.arange(6.0), np.arange(7))
    assert read(table(z), **SCALE) == HeightMap(z, 5)
    z[[0, -1]] = np.nan
    assert read(table(z), **SCALE) == HeightMap(z, 5)


def test_all_bad_cells_are_listed_by_line_and_column(tmp_path):
    path = tmp_path / "top.csv"
    path.write_text("Title\n" + table(Z, ",").replace("16.33", "1x6").replace("nan", "dust"))
    with pytest.raises(fk.InputError, match=r"top.csv.*\n.*line 2, column 1: '1x6'\n.*line 4, column 4: 'dust'"):
        fk.read_height_map(path, **SCALE)


@pytest.mark.parametrize("row", [0, -1])
def test_a_row_of_unknown_markers_is_never_dropped_as_a_title(row):
    z = Z.copy()
    z[2, 3], z[row, :-1] = 0, np.nan
    text = table(z).replace("nan", "ERR")
    with pytest.raises(fk.InputError, match="'ERR'"):
        read(text, **SCALE)
    assert read(text, missing="err", **SCALE) == HeightMap(z, 5)


@pytest.mark.parametrize(("marker", "offset"), [(-9999, 0), (-99.5, 5000), (0, 76_000), (-999, 0)])
def test_a_number_that_looks_like_a_marker_warns(marker, offset):
    text = table(np.nan_to_num(Z + offset, nan=marker))
    with pytest.warns(fk.AssumptionWarning, match=f"missing={marker}"):
        read(text, **SCALE)
    for surface in (read(text, missing=marker, **SCALE), read(f"NODATA_value {marker}\n{text}", **SCALE)):
        assert surface == HeightMap(Z + offset, 5)


@pytest.mark.parametrize("marker", ["3.4028235e+38", "inf"])
def test_an_impossible_height_is_refused_unless_it_is_a_marker(marker):
    text = table(Z).replace("nan", marker)
    with pytest.raises(fk.InputError, match="missing="):
        read(text, **SCALE)
    assert read(text, missing=[float(marker), "dust"], **SCALE) == MAP


@pytest.mark.parametrize(("factor", "pixel"), [(1, 0.005), (1e-6, 5000)])
def test_proportions_that_suggest_a_wrong_unit_warn(factor, pixel):
    with pytest.warns(fk.ValidityWarning, match="wrong unit"):
        read(table(Z * factor), pixel_um=pixel, z_unit="um")


def test_commas_that_may_part_thousands_are_settled_by_the_file_or_refused():
    text = "1,234;2,345\n3,456;4,567\n"
    with pytest.raises(fk.InputError, match="decimal=','"):
        read(text, **SCALE)
    assert read(text, decimal=",", **SCALE).z_um[0, 0] == 1.234
    assert read(text.replace("4,567", "4,5"), **SCALE).z_um[0, 0] == 1.234
    assert read(text.replace("4,567", "4,567.5"), pixel_um=5, z_unit="nm").z_um[0, 0] == 1.234


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        (" \n\n", "is empty"),
        ("# only a comment\n", "no table of numbers"),
        ("x,y,z\n", "no table of numbers"),
        ("<html><body>Not found</body></html>", "no table of numbers"),
        ("1.5\n2.5\n0.5\n", "read_profile"),
        (table(np.c_[range(42), Z.flat]), "read_profile"),
        (table((x, 0, 1) for x in range(9)), "read_profile"),
        (table(np.array(POINTS).T), "layout="),
        (table((*point, 255) for point in POINTS), "layout='xyz'"),
        (table(Z)[:-12], "line 6 has 5 values, but most have 7. The file may be cut off"),
        (table(POINTS)[:-5], "line 42 has 2 values.*cut off"),
        ("Rows: 6\nColumns: 7\n" + table(Z[:4]), "states 6 rows and 7 columns, but holds 4 and 7"),
        ("6 7\n" + table(Z), "skip_lines=1"),
        (table([*POINTS, POINTS[3]]), "line 4 and line 43 both lie at x = 15, y = 0"),
        (table([("nan", 0, 1), *POINTS[1:]]), "line 1: x or y is missing"),
        (table([(0, 1e308, 1), *POINTS[1:]]), "line 1: x or y is missing or impossible"),
        (table(np.full((5, 5), np.nan)), "no measured point"),
        (table(Z, ";").replace(".", ",", 9), "Use one mark throughout"),
    ],
    ids=lambda value: value[:20],
)
def test_empty_truncated_and_other_kinds_of_text_are_refused(text, message):
    with pytest.raises(fk.InputError, match=message):
        read(text, **SCALE)


def test_further_columns_are_ignored_when_asked():
    assert read(table((*point, 255) for point in POINTS), layout="xyz", **UNITS) == MAP


def test_a_file_cut_off_between_lines_warns_where_it_shows():
    with pytest.warns(fk.AssumptionWarning, match="short, by 3 of 7"):
        read(table(POINTS[:-3]), **UNITS)
    with pytest.warns(fk.AssumptionWarning, match="pixel of 5 × 7.5 µm"):
        read("# Width: 35 um\n# Height: 30 um\n" + table(Z[:4]), z_unit="um")


def test_an_empty_margin_is_trimmed_and_warns_only_if_it_changes_the_pixel():
    text = table(np.pad(Z, 1, constant_values=np.nan), ",").replace("nan", "")
    assert read("Rows: 8\nColumns: 9\n" + text, **SCALE) == MAP
    with pytest.warns(fk.AssumptionWarning, match="margin of empty cells"):
        read(text, size_um=(45, 40), z_unit="um")


def test_a_spreadsheets_empty_rows_around_a_matrix_change_nothing():
    assert read("Width,35 um,,,,,\nHeight,30 um,,,,,\n,,,,,,\n" + table(Z, ",") + ",,,,,,\n", z_unit="um") == MAP


@pytest.mark.parametrize(("far", "message"), [(1e6, "beyond the limit of 268,435,456"), (5000, "less than 1%")])
def test_a_few_points_cannot_claim_a_huge_map(far, message):
    with pytest.raises(fk.InputError, match=message):
        read(table([*POINTS, (far, far, 1)]), **UNITS)


@pytest.mark.parametrize("rows", [Z, POINTS])
def test_the_limit_on_points_holds_for_text(rows, monkeypatch):
    monkeypatch.setattr(height_grid, "MAX_MAP_POINTS", 42)
    assert read(table(rows), **SCALE) == MAP
    monkeypatch.setattr(height_grid, "MAX_MAP_POINTS", 41)
    with pytest.raises(fk.InputError, match="beyond the limit"):
        read(table(rows), **SCALE)


@pytest.mark.parametrize("between", ["\n", "# Channel: Phase\n"])
def test_channels_below_each_other_are_not_one_map(between):
    block = "1.5 0.5 2.5 1.0\n0.5 3.5 1.5 2.0\n2.5 1.0 0.5 1.5\n"
    scale = {"pixel_um": 1, "z_unit": "um"}
    with pytest.raises(fk.InputError, match="2 blocks of 3 rows, the second from line 5"):
        fk.read_height_map(io.StringIO(block + between + block), **scale)
    assert fk.read_height_map(io.StringIO(block + between + block), layout="matrix", **scale).z_um.shape == (6, 4)
