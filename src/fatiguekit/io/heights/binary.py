"""Height maps in .npy, X3P, SDF and instrument formats."""

from __future__ import annotations

import io
import math
import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from fatiguekit.core.checks import Array
from fatiguekit.core.errors import AssumptionWarning, InputError, warn
from fatiguekit.io.cells.file_bytes import File, require
from fatiguekit.io.cells.known_formats import BY_SUFFIX
from fatiguekit.io.heights.grid import (
    Grid,
    Layout,
    check_no_axes,
    check_points,
    grid_from_axes,
    grid_from_points,
    layout_by_shape,
)
from fatiguekit.io.heights.header import length_um

METRE_UM = 1e6
# SurfaceTopography's readers for what is read here with more checks, and one that takes any bytes for a map.
_NOT_INSTRUMENTS = frozenset({"asc", "xyz", "npy", "npz", "sdf", "x3p", "mitutoyo", "hgt"})
# These hold plain matrices. SurfaceTopography takes their rows for x, where MATLAB, numpy and we take them for y.
_MATRICES = ("mat", "h5")


class UnknownFormatError(InputError):
    """No instrument's format fits the file."""


def _refuse_profile(file: File) -> InputError:
    return InputError(f"{file.name} holds a profile, not a map. Export it as a table, and use fk.read_profile.")


def read_npy(file: File, layout: Layout | None) -> Grid:
    """A numpy array. Its header is checked before its data are touched, and nothing is unpickled."""
    stream, npy = io.BytesIO(file.data), np.lib.format
    with file.read_as("a numpy array"):
        read_header = npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0
        shape, by_columns, dtype = read_header(stream)
        if dtype.kind not in "iuf" or len(shape) != 2 or min(shape) < 1:
            raise InputError(f"{file.name} holds {dtype.name} in the shape {shape}, but a map is a table of numbers.")
        check_points(file.name, shape[:1] if shape[1] == 3 else shape)
        flat = np.frombuffer(file.data, dtype, math.prod(shape), stream.tell())
    values = flat.reshape(shape, order="F" if by_columns else "C").astype(float)
    if (layout or layout_by_shape(file.name, *shape)) == "xyz":
        return grid_from_points(file.name, values)
    if layout == "matrix_with_axes":
        return grid_from_axes(file.name, values)
    if layout is None:
        check_no_axes(file.name, values)
    return Grid(values)


def read_x3p(file: File, channel: int | str | None) -> Grid:
    """An ISO 25178-72 file, through x3pio."""
    x3pio = require("x3pio", extra="surfaces", purpose="Reading X3P files")
    with file.read_as("X3P"):
        described = x3pio.info(io.BytesIO(file.data), verify=False)
        check_points(file.name, [*described.shape, *[described.layer_count] * (described.layer_count > 1)])
        if described.feature_type is x3pio.FeatureType.PROFILE:
            raise _refuse_profile(file)
        if channel is None and described.layer_count > 1:
            raise InputError(f"{file.name} has {described.layer_count} layers. Choose one with channel=, from 0.")
        index = _channel_index(file, channel or 0, [f"layer {index}" for index in range(described.layer_count)])
        try:
            layer = x3pio.read(io.BytesIO(file.data)).layers[index]
            changed = False
        except x3pio.X3pChecksumError:
            layer, changed = x3pio.read(io.BytesIO(file.data), verify=False).layers[index], True
        points = None if layer.is_regular_grid else layer.points().reshape(-1, 3)
    if changed:
        warn(AssumptionWarning, f"{file.name} does not match its checksum, so it was edited after it was written.")
    if points is None:
        grid = Grid(np.array(layer.z), steps=layer.spacing)
    else:
        grid = grid_from_points(file.name, points[~np.isnan(points[:, :2]).any(axis=1)])
    return replace(grid, z_unit_um=METRE_UM, xy_units_um=(METRE_UM, METRE_UM))


def read_sdf(file: File) -> Grid:
    """An ISO 25178-71 file, through sdfio, which allocates only what the file holds."""
    sdfio = require("sdfio", extra="surfaces", purpose="Reading SDF files")
    with file.read_as("SDF"):
        sdf = sdfio.read(io.BytesIO(file.data))
    check_points(file.name, sdf.data.shape)
    if sdf.is_profile:
        raise _refuse_profile(file)
    steps = sdf.header.x_scale, sdf.header.y_scale
    return Grid(np.array(sdf.data), METRE_UM, steps=steps, xy_units_um=(METRE_UM, METRE_UM))


def read_instrument(file: File, channel: int | str | None) -> Grid:
    """An instrument's own format, through SurfaceTopography."""
    with warnings.catch_warnings():
        # It warns that MPI is absent, which no reader needs.
        warnings.simplefilter("ignore", ImportWarning)
        library = require("SurfaceTopography", extra="vendor", purpose=f"Reading {file.name}")
    reader = _instrument_reader(file, library.IO)
    with file.read_as(f"the format {reader.format()!r}"):
        names = [each.name for each in reader.channels]
        matrix = reader.format() in _MATRICES
        # Single numbers and axes are stored as matrices too.
        maps = [each for each in reader.height_channels if not matrix or min(each.nb_grid_pts) > 1]
        if matrix and not maps:
            raise InputError(f"{file.name} holds no matrix of heights. For a profile, use fk.read_profile.")
        default = maps[0] if matrix else reader.default_channel
        chosen = default if channel is None else reader.channels[_channel_index(file, channel, names)]
        if not chosen.is_height_channel:
            raise InputError(f"{file.name}: {chosen.name!r} holds no heights. Choose channel= from {names}.")
        if chosen.dim != 2:
            raise _refuse_profile(file)
        check_points(file.name, chosen.nb_grid_pts)
        sizes = chosen.physical_sizes
        surface = chosen.topography() if sizes is not None else chosen.topography(physical_sizes=(1, 1))
        heights: Array = np.ma.filled(np.ma.asarray(surface.heights(), dtype=float), np.nan)
        z = (heights if matrix else heights.T).copy()
        others = [each.name for each in maps if each.index != chosen.index]
    if channel is None and others:
        warn(AssumptionWarning, f"{file.name}: read {chosen.name!r}, not {others}. Choose with channel=.")
    unit = length_um(surface.unit) if isinstance(surface.unit, str) else None
    steps = None if sizes is None else (float(sizes[0]) / z.shape[1], float(sizes[1]) / z.shape[0])
    z_unit = unit if chosen.height_scale_factor is not None else None
    return Grid(z, z_unit, steps=steps, xy_units_um=(unit, unit) if unit else None)


def _instrument_reader(file: File, formats: Any) -> Any:
    for reader in formats.readers:
        if reader.format() not in _NOT_INSTRUMENTS and reader.can_read(file.data[:512]) != formats.MagicMatch.NO:
            try:
                opened = reader(io.BytesIO(file.data))
            except Exception:
                continue
            # SurfaceTopography's pixel size for these is out by a factor of a million.
            if reader.format() == "nms":
                raise InputError(f"{file.name} is {BY_SUFFIX['.nms']}.")
            return opened
    raise UnknownFormatError(
        f"{file.name} is cut off, damaged, or in no known format for height maps. Export it from the instrument's "
        "software as X3P, SDF, a text matrix or XYZ."
    )


def _channel_index(file: File, channel: int | str, names: list[str]) -> int:
    if isinstance(channel, str) and names.count(channel) == 1:
        return names.index(channel)
    if isinstance(channel, int | np.integer) and 0 <= channel < len(names):
        return int(channel)
    raise InputError(f"channel must name or number (from 0) one of {names} in {file.name}, but got {channel!r}.")
