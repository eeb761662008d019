"""Reading a height map: telling the format, and settling the scale."""

from __future__ import annotations

import re
from collections.abc import Sequence
from importlib.util import find_spec

import numpy as np

from fatiguekit.core.checks import Array, as_floats, one_of, positive, whole_number
from fatiguekit.core.errors import AssumptionWarning, InputError, ValidityWarning, warn
from fatiguekit.io.cells.file_bytes import File, Source, open_source
from fatiguekit.io.cells.known_formats import format_by_name, format_by_start
from fatiguekit.io.cells.memory import within_memory
from fatiguekit.io.heights import binary
from fatiguekit.io.heights.grid import LAYOUTS, Grid, Layout
from fatiguekit.io.heights.header import length_um
from fatiguekit.io.heights.text import read_text
from fatiguekit.io.notation.numbers import DECIMAL_MARKS, DecimalMark
from fatiguekit.io.notation.unmeasured import stray_height
from fatiguekit.topography.height_map import HeightMap
from fatiguekit.topography.heights import HIGHEST_UM, extremes

# The largest map takes 2 GiB as doubles. XML takes many times its size in memory.
MAX_UNPACKED_BYTES = 3 * 2**30
MAX_XML_BYTES = 2**28

_UNITS = "as 'm', 'mm', 'um', 'nm' or 'in'"
_SDF = re.compile(rb"(\xef\xbb\xbf)?[ab](ISO|BCR)-", re.IGNORECASE)
_INSTRUMENT_SUFFIX = re.compile(
    r"\.(al3d|apx|bcrf?|datx|ezd|frt|gwy|h5|ibw|jpk|lext|mat|mdt|mi|mnt|nc|nid|p?oir|opdx?|os3d|plux?|qep|spm|sur"
    r"|tmd|vk\d|zmg|zon)"
)
# Heights over extent. A fracture is near 1 and a polished mirror near 1e-7; a wrong unit moves it by 1e3 or 1e6.
_PLAUSIBLE_ASPECT = (1e-8, 20)


@within_memory
def read_height_map(
    source: Source,
    *,
    pixel_um: float | None = None,
    pixel_y_um: float | None = None,
    size_um: tuple[float, float] | None = None,
    xy_unit: str | None = None,
    z_unit: str | None = None,
    missing: float | str | Sequence[float | str] = (),
    layout: Layout | None = None,
    channel: int | str | None = None,
    skip_lines: int = 0,
    decimal: DecimalMark | None = None,
    encoding: str | None = None,
) -> HeightMap:
    """Read a measured surface.

    Text matrices, XYZ lists and .npy need nothing else; X3P and SDF need the extra ``surfaces``, and instruments'
    own formats the extra ``vendor``. No unit is ever assumed: what the file does not state is asked for, and what it
    does state can be overridden. Print the map to check its size, pixel and missing share.

    Parameters
    ----------
    source : path or open file
        At most 8 GiB, with at most 16,384² points.
    pixel_um, pixel_y_um : float, optional
        The distance between columns, and between rows if that differs [µm].
    size_um : (float, float), optional
        Instead of the pixel, the extent of the whole map along x and y [µm].
    xy_unit, z_unit : str, optional
        The unit of the file's positions and of its heights, such as "mm", "um" or "nm".
    missing : float or str, or several, optional
        Numbers or words that mark a point not measured, besides NaN, an empty cell, "Bad" and the like.
    layout : {"matrix", "matrix_with_axes", "xyz"}, optional
        For text and .npy: all values are heights; or the first row holds x and the first column y; or each row is
        x, y and z. By default three columns are XYZ, and a table that could be either is refused.
    channel : int or str, optional
        The layer of an X3P file, or the channel of an instrument's file.
    skip_lines : int
        How many lines at the top of a text file are header, even if they hold only numbers.
    decimal : {".", ","}, optional
        The decimal mark of a text file, where its numbers do not show it.
    encoding : str, optional
        The encoding of a text file that is neither Unicode nor Western Windows text.

    Returns
    -------
    HeightMap
        The heights as stored: not levelled, filled or filtered.

    Examples
    --------
    >>> from io import StringIO
    >>> read_height_map(StringIO("0 0 1.5\\n0.1 0 Bad\\n0 0.1 2.5\\n0.1 0.1 3.0"), xy_unit="mm", z_unit="um")
    <HeightMap: 2 rows × 2 columns, 200 × 200 µm, pixel 100 µm, heights 1.5 to 3 µm, 25 % not measured>
    """
    one_of("layout", layout, (None, *LAYOUTS))
    one_of("decimal", decimal, (None, *DECIMAL_MARKS))
    skip_lines = whole_number("skip_lines", skip_lines, minimum=0)
    xy_unit_um, z_unit_um = _unit_um("xy_unit", xy_unit), _unit_um("z_unit", z_unit)
    if sum(value is not None for value in (pixel_um, size_um, xy_unit)) > 1:
        raise InputError("Give only one of pixel_um=, size_um= and xy_unit=: each of them sets the lateral scale.")
    if pixel_y_um is not None and pixel_um is None:
        raise InputError("pixel_y_um= needs pixel_um=, the distance along x.")
    words, numbers = _markers(missing)

    file = open_source(source)
    content = _binary_or_text(file, layout, channel, encoding)
    if isinstance(content, Grid):
        grid = content
    else:
        grid = read_text(file.name, content, layout=layout, decimal=decimal, skip_lines=skip_lines, markers=words)
    if np.isnan(grid.z).all():
        raise InputError(f"{file.name} holds no measured point: every height is missing.")

    z_unit_um = z_unit_um or grid.z_unit_um
    _ask_for_units(file.name, grid, pixel_um is not None or size_um is not None, xy_unit_um, z_unit_um)
    assert z_unit_um is not None
    if pixel_um is None:
        pixel_um, pixel_y_um = _pixel_um(file.name, grid, size_um, xy_unit_um)
    z_um = _heights_um(file.name, grid.z, z_unit_um, numbers)
    try:
        surface = HeightMap(z_um, pixel_um, pixel_y_um=pixel_y_um)
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from None
    _warn_if_implausible(file.name, surface, z_unit_um)
    return surface


