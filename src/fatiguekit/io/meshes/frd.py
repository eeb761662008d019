"""CalculiX's .frd results, as text or binary."""

from __future__ import annotations

import re

import numpy as np

from fatiguekit.core.checks import Array
from fatiguekit.core.errors import InputError
from fatiguekit.io.cells.file_bytes import File
from fatiguekit.io.meshes import fixed_width
from fatiguekit.io.meshes.raw import Numbering, RawMesh, step_names
from fatiguekit.part.geometry.shapes import Indices
from fatiguekit.part.mesh import check_size

# Each type's name, and where its nodes stand in the file. There the edges from bottom to top come before the top's.
_TYPES = {
    1: ("hexahedron", [*range(8)]),
    2: ("wedge", [*range(6)]),
    3: ("tetra", [*range(4)]),
    4: ("hexahedron20", [*range(12), 16, 17, 18, 19, 12, 13, 14, 15]),
    5: ("wedge15", [*range(9), 12, 13, 14, 9, 10, 11]),
    6: ("tetra10", [*range(10)]),
    7: ("triangle", [*range(3)]),
    8: ("triangle6", [*range(6)]),
    9: ("quad", [*range(4)]),
    10: ("quad8", [*range(8)]),
    11: ("line", [*range(2)]),
    12: ("line3", [*range(3)]),
}
# A block's first line ends in its format: text with node numbers of this width, or binary with these floats.
_ID_WIDTH = {0: 5, 1: 10}
_FLOAT = {2: "<f4", 3: "<f8"}
_BLOCK_END = re.compile(rb"\n -3")


def is_frd(file: File) -> bool:
    """By the file's name or its first line."""
    return file.suffix == ".frd" or re.match(rb"\s*1C.*[\r\n]+\s+(1U|2C)", _letters(file.data[:400])) is not None


def _letters(start: bytes) -> bytes:
    return start.lstrip(b"\xef\xbb\xbf\xff\xfe").replace(b"\0", b"")


def read_frd(file: File) -> RawMesh:
    """The mesh, and the stresses of every step."""
    data = file.data
    if b"\0" in data[:16]:
        data = file.text().encode()
    elif b"\r" in data[:400] and b"\0" not in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    with file.read_as("a CalculiX result"):
        return _Parser(file.name, data.removeprefix(b"\xef\xbb\xbf")).mesh()


