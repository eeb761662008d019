"""The numbers of a .frd file's text blocks, whose columns have fixed widths and may touch."""

from __future__ import annotations

import re

import numpy as np
from numpy.typing import NDArray

from fatiguekit.core.checks import Array
from fatiguekit.part.geometry.shapes import Indices

_KEY, _WIDTH = 3, 12
_ROWS_AT_ONCE = 2**14
_POWERS = np.array([float(10**power) for power in range(23)])  # all that a float holds exactly
# Some Windows builds write three digits of exponent, and Fortran drops the E before three digits.
_NUMBER = re.compile(rb"([-+]?\d\.\d+)(?:E([-+]\d{2,3})(?!\.)|([-+]\d{3})(?!\.))|([-+]?(?:NAN|INF(?:INITY)?))")


def numbered_rows(block: bytes, id_width: int, columns: int) -> tuple[Indices, Array]:
    """The node numbers and values of lines such as `` -1         7 1.00000E+00-2.50000E-01``. Raises ValueError."""
    start = _KEY + id_width
    length = start + _WIDTH * columns + 1
    if block and not len(block) % length:
        lines = np.frombuffer(block, np.uint8).reshape(-1, length)
        if (lines[:, -1] == ord("\n")).all():
            pieces = np.array_split(lines, len(lines) // _ROWS_AT_ONCE + 1)
            try:
                values = np.concatenate([_floats(piece[:, start:-1].reshape(-1, _WIDTH)) for piece in pieces])
                return _whole_numbers(lines[:, _KEY:start]), values.reshape(-1, columns)
            except ValueError:
                pass
    return _line_by_line(block, start, columns)


def _whole_numbers(letters: NDArray[np.uint8]) -> Indices:
    digits = np.where(letters == ord(" "), np.uint8(0), letters - np.uint8(ord("0")))
    if (digits > 9).any():
        raise ValueError("a node's number is no number")
    numbers = np.zeros(len(letters), np.int64)
    for column in digits.T:
        numbers = 10 * numbers + column
    return numbers


def _floats(letters: NDArray[np.uint8]) -> Array:
    """Fields of the form -1.23456E+01 by arithmetic on their digits, which rounds as float() does."""
    sign, lead, point, *decimals, e, exponent_sign, tens, ones = np.ascontiguousarray(letters.T)
    digits = np.array([lead, *decimals, tens, ones]) - np.uint8(ord("0"))
    mantissa = np.zeros(len(letters), np.int32)
    for column in digits[:6]:
        mantissa = 10 * mantissa + column
    power = (10 * digits[6].astype(np.int16) + digits[7]) * np.where(exponent_sign == ord("-"), -1, 1) - 5
    scale = _POWERS[np.minimum(np.abs(power), 22)]
    values = np.where(power < 0, mantissa / scale, mantissa * scale) * np.where(sign == ord("-"), -1.0, 1.0)
    usual = (digits.max(axis=0) <= 9) & (point == ord(".")) & (e == ord("E")) & (np.abs(power) <= 22)
    usual &= ((sign == ord(" ")) | (sign == ord("-"))) & ((exponent_sign == ord("+")) | (exponent_sign == ord("-")))
    values[~usual] = letters[~usual].view(f"S{_WIDTH}").ravel().astype(float)
    return np.asarray(values)


def _line_by_line(block: bytes, start: int, columns: int) -> tuple[Indices, Array]:
    numbers, rows = [], []
    for line in filter(bytes.strip, block.upper().split(b"\n")):
        try:
            row = [
                float(word or b"%sE%s" % (mantissa, exponent or bare))
                for mantissa, exponent, bare, word in _NUMBER.findall(line, start)
            ]
            if len(row) != columns or _NUMBER.sub(b"", line[start:]).strip():
                row = [float(line[at : at + _WIDTH]) for at in range(start, len(line.rstrip()), _WIDTH)]
            numbers.append(int(line[_KEY:start]))
        except ValueError:
            row = []
        if len(row) != columns:
            raise ValueError(f"expected {columns} numbers in the line {line[:100].decode('latin-1')!r}")
        rows.append(row)
    return np.array(numbers, np.int64), np.array(rows, float).reshape(-1, columns)


def integers(block: bytes, id_width: int) -> Indices:
    """Every number of an element block in one row, with the -1 or -2 that opens each line. Raises ValueError."""
    if id_width == 5:
        lines = (line.rstrip() for line in block.split(b"\n"))
        block = b"\n".join(b" ".join([line[:_KEY], *re.findall(rb".{1,5}", line[_KEY:])]) for line in lines)
    if block.translate(None, b"0123456789 -\n") or block.count(b"-") > block.count(b"\n"):
        raise ValueError("the list of elements holds something other than their numbers")
    return np.fromstring(block, np.int64, sep=" ")
