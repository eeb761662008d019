"""The streams of an OLE compound file, the container of Office files before 2007 ([MS-CFB])."""

import struct

import numpy as np

SIGNATURE = b"\xd0\xcf\x11\xe0"
_LAST_SECTOR = 0xFFFFFFF9
_SMALL_SECTOR = 64
_STREAM = 2


def _numbers(data: bytes) -> list[int]:
    numbers: list[int] = np.frombuffer(data, "<u4", len(data) // 4).tolist()
    return numbers


def _chain(data: bytes | memoryview, size: int, following: list[int], sector: int) -> bytes:
    """The sectors that follow each other from this one."""
    parts: list[bytes | memoryview] = []
    while sector <= _LAST_SECTOR:
        if len(parts) * size > len(data):
            raise ValueError("its sectors form a loop")
        parts.append(data[sector * size : (sector + 1) * size])
        sector = following[sector]
    return b"".join(parts)


def stream(data: bytes, name: str) -> bytes | None:
    """The first stream of this name, or None."""
    size = 1 << struct.unpack_from("<H", data, 30)[0]
    directory, _, cutoff, small_table, _, more, _ = struct.unpack_from("<7I", data, 48)
    body, tables = memoryview(data)[size:], _numbers(data[76:512])
    while more <= _LAST_SECTOR and len(tables) * size <= len(body):
        *further, more = _numbers(bytes(body[more * size : (more + 1) * size]))
        tables += further
    following = _numbers(b"".join(body[i * size : (i + 1) * size] for i in tables if i <= _LAST_SECTOR))
    entries = list(struct.iter_unpack("<64sHB49xII4x", _chain(body, size, following, directory)))
    for title, title_size, kind, start, length in entries:
        if kind == _STREAM and title[: title_size - 2].decode("utf-16-le", "replace").lower() == name.lower():
            if length >= cutoff:
                return _chain(body, size, following, start)[:length]
            # Short streams are packed into the one that belongs to the first entry.
            packed, small = (_chain(body, size, following, first) for first in (entries[0][3], small_table))
            return _chain(packed, _SMALL_SECTOR, _numbers(small), start)[:length]
    return None