def _unit_um(name: str, unit: str | None) -> float | None:
    size = length_um(unit) if isinstance(unit, str) else None
    if unit is not None and size is None:
        raise InputError(f"{name} must be a unit of length, such as 'm', 'mm', 'um', 'nm' or 'in', but got {unit!r}.")
    return size


def _markers(missing: float | str | Sequence[float | str]) -> tuple[set[str], list[float]]:
    """The words and the numbers that mark a point not measured. A number may come as text."""
    words, numbers = set(), []
    for marker in np.ravel(np.array(missing, dtype=object)):
        try:
            numbers.append(float(marker if isinstance(marker, str) else as_floats("missing", marker)))
        except ValueError:
            words.add(str(marker).strip().lower())
    return words, numbers


def _binary_or_text(file: File, layout: Layout | None, channel: int | str | None, encoding: str | None) -> Grid | str:
    """The grid of a file in a format of its own, and the text of any other. Content counts before the name."""
    if kind := format_by_name(file.suffix, file.data):
        raise InputError(f"{file.name} is {kind}.")
    if file.data.startswith(b"\x93NUMPY"):
        return binary.read_npy(file, layout)
    if _SDF.match(file.data):
        return binary.read_sdf(file)
    if file.is_zip:
        members = file.checked_archive(MAX_UNPACKED_BYTES, MAX_XML_BYTES).namelist()
        if any(re.search(r"(^|[/\\])main\.xml$", member) for member in members):
            return binary.read_x3p(file, channel)
        if "[Content_Types].xml" in members and not _INSTRUMENT_SUFFIX.fullmatch(file.suffix):
            raise InputError(
                f"{file.name} is an Office file. Save a sheet of heights as CSV; read a profile with fk.read_profile."
            )
        if all(member.endswith(".npy") for member in members):
            raise InputError(f"{file.name} is a set of numpy arrays. Open it with numpy.load, and use HeightMap.")
    if file.suffix in (".x3p", ".npy"):
        raise InputError(f"{file.name} is damaged, or is not the {file.suffix} file that its name says.")
    if _INSTRUMENT_SUFFIX.fullmatch(file.suffix):
        return binary.read_instrument(file, channel)
    try:
        return file.text(encoding)
    except InputError as error:
        if b"\0" not in file.data or encoding:
            raise
        if find_spec("SurfaceTopography") is None:
            raise InputError(f'{error} An instrument\'s own format needs pip install ".[vendor]" in a clone.') from None
        not_text = error
    try:
        return binary.read_instrument(file, channel)
    except binary.UnknownFormatError as error:
        raise (not_text if format_by_start(file.data) else InputError(f"{not_text}\n{error}")) from None


