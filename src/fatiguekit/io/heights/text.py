"""Height maps as text: matrices, and lists of x, y and z."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from fatiguekit.core.checks import Array
from fatiguekit.core.errors import InputError
from fatiguekit.io.heights.grid import (
    Grid,
    Layout,
    check_no_axes,
    check_points,
    grid_from_axes,
    grid_from_points,
    is_even,
    layout_by_shape,
)
from fatiguekit.io.heights.header import Entry, header_entries, named_columns
from fatiguekit.io.heights.number_block import NumberBlock, find_number_block
from fatiguekit.io.notation.numbers import DecimalMark, is_number, tidy

_ABSENT = Entry(None, None)


def read_text(
    name: str,
    text: str,
    *,
    layout: Layout | None,
    decimal: DecimalMark | None,
    skip_lines: int,
    markers: Collection[str],
) -> Grid:
    """The heights in a text, with the scale that its header states."""
    table = find_number_block(name, text, skip_lines, markers)
    decimal = decimal or table.decimal_mark()
    entries = header_entries(table.header, decimal)
    columns = _filled_columns(table)
    if not columns:
        raise InputError(f"{name} holds no table of numbers, so it is not a height map.")
    named = named_columns([table.cells(line.lstrip("#%!/ ")) for line in table.header if line.strip()], table.width)
    found = layout or ("xyz" if named else layout_by_shape(name, len(table.lines), len(columns)))

    if found == "xyz":
        table = _without_empty_rows(table)
        check_points(name, [len(table.lines)])
        values = table.numbers([named[axis][0] for axis in "xyz"] if named else columns[:3], decimal or ".")
        grid = grid_from_points(name, values, table.line_numbers)
    else:
        check_points(name, [len(table.lines) - (found != "matrix"), len(columns) - (found != "matrix")])
        grid = _matrix(table, columns, layout, decimal or ".", entries)
    if (marker := entries.get("marker", _ABSENT).number) is not None:
        grid.z[grid.z == marker] = np.nan
    return _with_units(grid, entries, {axis: unit for axis, (_, unit) in named.items()})


def _filled_columns(table: NumberBlock) -> list[int]:
    """The columns from the first to the last that holds any text: a closing delimiter adds an empty one."""
    first, last = table.width, 0
    for line in table.lines:
        cells = table.cells(line)[: table.width]
        first = next((index for index, cell in enumerate(cells[:first]) if tidy(cell)), first)
        last = next((index for index in range(len(cells) - 1, last, -1) if tidy(cells[index])), last)
        if (first, last) == (0, table.width - 1):
            break
    return list(range(first, last + 1))


def _without_empty_rows(table: NumberBlock) -> NumberBlock:
    keep = [index for index, line in enumerate(table.lines) if line.strip(' \t,;|"')]
    return replace(table, lines=[table.lines[i] for i in keep], line_numbers=[table.line_numbers[i] for i in keep])


def _matrix(
    table: NumberBlock, columns: list[int], layout: Layout | None, decimal: DecimalMark, entries: dict[str, Entry]
) -> Grid:
    corner = tidy("".join(table.cells(table.lines[0])[columns[0] :][:1]))
    if layout == "matrix_with_axes" or (not layout and not is_number(corner) and _has_axes(table, columns, decimal)):
        # The corner between two axes may hold a label, such as "y\x".
        labelled = replace(table, markers={*table.markers, corner.lower()})
        return grid_from_axes(table.name, labelled.numbers(columns, decimal))
    values = table.numbers(columns, decimal)
    if layout is None:
        _check_one_block(table)
        check_no_axes(table.name, values)
    # Empty cells around the numbers are either points not measured or a spreadsheet's padding.
    _check_stated_shape(table, values, entries)
    return Grid(values, lost_margin=table.width - len(columns) > 1 or columns[0] > 0)


def _check_one_block(table: NumberBlock) -> None:
    """Refuse matrices of one size that follow each other, as the channels of a scan do."""
    blocks = np.split(table.line_numbers, np.flatnonzero(np.diff(table.line_numbers) > 1) + 1)
    if len(blocks) > 1 and len({block.size for block in blocks}) == 1 and blocks[0].size > 1:
        raise InputError(
            f"{table.name} holds {len(blocks)} blocks of {blocks[0].size} rows, the second from line {blocks[1][0]}. "
            "If they are channels or scans, export one alone; if they are one map, pass layout='matrix'."
        )


def _has_axes(table: NumberBlock, columns: list[int], decimal: DecimalMark) -> bool:
    """True if the first row and the first column, without their corner, are evenly spaced."""
    top = replace(table, lines=table.lines[:1], line_numbers=table.line_numbers[:1])
    rest = replace(table, lines=table.lines[1:], line_numbers=table.line_numbers[1:])
    try:
        x = top.numbers(columns[1:], decimal)[0]
        return x.size > 2 and is_even(x) and is_even(rest.numbers(columns[:1], decimal)[:, 0])
    except InputError:
        # Reading the whole table will list these cells with all the others.
        return False


def _check_stated_shape(table: NumberBlock, values: Array, entries: dict[str, Entry]) -> None:
    rows, columns = (entries.get(key, _ABSENT) for key in ("rows", "columns"))
    if rows.number is None or columns.number is None or rows.unit_um or columns.unit_um:
        return
    if not (values.shape[1] <= columns.number <= table.width and 0 <= rows.number - len(values) <= table.empty_rows):
        raise InputError(
            f"{table.name} states {rows.number:g} rows and {columns.number:g} columns, but holds {len(values)} and "
            f"{values.shape[1]}. It may be cut off."
        )


def _with_units(grid: Grid, entries: dict[str, Entry], column_units: dict[str, float | None]) -> Grid:
    def unit(*keys: str) -> float | None:
        return next((entries[key].unit_um for key in keys if key in entries and entries[key].number is None), None)

    # Heights that still need a stated factor are not in the stated unit, so that unit is asked for.
    scaled = entries.get("z_factor", Entry(1, None)).number != 1
    grid = replace(grid, z_unit_um=None if scaled else column_units.get("z") or unit("z_unit", "unit"))
    if grid.steps:
        # A bare "Unit" may be that of the heights alone; beside a pixel size, x and y may be mere indices.
        general = ("unit",) if column_units and not {"pixel", "pixel_x"} & entries.keys() else ()
        x, y = (column_units.get(axis) or unit(f"{axis}_unit", "xy_unit", *general) for axis in "xy")
        return replace(grid, xy_units_um=(x, y) if x and y else None)

    def lengths(x_key: str, y_key: str) -> tuple[tuple[float, float], tuple[float, float]] | None:
        across, down = entries.get(x_key, _ABSENT), entries.get(y_key, _ABSENT)
        x, y = across.unit_um or unit("x_unit", "xy_unit"), down.unit_um or unit("y_unit", "xy_unit")
        return ((across.number, down.number), (x, y)) if across.number and down.number and x and y else None

    if pixel := lengths("pixel_x", "pixel_y") or lengths("pixel", "pixel"):
        return replace(grid, steps=pixel[0], xy_units_um=pixel[1])
    if extent := lengths("extent_x", "extent_y"):
        return replace(grid, extent=extent[0], xy_units_um=extent[1])
    return grid
