"""The look of an .xls workbook ([MS-XLS]), of which python-calamine tells nothing."""

import struct
from collections.abc import Iterator
from itertools import pairwise

from fatiguekit.core.errors import InputError
from fatiguekit.io.cells.file_bytes import File
from fatiguekit.io.cells.workbooks import compound_file
from fatiguekit.io.cells.workbooks.sheet import Look, Script, joined

_BOF, _EOF, _CONTINUE, _PASSWORD, _SHEET, _CALCULATED_BY = 0x809, 0xA, 0x3C, 0x2F, 0x85, 0x1C1
_FONT, _FORMAT, _STYLE, _STRINGS, _ROW, _MERGED = 0x31, 0x41E, 0xE0, 0xFC, 0x208, 0xE5
_NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS, _FORMULA, _STRING, _LABEL, _FLAG = 0x203, 0x27E, 0xBD, 0x6, 0xFD, 0x204, 0x205
_SCRIPTS: dict[int, Script] = {1: "superscript", 2: "subscript"}
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
# A formula's result that is no number starts with its kind and ends in these bytes.
_NO_NUMBER, _ERROR_RESULT, _EMPTY_RESULT = b"\xff\xff", 2, 3


class _Record:
    """A record with its continuations, read from front to back."""

    def __init__(self, parts: list[bytes]) -> None:
        self._parts, self._at = parts[::-1], 0

    def take(self, size: int) -> bytes:
        taken = b""
        while len(taken) < size:
            if self._at == len(self._parts[-1]):
                self._parts.pop()
                self._at = 0
            more = self._parts[-1][self._at : self._at + size - len(taken)]
            taken, self._at = taken + more, self._at + len(more)
        return taken

    def number(self, size: int) -> int:
        return int.from_bytes(self.take(size), "little")

    def string(self, length_size: int = 2) -> tuple[str, list[tuple[int, int]]]:
        """A text, and where in it each font starts."""
        length, flags = self.number(length_size), self.number(1)
        runs, phonetic = self.number(2 if flags & 8 else 0), self.number(4 if flags & 4 else 0)
        text = ""
        while len(text) < length:
            if self._at == len(self._parts[-1]):
                flags = self.number(1)  # Each continuation says again how wide its characters are.
            width = 1 + (flags & 1)
            count = min(length - len(text), max(1, (len(self._parts[-1]) - self._at) // width))
            text += "".join(map(chr, struct.unpack(f"<{count}{'BH'[width - 1]}", self.take(count * width))))
        fonts = [(self.number(2), self.number(2)) for _ in range(runs)]
        self.take(phonetic)
        return text, fonts


def _records(stream: bytes, at: int) -> Iterator[tuple[int, list[bytes]]]:
    """The records of the part that starts here, without those of the charts inside it."""
    depth, kind, parts = 0, 0, list[bytes]()
    while True:
        following, size = struct.unpack_from("<HH", stream, at)
        if following != _CONTINUE:
            if depth == 1:
                yield kind, parts
            depth += (following == _BOF) - (following == _EOF)
            if depth < 1:
                return
            kind, parts = following, []
        parts.append(stream[at + 4 : at + 4 + size])
        at += 4 + size


def _workbook_stream(file: File) -> bytes:
    try:
        stream = compound_file.stream(file.data, "Workbook")
    except (struct.error, ValueError, IndexError):
        raise InputError(
            f"{file.name} is an Office file that is cut off or damaged. Save it as .xlsx or CSV."
        ) from None
    if stream is None or any(kind == _PASSWORD for kind, _ in _records(stream, 0)):
        if compound_file.stream(file.data, "Book"):
            what = "an Excel 5 or 95 workbook"
        elif stream or compound_file.stream(file.data, "EncryptedPackage"):
            what = "protected by a password"
        else:
            what = "an Office file, but no workbook"
        raise InputError(f"{file.name} is {what}. Save it as .xlsx or CSV, without a password.")
    return stream


def xls_looks(file: File) -> list[Look]:
    """The look of each sheet, in their order."""
    stream = _workbook_stream(file)
    codes, styles, starts, strings, calculated = {9: "0%", 10: "0%"}, [], [], {}, False
    scripts: list[Script] = []
    for kind, parts in _records(stream, 0):
        record = _Record(parts)
        if kind == _FONT:
            # No font has the number 4.
            scripts += [_SCRIPTS.get(parts[0][8])] * (2 if len(scripts) == 4 else 1)
        elif kind == _FORMAT:
            number = record.number(2)
            codes[number] = record.string()[0]
        elif kind == _STYLE:
            styles.append(struct.unpack_from("<2xH", parts[0])[0])
        elif kind == _SHEET:
            starts.append(record.number(4))
        elif kind == _STRINGS:
            strings = _raised_strings(record, scripts)
        calculated |= kind == _CALCULATED_BY
    formats = {style: codes[number] for style, number in enumerate(styles) if codes.get(number, "General") != "General"}
    return [_look(_records(stream, start), formats, strings, calculated) for start in starts]


def _raised_strings(record: _Record, scripts: list[Script]) -> dict[int, str]:
    strings = {}
    record.take(4)
    for index in range(record.number(4)):
        text, fonts = record.string()
        if any(scripts[font] for _, font in fonts):
            spans = pairwise([(0, 0), *fonts, (len(text), 0)])
            strings[index] = joined((text[start:end], scripts[font]) for (start, font), (end, _) in spans)
    return strings


def _look(
    records: Iterator[tuple[int, list[bytes]]], formats: dict[int, str], strings: dict[int, str], calculated: bool
) -> Look:
    look, blank = Look(), []
    for kind, (data, *_) in records:
        if kind == _ROW and data[12] & 0x20:
            look.hidden_rows.add(struct.unpack_from("<H", data)[0] + 1)
        elif kind == _MERGED:
            look.merged |= {(top + 1, left): end + 1 for top, end, left in struct.iter_unpack("<3H2x", data[2:])}
        elif kind in (_NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS, _FORMULA, _STRING, _LABEL, _FLAG):
            row, first = struct.unpack_from("<HH", data)
            cell = row + 1, first
            styles = struct.iter_unpack("<H4x", data[4:-2] if kind == _SHORT_NUMBERS else data[4:6] + bytes(4))
            for position, (style,) in enumerate(styles, first):
                look.reach(row + 1, position)
                if style in formats:
                    look.formats[row + 1, position] = formats[style]
            result = data[6] if kind == _FORMULA and data[12:14] == _NO_NUMBER else None
            if kind == _STRING and (index := struct.unpack_from("<I", data, 6)[0]) in strings:
                look.texts[cell] = strings[index]
            elif (kind == _FLAG and data[7]) or result == _ERROR_RESULT:
                look.texts[cell] = _ERRORS.get(data[6 if kind == _FLAG else 8], "#VALUE!")
            if result == _EMPTY_RESULT:
                blank.append(cell)
            elif kind == _FORMULA:
                calculated = True
    if not calculated:
        look.texts |= dict.fromkeys(blank, "=...")
    return look
