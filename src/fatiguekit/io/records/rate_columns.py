"""Which columns of a table of growth rates hold ΔK and da/dN, and at which stress ratio."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fatiguekit.core.checks import Mask
from fatiguekit.io.cells.grid import Column, cell_text, holds_number
from fatiguekit.io.notation.headers import Meaning, dimension_of, meanings
from fatiguekit.io.notation.numbers import parse_number, plain_signs
from fatiguekit.io.notation.units import parse_any_unit
from fatiguekit.io.tables.column_matching import Match, numbers_rows
from fatiguekit.io.tables.quantities import Reading

AXES = ("delta_k", "rate")
_WORDS = {"delta_k": "ΔK", "rate": "the growth rate"}
_RATIO = re.compile(
    r"(?:\bat |\bfor |@ ?)?(?<![^\W_])R(?:[ _-]?ratio)?[ _]?[=:]?[ _]?([-+]? ?\d*[.,]?\d+)(?![^\W_]|[.,]\d)"
)


class Source(NamedTuple):
    """A column of ΔK or of rates, and the stress ratio in its header, if any."""

    match: Match
    ratio: float | None


def stated_ratio(text: str) -> tuple[float | None, str]:
    """The stress ratio that a header states, and the rest of it.

    >>> stated_ratio("ΔK (R = -1) [MPa√m]"), stated_ratio("0,5"), stated_ratio("dK_R0.1"), stated_ratio("R2")
    ((-1.0, 'ΔK  [MPa√m]'), (0.5, ''), (0.1, 'dK'), (None, 'R2'))
    """
    text = plain_signs(text)
    match = _RATIO.search(text) or re.match(r"([-+]?\d*[.,]?\d+(?:[eE][-+]?\d+)?)(?=$| [\[(])", text)
    ratio = parse_number(match[1].replace(",", ".")) if match else None
    if match is None or ratio is None or ratio >= 1:
        return None, text
    return ratio, (text[: match.start()] + text[match.end() :]).replace("()", "").replace("[]", "").strip(" _,;:")


def find_sources(reading: Reading) -> dict[str, list[Source]]:
    """The columns of each of the two quantities, from left to right."""
    headed = _ratios_in_first_row(reading)
    found: dict[str, list[Source]] = {name: [] for name in AXES}
    chosen = {match.column: match for match in reading.matches if match.chosen}
    closed = {match.meaning.quantity for match in chosen.values()}
    only_ratio, unnamed = [], []
    for column in reading.table.columns:
        ratio, name = stated_ratio(column.heading)
        ratio = headed.get(column, ratio)
        named = [m for m in meanings(name, AXES) if not m.loose or m.unit or column.is_numeric] if name else []
        unit = parse_any_unit(name) if name else None
        if column in chosen:
            if chosen[column].meaning.quantity in AXES:
                found[chosen[column].meaning.quantity].append(Source(chosen[column], ratio))
        elif column.is_empty:
            continue
        elif named and named[0].quantity not in closed:
            found[named[0].quantity].append(Source(Match(column, named[0]), ratio))
        elif ratio is not None and (not name or unit or column in headed):
            only_ratio.append((column, ratio, unit))
        elif column.is_numeric and (not name or column.position == 0):
            unnamed.append(column)

    if only_ratio and not closed.issuperset(AXES):
        if not any(found.values()) and len(unnamed) == 1:
            axis = _axis_quantity(reading, unnamed[0], [column for column, _, _ in only_ratio])
            found[axis].append(Source(Match(unnamed[0], Meaning(axis)), None))
        # One name may stand above several ratios. Otherwise they are the quantity that no column is named for.
        spread = [name for name in AXES if any(source.ratio is not None for source in found[name])]
        missing = [name for name in AXES if not found[name]]
        if len(meant := spread or missing) == 1:
            like = found[meant[0]][-1].match.meaning if spread else Meaning(meant[0])
            for column, ratio, unit in only_ratio:
                fits = unit is not None and unit.dimension == dimension_of(meant[0])
                found[meant[0]].append(Source(Match(column, replace(like, unit=unit) if fits else like), ratio))
    missing = [name for name in AXES if not found[name]]
    if len(missing) == len(unnamed) == 1 and any(s.ratio is not None for sources in found.values() for s in sources):
        axis = missing.pop()
        found[axis].append(Source(Match(unnamed[0], Meaning(axis)), None))
    for name in missing:
        found[name] = [
            Source(m, stated_ratio(m.column.heading)[0]) for m in reading.candidates(name) if m.meaning.is_sure
        ]
        if name == "delta_k" and not found[name]:
            found[name] = [Source(m, stated_ratio(m.column.heading)[0]) for m in reading.candidates("k_max")]
        if not found[name]:
            raise reading.lacking(_WORDS[name], name)
    used = {source.match.column for sources in found.values() for source in sources}
    for column in unnamed:
        if only_ratio and column not in used and not column.heading and not numbers_rows(column):
            reading.assume(f"Column {column.label!r} has no stress ratio above it, so it was not read as a curve.")
    return {name: sorted(sources, key=lambda source: source.match.column.position) for name, sources in found.items()}


def _ratios_in_first_row(reading: Reading) -> dict[Column, float]:
    """Take a row such as "da/dN, 0.1, 0.5" off the data, among which its numbers had put it."""
    table = reading.table
    corner, *others = table.columns
    ratios = {column: stated_ratio(cell_text(column.cells[0]))[0] for column in others if cell_text(column.cells[0])}
    label = cell_text(corner.cells[0])
    stated = any(stated_ratio(column.heading)[0] is not None for column in table.columns)
    # Under whole headers, a row that lacks its first number is a row with a gap.
    named = sum(bool(meanings(column.heading, (*AXES, "stress_ratio"))) for column in table.columns)
    is_gap = not label and (len(ratios) < 2 or (named == len(table.columns) and len({c.header for c in others}) > 1))
    if len(table) < 2 or stated or is_gap or holds_number(corner.cells[0]) or not ratios or None in ratios.values():
        return {}
    if label and not corner.header:
        corner.header = corner.label = label
    for column in ratios:
        column.label = f"{column.header} {cell_text(column.cells[0])}".strip()
    reading.matches = [m for m in reading.matches if m.meaning.quantity != "stress_ratio" or m.column not in ratios]
    about_the_row = f"{table.place.capitalize()} {table.lines[0]} "
    table.cautions = [caution for caution in table.cautions if not caution.startswith(about_the_row)]
    table.leave_out(np.arange(len(table)) == 0, "stress ratios")
    return {column: ratio for column, ratio in ratios.items() if ratio is not None}


def _axis_quantity(reading: Reading, axis: Column, others: list[Column]) -> str:
    """What a first column without a name holds. In any unit, rates span more decades than ΔK does."""

    def decades(column: Column, rows: Mask) -> float:
        values = reading.values.numbers(column)[0][rows]
        return float(np.ptp(np.log10(values))) if len(values) > 1 else 0.0

    usable = reading.values.numbers(axis)[0] > 0
    rows = [usable & (reading.values.numbers(column)[0] > 0) for column in others]
    own, theirs = (sum(map(decades, columns, rows)) for columns in ([axis] * len(others), others))
    if not max(own, theirs) > 1.3 * min(own, theirs):
        raise reading.lacking("ΔK or the growth rate", *AXES)
    return "rate" if own > theirs else "delta_k"
