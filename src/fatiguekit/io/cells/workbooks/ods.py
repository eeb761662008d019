"""The look of an .ods workbook, of which python-calamine tells nothing. The file holds each cell's text as shown."""

import re
import zipfile
from collections.abc import Callable, Iterator
from itertools import product
from xml.etree import ElementTree

from fatiguekit.io.cells.workbooks.sheet import Look, Script, joined
from fatiguekit.io.notation.numbers import DECIMAL_MARKS, parse_number, tidy

_OFFICE, _TABLE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text", "style")
)
_ERROR = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_AROUND_DIGITS = re.compile(r"(\D*?)([.,]?\d(?:[\d.,'’]| (?=\d{3})|[eE][-+]?\d)*)(.*)")


def ods_looks(archive: zipfile.ZipFile, check: Callable[[int, int], None]) -> list[Look]:
    """The look of each sheet, in their order. ``check`` is given a height and width before repeats are spelled out."""
    looks, line = [Look()], 1
    scripts: dict[str | None, Script] = {}
    with archive.open("content.xml") as content:
        for _, element in ElementTree.iterparse(content):
            if element.tag == f"{_STYLE}style" and (font := element.find(f"{_STYLE}text-properties")) is not None:
                scripts[element.get(f"{_STYLE}name")] = _script(font.get(f"{_STYLE}text-position", "0"))
            elif element.tag == f"{_TABLE}table-row":
                lines = range(line, line + int(element.get(f"{_TABLE}number-rows-repeated", 1)))
                _add_row(looks[-1], element, lines, scripts, check)
                line = lines.stop
                element.clear()
            elif element.tag == f"{_TABLE}table":
                looks, line = [*looks, Look()], 1
    return looks[:-1]


def _script(position: str) -> Script:
    if position.startswith(("sub", "-")):
        return "subscript"
    return None if position.startswith("0") else "superscript"


def _add_row(
    look: Look,
    row: ElementTree.Element,
    lines: range,
    scripts: dict[str | None, Script],
    check: Callable[[int, int], None],
) -> None:
    positions = range(0)
    for cell in row:
        positions = range(positions.stop, positions.stop + int(cell.get(f"{_TABLE}number-columns-repeated", 1)))
        if (span := int(cell.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
            look.merged[lines.start, positions.start] = lines.start + span - 1
        paragraphs, formula = cell.findall(f"{_TEXT}p"), cell.get(f"{_TABLE}formula")
        stored = any(name.endswith("value") for name in cell.attrib)
        if not (paragraphs or stored or formula):
            continue
        look.reach(lines.stop - 1, positions.stop - 1)
        check(look.height, look.width)
        if row.get(f"{_TABLE}visibility", "visible") != "visible":
            look.hidden_rows.update(lines)
        runs = [run for paragraph in paragraphs for run in (*_runs(paragraph, None, scripts), ("\n", None))]
        text, kind = tidy(joined(runs)), cell.get(f"{_OFFICE}value-type")
        if formula and not paragraphs and not stored:
            look.texts |= dict.fromkeys(product(lines, positions), "=" + formula.partition("=")[2])
        elif kind in (None, "string") or cell.get(_ERROR) == "error":
            if text:
                look.texts |= dict.fromkeys(product(lines, positions), text)
        elif (value := cell.get(f"{_OFFICE}value")) and (code := _format(float(value), text, kind == "percentage")):
            look.formats |= dict.fromkeys(product(lines, positions), code)


def _runs(
    element: ElementTree.Element, script: Script, scripts: dict[str | None, Script]
) -> Iterator[tuple[str, Script]]:
    script = scripts.get(element.get(f"{_TEXT}style-name"), script)
    yield " " if element.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break") else element.text or "", script
    for child in element:
        yield from _runs(child, script, scripts)
        yield child.tail or "", script


def _format(value: float, text: str, percent: bool) -> str:
    """A number format that shows this value as this text, or "" for a plain one."""
    if percent:
        return "0%"
    text = text.replace('"', "")
    if not (parts := _AROUND_DIGITS.fullmatch(text)):
        return f'"{text}"' if text and not text.startswith("#") else ""
    before, digits, after = parts.groups()
    shown = [number for mark in DECIMAL_MARKS if (number := parse_number(digits, mark)) is not None]
    # Where the digits are the value's in thousands, but for rounding, the format scales it.
    fitting = (n for n in range(4) for number in shown if abs(abs(value) / 1000**n - number) <= 0.5 + number / 2)
    commas = "," * next(fitting, 0)
    return f'"{before}"0{commas}"{after}"' if before.strip("-−") or after or commas else ""