class _Parser:
    """Walks through the blocks. What is damaged raises ValueError."""

    def __init__(self, name: str, data: bytes) -> None:
        self.name, self.data, self.at = name, data, 0

    def mesh(self) -> RawMesh:
        nodes, cells, stresses = [], [], []
        steps: list[tuple[str, str]] = []
        step, place = "", ""
        while (line := self.line()).strip() != b"9999":
            key = line[:6].strip()
            if key == b"2C":
                check_size(nodes=_count(line))
                nodes.append(self.rows(line, 3))
            elif key == b"3C":
                check_size(elements=_count(line))
                cells.append(self.elements(line))
            elif line.startswith(b"    1PSTEP") and len(words := line.split()) == 4:
                step, place = f"step {int(words[3])}", f"increment {int(words[2])}"
            elif line.startswith(b"    1PMODE"):
                place = f"mode {int(line.split()[1])}"
            elif key == b"100C":
                if stress := self.result(line):
                    steps.append((step or f"step {len(steps) + 1}", place))
                    stresses.append(stress)
            elif key and key[:2] not in (b"1C", b"1U", b"1P", b"-3"):
                raise ValueError(f"no block begins with {line[:40].decode('latin-1')!r}")
        if self.data[self.at :].strip(b" \t\r\n\x1a") or len(nodes) > 1 or len(cells) > 1:
            raise InputError(f"{self.name} holds more than one mesh. Write each to a file of its own.")
        if not (nodes and cells):
            raise InputError(f"{self.name} holds no mesh. Ask CalculiX for *EL FILE with S, and solve again.")
        numbering = Numbering(nodes[0][0], name=self.name, noun="node")
        raw = RawMesh(self.name, nodes[0][1], {kind: numbering.rows(numbers) for kind, numbers in cells[0].items()})
        raw.suffix = ".frd"
        for name, (components, numbers, values) in zip(step_names(steps), stresses, strict=True):
            raw.fields[name], raw.components[name] = numbering.spread(numbers, values), components
        return raw

    def cut_off(self) -> InputError:
        return InputError(
            f"{self.name} is cut off: it lacks the last line of a CalculiX result, 9999. Check that the solver "
            "finished, and that the file was copied whole."
        )

    def line(self) -> bytes:
        end = self.data.find(b"\n", self.at)
        if end < 0:
            end = len(self.data)
            if self.data[self.at :].strip(b" \r\x1a") != b"9999":
                raise self.cut_off()
        line, self.at = self.data[self.at : end], end + 1
        return line.rstrip(b"\r\x1a")

    def skip(self, size: int) -> int:
        """Pass over some bytes, and give where they start."""
        start, self.at = self.at, self.at + size
        if self.at > len(self.data):
            raise self.cut_off()
        return start

    def text_block(self) -> slice:
        found = _BLOCK_END.search(self.data, self.at - 1)
        if not found:
            raise self.cut_off()
        end = found.start()
        return slice(self.skip(end + 1 - self.at), end + 1)

    def rows(self, header: bytes, columns: int) -> tuple[Indices, Array]:
        form, count = _format(header), _count(header)
        if form in _FLOAT:
            row = np.dtype([("number", "<i4"), ("values", _FLOAT[form], (columns,))])
            table = np.frombuffer(self.data, row, count, self.skip(count * row.itemsize))
            return table["number"].astype(np.int64), table["values"].astype(float)
        return fixed_width.numbered_rows(self.data[self.text_block()], _ID_WIDTH[form], columns)

    def result(self, header: bytes) -> tuple[list[str], Indices, Array] | None:
        """A block of stresses with the names of its components, or None after passing over any other result."""
        title = self.line()
        lines = [self.line() for _ in range(int(title[13:18]))]
        # A component marked 1 is one for the viewer to work out, and has no column.
        components = [line[5:13].decode().strip() for line in lines if line[33:38].strip() != b"1"]
        if title[5:13].strip() == b"STRESS":
            return components, *self.rows(header, len(components))
        if (form := _format(header)) in _FLOAT:
            self.skip(_count(header) * (4 + len(components) * np.dtype(_FLOAT[form]).itemsize))
        else:
            self.text_block()
        return None

    def elements(self, header: bytes) -> dict[str, Indices]:
        """Each element is its number, type, group and material, then its nodes."""
        form, count = _format(header), _count(header)
        if form in _FLOAT:
            words = np.frombuffer(self.data, "<i4", (len(self.data) - self.at) // 4, self.at)
            starts = self.binary_starts(words, count)
            self.skip(4 * int(starts[-1]))
        else:
            words = fixed_width.integers(self.data[self.text_block()], _ID_WIDTH[form])
            words = words[words != -2]
            opening = np.flatnonzero(words == -1)
            starts = np.append(opening + 1, len(words) + 1)
            if len(opening) != count:
                raise ValueError(f"it announces {count} elements and lists {len(opening)}")
        types, cells = words[starts[:-1] + 1], {}
        sizes = np.diff(starts) - (4 if form in _FLOAT else 5)
        for code in dict.fromkeys(types.tolist()):
            kind, order = _type(code)
            if (sizes[types == code] != len(order)).any():
                raise ValueError(f"a {kind} does not have {len(order)} nodes")
            cells[kind] = words[starts[:-1][types == code, None] + 4 + np.array(order)]
        return cells

    def binary_starts(self, words: Indices, count: int) -> Indices:
        """Where each element starts, and where the last ends."""
        starts = [0]
        for _ in range(count):
            if starts[-1] + 1 >= len(words):
                raise self.cut_off()
            starts.append(starts[-1] + 4 + len(_type(words.item(starts[-1] + 1))[1]))
        return np.array(starts)


def _type(code: int) -> tuple[str, list[int]]:
    if code not in _TYPES:
        raise ValueError(f"{code} is no type of element")
    return _TYPES[code]


def _count(header: bytes) -> int:
    count = int(header[24:36])
    if count < 0:
        raise ValueError(f"a block has {count} rows")
    return count


def _format(header: bytes) -> int:
    form = int(header[73:75].strip() or 0)
    if form not in _ID_WIDTH | _FLOAT:
        raise ValueError(f"{form} is no format of a block")
    return form
