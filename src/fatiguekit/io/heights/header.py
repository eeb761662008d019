"""What the lines above a table of heights say about its scale."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass

from fatiguekit.io.notation.numbers import DecimalMark, is_ambiguous, mark_shown, parse_number, plain_signs
from fatiguekit.io.notation.units import parse_unit

_PIXEL = r"(?:pixel(?: ?(?:size|spacing|pitch|größe|abstand))?|spacing|step(?: size)?|punktabstand|schrittweite)"
_SIZE = r"(?:size|length|range|scan size|länge)"
_UNIT = r"(?:units?|einheit)"
# The names of each entry, in lower case and with spaces between words.
_KEYS = {
    "pixel": rf"(?:xy )?{_PIXEL}|xy calibration",
    "pixel_x": rf"x {_PIXEL}|{_PIXEL} x|dx|pixel width",
    "pixel_y": rf"y {_PIXEL}|{_PIXEL} y|dy|pixel height",
    "extent_x": rf"width|breite|x {_SIZE}|{_SIZE} x",
    "extent_y": rf"height|höhe|y {_SIZE}|{_SIZE} y",
    "unit": _UNIT,
    "z_unit": rf"(?:z|value|height|data) {_UNIT}|{_UNIT} z",
    "xy_unit": rf"(?:xy|lateral) {_UNIT}",
    "x_unit": rf"x {_UNIT}|{_UNIT} x",
    "y_unit": rf"y {_UNIT}|{_UNIT} y",
    "rows": r"rows|nrows|vertical|zeilen|y pixels",
    "columns": r"columns|cols|ncols|horizontal|spalten|x pixels",
    "marker": r"(?:no ?data|missing|invalid|bad) value|no ?data",
    "z_factor": r"(?:z|height) (?:scale|scaling|factor|calibration)(?: factor)?|scale factor|mult|multiplier",
}
_ENTRIES = {
    key: re.compile(rf"(?:{names})\b ?(?:[(\[](?P<unit>[^)\]]+)[)\]])?[ :=;,|]*(?P<value>.*?)[ ;,|]*", re.IGNORECASE)
    for key, names in _KEYS.items()
}
_VALUE = re.compile(r"(?P<number>[-+]?[\d.,]*\d(?:[eE][-+]?\d+)?)[ ;,|]*(?P<unit>\D*)")
_COLUMN = re.compile(
    r"(?:pos(?:ition)?[ _-]?)?(?P<axis>[xyz]|height|höhe)(?:[ _-]?(?:pos(?:ition)?|coord(?:inate)?|axis|height|value))?"
    r"(?:[ _/]+|(?=[(\[])|$)(?P<unit>.*)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Entry:
    """A number, a unit of length as its size in µm, or both."""

    number: float | None
    unit_um: float | None


def length_um(text: str) -> float | None:
    """The size of a unit of length, or None if the text is no such unit."""
    unit = parse_unit(text) if text else None
    return unit.size if unit and unit.dimension == "length" else None


def header_entries(lines: Iterable[str], decimal: DecimalMark | None) -> dict[str, Entry]:
    """The entries in lines such as "# Width: 10 µm". One that is unclear, or stated twice differently, is left out."""
    found: dict[str, set[Entry]] = {}
    for line in lines:
        text = re.sub(r"[\s_]+|(?<=[a-zA-Z])-(?=[a-zA-Z])", " ", plain_signs(line).replace('"', "")).lstrip("#%!/;, ")
        for key, pattern in _ENTRIES.items():
            if (match := pattern.fullmatch(text)) and (entry := _entry(match["value"], match["unit"], decimal)):
                found.setdefault(key, set()).add(entry)
    return {key: entries.pop() for key, entries in found.items() if len(entries) == 1}


def _entry(value: str, unit: str | None, decimal: DecimalMark | None) -> Entry | None:
    if not (match := _VALUE.fullmatch(value)):
        size = length_um(value or unit or "")
        return Entry(None, size) if size else None
    text = match["number"]
    if is_ambiguous(text) and "," in text and decimal is None:
        return None
    number = parse_number(text, mark_shown(text) or decimal or ".")
    return None if number is None else Entry(number, length_um(match["unit"] or unit or ""))


def named_columns(rows: list[list[str]], width: int) -> dict[str, tuple[int, float | None]]:
    """The place and unit of x, y and z, if the header rows name all three. Units may have a row of their own."""
    for place, cells in reversed(list(enumerate(rows))):
        names = _joined(cells) if len(cells) > width else cells
        below = rows[place + 1] if place + 1 < len(rows) and len(rows[place + 1]) == len(names) else [""] * len(names)
        columns: dict[str, tuple[int, float | None]] = {}
        for index, name in enumerate(names[:width]):
            if match := _COLUMN.fullmatch(plain_signs(name).lstrip("#%!/ ")):
                axis = match["axis"].lower() if len(match["axis"]) == 1 else "z"
                columns.setdefault(axis, (index, length_um(match["unit"]) or length_um(below[index])))
        if len(columns) == 3:
            return columns
    return {}


def _joined(cells: list[str]) -> list[str]:
    """Names that were split at spaces, with their units again: "x", "[mm]" becomes "x [mm]"."""
    names: list[str] = []
    for cell in cells:
        if names and (cell in ("/", "in") or length_um(cell)):
            names[-1] += f" {cell}"
        else:
            names.append(cell)
    return names