def _ask_for_units(name: str, grid: Grid, has_pixel: bool, xy_unit_um: float | None, z_unit_um: float | None) -> None:
    """Name all that is left open at once, with the file's numbers as a help."""
    needed = []
    if not has_pixel and not (grid.steps or grid.extent):
        needed.append("the distance between its points (pass pixel_um= or size_um=)")
    elif not has_pixel and grid.steps and not (xy_unit_um or grid.xy_units_um):
        needed.append(f"the unit of x and y, which step by {grid.steps[0]:g} (pass xy_unit= {_UNITS}, or pixel_um=)")
    if z_unit_um is None:
        low, high = extremes(grid.z)
        needed.append(f"the unit of its heights, which run from {low:g} to {high:g} (pass z_unit= {_UNITS})")
    if needed:
        raise InputError(f"{name} does not state {', or '.join(needed)}.")


def _pixel_um(
    name: str, grid: Grid, size_um: tuple[float, float] | None, xy_unit_um: float | None
) -> tuple[float, float]:
    counts = np.array(grid.z.shape[::-1])
    if size_um is not None:
        size = positive.array("size_um", size_um)
        if size.shape != (2,):
            raise InputError(f"size_um must be a pair (x, y), but got {size}.")
        pixel = size / counts
    else:
        in_file = np.array(grid.steps) if grid.steps else np.array(grid.extent) / counts
        pixel = in_file * np.array(xy_unit_um or grid.xy_units_um)
    # Twelve digits drop the noise of the unit conversion, so that 0.005 mm is 5 µm.
    x, y = (float(f"{value:.12g}") for value in pixel)
    if not (0 < x < np.inf and 0 < y < np.inf):
        raise InputError(f"{name} states a pixel of {x:g} × {y:g} µm. Pass the right one as pixel_um=.")
    square = abs(y / x - 1) < 1e-4
    from_extent = size_um is not None or not grid.steps
    if from_extent and (grid.lost_margin or not square):
        warn(
            AssumptionWarning,
            f"{name}: the extent over its {counts[1]} rows and {counts[0]} columns gives a pixel of {x:g} × {y:g} µm. "
            "That is wrong if the file is cut off, or has a margin of empty cells. Settle it with pixel_um=, and "
            "pixel_y_um= if the pixels are not square.",
        )
    return x, x if square else y


def _heights_um(name: str, z: Array, unit_um: float, markers: list[float]) -> Array:
    """The heights converted in place, with NaN for the markers."""
    for marker in markers:
        # A marker such as 3.4028235e38 is stored in single precision.
        z[np.isclose(z, marker, rtol=1e-7, atol=0)] = np.nan
    worst = max(extremes(z), key=abs)
    if abs(worst) > HIGHEST_UM / unit_um:
        raise InputError(
            f"{name} holds the height {worst:.8g}, which no surface has. If it marks points not measured, pass "
            "it as missing=; otherwise check z_unit=."
        )
    z *= unit_um
    return z


def _warn_if_implausible(name: str, surface: HeightMap, z_unit_um: float) -> None:
    if stray := stray_height(surface.z_um, z_unit_um):
        warn(
            AssumptionWarning,
            f"{name}: {stray} lies far from all other heights, and was read as a height. If it marks points not "
            f"measured, pass missing={stray}.",
        )
        return
    low, high = extremes(surface.z_um)
    aspect = (high - low) / max(surface.size_um)
    if aspect and not _PLAUSIBLE_ASPECT[0] <= aspect <= _PLAUSIBLE_ASPECT[1]:
        warn(
            ValidityWarning,
            f"{name}: the heights span {high - low:.4g} µm on a map {max(surface.size_um):.4g} µm across, which "
            "looks like a wrong unit. Check z_unit=, and xy_unit= or pixel_um=.",
        )
