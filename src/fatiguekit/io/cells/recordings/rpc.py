"""MTS RPC III time histories (.rsp, .drv, .tim, .rpc).

The header is a run of 128-byte records, each a key of 32 bytes and a value of 96, in blocks of 512 bytes. The data
follow in groups: PTS_PER_GROUP samples of the first channel, as many of the second, and so on.
"""

import re

import numpy as np

from fatiguekit.core.errors import InputError
from fatiguekit.io.cells.file_bytes import File
from fatiguekit.io.cells.recordings.channel import Channel, Recording

SIGNATURE = re.compile(rb"FORMAT[\0 ].{121}NUM_HEADER_BLOCKS", re.DOTALL)
_KEY, _RECORD, _BLOCK = 32, 128, 512
_BYTE_ORDERS = {"BINARY": "<", "BINARY_IEEE_LITTLE_END": "<", "BINARY_IEEE_BIG_END": ">"}
_TYPES = {"SHORT_INTEGER": "i2", "FLOATING_POINT": "f4"}


class _Header:
    def __init__(self, file: File) -> None:
        self._file = file
        self.values = dict(map(self._record, range(3)))
        self.size = _BLOCK * self.count("NUM_HEADER_BLOCKS")
        if self.size > len(file.data):
            raise InputError(f"{file.name} is cut off within its RPC III header.")
        self.values = dict(map(self._record, range(min(self.count("NUM_PARAMS"), self.size // _RECORD))))

    def _record(self, index: int) -> tuple[str, str]:
        record = self._file.data[index * _RECORD : (index + 1) * _RECORD]
        return _text(record[:_KEY]).upper(), _text(record[_KEY:])

    def number(self, key: str, default: float | None = None) -> float:
        text = self.values.get(key) or str(default)
        if not re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d\d?\d?)?", text, re.IGNORECASE):
            found = f"{text!r} for" if self.values.get(key) else "no"
            raise InputError(f"{self._file.name} is damaged: its RPC III header has {found} {key}.")
        return float(text)

    def count(self, key: str) -> int:
        if (number := self.number(key)) < 1 or not number.is_integer():
            raise InputError(f"{self._file.name} is empty or damaged: its RPC III header has {key} = {number:g}.")
        return int(number)

    def choice(self, key: str, options: dict[str, str], default: str = "") -> str:
        if (value := self.values.get(key, default).upper()) not in options:
            raise InputError(
                f"{self._file.name} is an RPC III file with {key} = {value}, which is not read. Those that are read "
                f"have {' or '.join(options)}."
            )
        return options[value]


def _text(field: bytes) -> str:
    field = field.partition(b"\0")[0]
    try:
        return field.decode().strip(' "')
    except UnicodeError:
        return field.decode("cp1252", "replace").strip(' "')


def read_rpc(file: File) -> Recording:
    """The channels, without the samples that fill the last group."""
    header = _Header(file)
    header.choice("FILE_TYPE", {"TIME_HISTORY": ""}, "TIME_HISTORY")
    dtype = np.dtype(header.choice("FORMAT", _BYTE_ORDERS) + header.choice("DATA_TYPE", _TYPES, "SHORT_INTEGER"))
    channels, frame, group = (header.count(key) for key in ("CHANNELS", "PTS_PER_FRAME", "PTS_PER_GROUP"))
    length = header.count("FRAMES") * frame
    # One channel has nothing to take turns with, so its last group need not be full.
    shape = (1, 1, length) if channels == 1 else (-(-length // group), channels, group)
    size = header.size + shape[0] * shape[1] * shape[2] * dtype.itemsize
    if len(file.data) < size:
        raise InputError(f"{file.name} is cut off: it has {len(file.data):,} of the {size:,} bytes that it declares.")
    data = np.ndarray(shape, dtype, file.data, header.size)
    if "SAMPLES" in header.values:
        length = min(length, header.count("SAMPLES"))
    recording = Recording()
    for number in range(1, channels + 1):
        name, unit = (header.values.get(f"{key}.CHAN_{number}", "") for key in ("DESC", "UNITS"))
        scale = header.number(f"SCALE.CHAN_{number}", 1 if dtype.kind == "f" else None)
        if dtype.kind == "f" and scale != 1:
            recording.cautions.append(
                "Floating-point samples were read as stored, without the header's SCALE, which is meant for integers. "
                "Some programs apply it all the same: check the largest value."
            )
        samples = data[:, number - 1].reshape(-1)[:length]
        name, unit = name or f"Channel {number}", "" if unit.lower() == "none" else unit
        recording.channels.append(Channel(name, samples, unit, scale=1 if dtype.kind == "f" else scale))
    if "SAMPLES" not in header.values:
        _warn_of_filling(recording, frame)
    if header.number("HALF_FRAMES", 0):
        recording.cautions.append(f"HALF_FRAMES says that {frame // 2} samples were added at each end. They were kept.")
    if (repeats := header.number("REPEATS", 1)) > 1:
        recording.cautions.append(f"REPEATS says that the record is played {repeats:g} times. It was read once.")
    return recording


def _warn_of_filling(recording: Recording, frame: int) -> None:
    """Zeros that fill the last frame add a cycle to a load that never comes near zero."""
    used = np.flatnonzero(np.any([channel.samples[-frame:] for channel in recording.channels], axis=0))
    zeros = frame - 1 - int(used[-1]) if used.size else 0
    if zeros and any((c.samples[:-zeros] > 0).all() or (c.samples[:-zeros] < 0).all() for c in recording.channels):
        recording.cautions.append(
            f"The last {zeros} samples are zero in every channel, and may only fill the last frame. They were kept; "
            f"history[:-{zeros}] leaves them out."
        )
