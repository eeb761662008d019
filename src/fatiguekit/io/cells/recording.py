"""The channels of a binary recording, as the columns of a table."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from fatiguekit.core.errors import InputError
from fatiguekit.io.cells.file_bytes import File
from fatiguekit.io.cells.grid import Column, Table, listed
from fatiguekit.io.cells.memory import check_memory
from fatiguekit.io.cells.recordings import mat, rpc, tdms
from fatiguekit.io.cells.workbook import sheet_position


@dataclass(eq=False)
class ChannelColumn(Column):
    """A channel, filled up with NaN from its own ``length`` to that of the longest."""

    length: int = 0


def end_with_channels(table: Table, columns: list[Column]) -> None:
    """Leave out the rows that only other, longer channels have."""
    lengths = [column.length for column in columns if isinstance(column, ChannelColumn)]
    if lengths and max(lengths) <= table.lines[-1]:
        table.keep(table.lines < max(lengths))


def is_recording(file: File) -> bool:
    """True for an RPC III, MAT or TDMS file."""
    return bool(rpc.SIGNATURE.match(file.data) or tdms.SIGNATURE.match(file.data)) or mat.is_mat(file)


def read_recording(file: File, group: str | int | None) -> Table:
    """All channels, or those of one group: a TDMS group or a MATLAB structure."""
    if rpc.SIGNATURE.match(file.data):
        kind, separator, read = "an RPC III file", "", rpc.read_rpc
    elif tdms.SIGNATURE.match(file.data):
        kind, separator, read = "a TDMS file", "/", tdms.read_tdms
    else:
        kind, separator, read = "a MAT-file", ".", mat.read_mat
    with file.read_as(kind):
        recording = read(file)
    channels = recording.channels
    if not channels:
        found = f", only {listed([note[:40] for note in recording.notes])}" if recording.notes else ""
        hint = " Save a MATLAB table or timeseries as plain arrays." if read is mat.read_mat else ""
        raise InputError(f"{file.name} is {kind} that holds no series of real numbers{found}.{hint}")
    if group is not None:
        groups = list(dict.fromkeys(channel.group for channel in channels))
        chosen = groups[sheet_position(file.name, groups, group, "group")]
        channels = [channel for channel in channels if channel.group == chosen]
    longest = max(len(channel.samples) for channel in channels)
    check_memory(file.name, 8 * longest * (len(channels) + 1))
    names = Counter(channel.name for channel in channels)
    columns: list[Column] = []
    for position, channel in enumerate(channels):
        length, cells = len(channel.samples), np.full(longest, np.nan)
        with np.errstate(invalid="ignore", over="ignore"):
            np.multiply(channel.samples, channel.scale, out=cells[:length], dtype=np.float64)
        # Like a sheet's column letter, the whole path is a second way to name the column.
        path = f"{channel.group}{separator}{channel.name}" if channel.group else ""
        header = path if path and names[channel.name] > 1 else channel.name
        columns.append(ChannelColumn(position, header, cells, channel.unit, path, length=length))
    lines = np.arange(longest, dtype=np.int64)
    return Table(file.name, columns, lines, notes=recording.notes, cautions=recording.cautions, place="sample")
