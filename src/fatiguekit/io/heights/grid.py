"""Heights as a file holds them, and how a table of numbers becomes a grid."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fatiguekit.core.checks import Array
from fatiguekit.core.errors import AssumptionWarning, InputError, warn

Layout: TypeAlias = Literal["matrix", "matrix_with_axes", "xyz"]
LAYOUTS = ("matrix", "matrix_with_axes", "xyz")

MAX_MAP_POINTS = 16_384**2
# A list of points that fills less of its grid than this is a scatter, or a way to claim a huge map with a small file.
SPARSEST_SHARE = 0.01
# How far, in steps, a rounded or jittered coordinate may lie from its grid line.
GRID_TOLERANCE = 0.25
# No position is this large in any unit, and sums of smaller ones cannot overflow.
FARTHEST = 1e30


@dataclass(frozen=True, eq=False)
class Grid:
    """Heights in the file's own units. A ``*_unit_um`` is one such unit in µm, and None means that it is not stated.

    The lateral scale is either ``steps`` between points or the ``extent`` of the whole map, each as (x, y).
    ``lost_margin`` says that empty columns were trimmed, which an extent may have included.
    """

    z: Array
    z_unit_um: float | None = None
    steps: tuple[float, float] | None = None
    extent: tuple[float, float] | None = None
    xy_units_um: tuple[float, float] | None = None
    lost_margin: bool = False


def check_points(name: str, shape: Sequence[int]) -> None:
    """Refuse a map beyond the size limit. Call it before allocating one."""
    if math.prod(int(count) for count in shape) > MAX_MAP_POINTS:
        raise InputError(
            f"{name} describes {' × '.join(f'{int(count):,}' for count in shape)} points, beyond the limit of "
            f"{MAX_MAP_POINTS:,} for a height map. If it is not damaged, export a part or a coarser grid."
        )


def layout_by_shape(name: str, rows: int, columns: int) -> Layout:
    """The layout that a table of this shape must have."""
    if columns == 3:
        return "xyz"
    if min(rows, columns) < 2 or (columns <= 12 and rows > 3 * columns) or (rows <= 3 and columns >= 16):
        raise InputError(
            f"{name} has {rows} × {columns} values, which looks like a list rather than a map. Read a profile with "
            "fk.read_profile. Pass layout='xyz' if its first columns are x, y and z, or layout='matrix' if every "
            "value is a height."
        )
    return "matrix"


def check_no_axes(name: str, z: Array) -> None:
    """Refuse a matrix whose first row or column counts up like an axis while the next does not."""
    row, column = (
        len(lines) > 1 and lines.shape[1] > 4 and is_even(lines[0, 1:]) and not is_even(lines[1, 1:])
        for lines in (z, z.T)
    )
    if row or column:
        found, advice = {
            (True, True): ("row and column", "Pass layout='matrix_with_axes'"),
            (True, False): ("row", "Leave it out (of a text file with skip_lines=)"),
            (False, True): ("column", "Remove it"),
        }[row, column]
        raise InputError(
            f"{name}: the values of the first {found} are evenly spaced, like positions rather than heights. "
            f"{advice}, or pass layout='matrix' if they are heights."
        )


def is_even(values: Array) -> bool:
    """True for values that rise or fall in equal steps, as positions do."""
    if values.size < 2 or not (np.abs(values) < FARTHEST).all() or values[0] == values[-1]:
        return False
    step = (values[-1] - values[0]) / (values.size - 1)
    # A short run of heights is often even by chance, so it gets less slack than a long, rounded axis.
    slack = min(GRID_TOLERANCE, 0.005 * values.size) * abs(step)
    return bool(np.abs(values - np.linspace(values[0], values[-1], values.size)).max() <= slack)


def grid_from_axes(name: str, values: Array) -> Grid:
    """A matrix with x in its first row and y in its first column. Both come to rise."""
    x, y, z = values[0, 1:], values[1:, 0], values[1:, 1:]
    if not (is_even(x) and is_even(y)):
        raise InputError(f"{name}: the first row and column are not evenly spaced positions, so it is no regular grid.")
    step_x, step_y = (float(axis[-1] - axis[0]) / (axis.size - 1) for axis in (x, y))
    return Grid(z[:: 1 if step_y > 0 else -1, :: 1 if step_x > 0 else -1], steps=(abs(step_x), abs(step_y)))


def grid_from_points(name: str, points: Array, lines: Sequence[int] | None = None) -> Grid:
    """Rows of x, y and z, in any order. ``lines`` says where each stands in the file."""

    def place(index: int | np.intp) -> str:
        return f"line {lines[int(index)]}" if lines else f"point {index + 1}"

    if points.shape[1] < 3:
        raise InputError(f"{name} has {points.shape[1]} columns, but x, y and z need three.")
    if (unplaced := ~(np.abs(points[:, :2]) < FARTHEST).all(axis=1)).any():
        raise InputError(f"{name}, {place(np.argmax(unplaced))}: x or y is missing or impossible.")
    if not all(np.ptp(points[:, index]) for index in (0, 1)):
        raise InputError(f"{name} has one x or one y only, so it is a profile. Read it with fk.read_profile.")
    (column, step_x), (row, step_y) = (_grid_lines(name, axis, points[:, index]) for index, axis in enumerate("xy"))
    shape = int(row.max()) + 1, int(column.max()) + 1
    check_points(name, shape)
    if len(points) < SPARSEST_SHARE * math.prod(shape):
        raise InputError(
            f"{name}: its {len(points):,} points fill less than {SPARSEST_SHARE:.0%} of their grid of {shape[0]:,} × "
            f"{shape[1]:,}. Look for a stray x or y."
        )

    owner = np.full(shape, -1)
    owner[row, column] = order = np.arange(len(points))
    if (repeated := owner[row, column] != order).any():
        first = np.argmax(repeated)
        raise InputError(
            f"{name}: {place(first)} and {place(owner[row[first], column[first]])} both lie at x = "
            f"{points[first, 0]:g}, y = {points[first, 1]:g}. A map has one height at each position; export x and y "
            "with more digits if they were rounded."
        )
    _warn_if_cut_off(name, row, column, shape)
    return Grid(np.where(owner < 0, np.nan, points[owner, 2]), steps=(step_x, step_y))


def _grid_lines(name: str, axis: str, positions: Array) -> tuple[NDArray[np.intp], float]:
    """The grid line of each position, and the step between lines."""
    distinct, which = np.unique(positions, return_inverse=True)
    gaps = np.diff(distinct)
    ordered = np.sort(gaps)
    # Most gaps are one step. With jitter most are tiny instead, but then the steps make up most of the length.
    for usual in (ordered[(gaps.size - 1) // 2], ordered[np.searchsorted(np.cumsum(ordered), ordered.sum() / 2)]):
        if gaps.sum() > usual * 1e12:
            continue
        index = np.r_[0, np.cumsum(np.rint(gaps / gaps[np.rint(gaps / usual) == 1].mean()))]
        from_middle = index - index.mean()
        step = float(from_middle @ (distinct - distinct.mean()) / (from_middle @ from_middle))
        off_grid = np.abs(distinct - distinct.mean() - step * from_middle).max()
        if off_grid <= GRID_TOLERANCE * step and positions.size >= 1.5 * np.unique(index).size:
            return index.astype(np.intp)[which], step
    raise InputError(
        f"{name} was read as x, y and z, but its {axis} values do not lie on a regular grid. Resample a point cloud "
        "first (scipy.interpolate.griddata). If every value is a height, pass layout='matrix'."
    )


def _warn_if_cut_off(name: str, row: NDArray[np.intp], column: NDArray[np.intp], shape: tuple[int, int]) -> None:
    absent = shape[0] * shape[1] - row.size
    for scan_line, length in ((row, shape[1]), (column, shape[0])):
        starts = np.flatnonzero(np.diff(scan_line)) + 1
        if 0 < absent < length and np.array_equal(starts, np.arange(length, row.size, length)):
            warn(
                AssumptionWarning,
                f"{name} may be cut off: only its last scan line is short, by {absent} of {length} points. "
                "They are taken as not measured.",
            )
