"""Unread columns that look as if they mattered: a second table, a load, a size, the rest of a number."""

import re

import numpy as np

from fatiguekit.io.cells.grid import Column, cell_text, choices, lacks_value, listed, looks_numeric
from fatiguekit.io.notation.headers import meanings, names_condition, stated_units, word_key, word_keys
from fatiguekit.io.notation.vocabulary import QUANTITIES
from fatiguekit.io.notation.words import DEFECT_STEMS
from fatiguekit.io.tables.quantities import Reading
from fatiguekit.io.tables.rows.footnotes import notes_by_mark

_SAMPLE = 200
_CHANGES_A_COLUMN = re.compile(r"(?i)[x×] ?10|10[³⁶^]|thousand|million|\blog|peak|range|max|revers|schwingbreite")
_PART_OF_STRAIN = re.compile(r"(?i)elasti|plasti|mean|mittel")
# With one of these, a length beside a defect's name is its place, and a number its count or share.
_NO_SIZE = "depth|dist|pos|coord|cent|count|number|frac|dens|spacing|ratio|tiefe|abstand|anzahl"


def unread_columns(reading: Reading) -> list[Column]:
    """The columns whose headers name nothing that the reader knows."""
    matched = {match.column for match in reading.matches}
    return [column for column in reading.table.columns if column not in matched and column not in reading.taken]


def warn_of_second_table(reading: Reading, quantity: str) -> None:
    """Warn of unread columns that repeat the one of this quantity, as a table beside the first does."""
    own = reading.column_of.get(quantity)
    if own is None or any(match.chosen for match in reading.candidates(quantity)):
        return
    unread = unread_columns(reading)
    numeric = [column for column in unread if _sample(column).is_numeric]
    others = [name for name in reading.column_of if _is_numeric(name) and name != quantity]
    twins = [column for column in numeric if _repeats(column, [quantity])]
    partners = [column for column in numeric if column not in twins and _repeats(column, others)]
    numbered = [column for column in twins if re.search(r"(?<!\d)[1-9]\W*$", column.header)]
    # A header that stands lower than the first table's is among the cells.
    lower = [
        column
        for column in unread
        if not column.heading
        and any(isinstance(cell, str) and meanings(cell, [quantity]) for cell in column.cells[:_SAMPLE])
    ]
    found = (twins + partners if twins and partners else numbered) or lower or _beyond_a_gap(reading, numeric)
    if found:
        labels = listed([repr(column.label) for column in sorted(found, key=lambda column: column.position)])
        reading.assume(
            f"A second table may stand beside the first, and was not read: {labels}. Read each on its own, with "
            f"columns=. For this one, pass columns={{{quantity!r}: {own.label!r}}}."
        )


def _is_numeric(quantity: str) -> bool:
    return quantity in QUANTITIES and QUANTITIES[quantity].unit is not None


def _sample(column: Column) -> Column:
    return Column(column.position, "", column.cells[:_SAMPLE])


def _repeats(column: Column, quantities: list[str]) -> bool:
    """True for a header that names one of the quantities but for one word, as "Nf HIP" and "Sa2 [MPa]" do."""
    header = column.heading
    words = re.finditer(r"\([^()]*\)|[^\W\d_]+|\d+", header)
    shorter = (f"{header[: word.start()]} {header[word.end() :]}".strip(" _.-") for word in words)
    return any(m.is_sure for name in shorter for m in meanings(name, quantities))


def _beyond_a_gap(reading: Reading, numeric: list[Column]) -> list[Column]:
    """Columns of numbers that an empty column parts from all that were read."""
    positions = {column.position for column in reading.table.columns}
    read = [column.position for column in reading.taken]
    gaps = [position for position in range(max(positions)) if position not in positions]
    left = max((gap for gap in gaps if gap < min(read)), default=-1)
    right = min((gap for gap in gaps if gap > max(read)), default=max(positions))
    beyond = [
        column for column in numeric if not left < column.position <= right and not names_condition(column.heading)
    ]
    return beyond if len(beyond) > 1 else []


def warn_of_unread_size(reading: Reading) -> None:
    """Warn, in a table of tests without a size, of a column that looks like one by its name or by its unit."""
    sizes = {name for name, quantity in QUANTITIES.items() if quantity.family == "size"}
    if reading.candidates(*sizes) or reading.declined & {*sizes, *(f"{name}_um" for name in sizes)}:
        return
    found = [column for column in unread_columns(reading) if column.is_numeric and _looks_like_size(column)]
    if found:
        name = repr(found[0].label) if len(found) == 1 else "..."
        reading.assume(
            f"The defect's size may stand in {listed([repr(column.label) for column in found])}, but was not read. If "
            f"so, name it by its measure: columns={{'sqrt_area': {name}}} for √area, or 'area', 'diameter' or 'volume' "
            "as the key. If not, pass columns={'sqrt_area': None}."
        )


def warn_of_unread_load(reading: Reading) -> None:
    """Warn of a column that looks like the amplitude or range of a stress or a strain, where none of those was read."""
    for family in ("stress", "strain"):
        keys = [f"{family}_{part}" for part in ("amplitude", "range", "max")]
        if reading.candidates(family, *keys) or reading.declined & {family, *keys}:
            continue
        for column in unread_columns(reading):
            fits = any(unit.dimension == family for unit, _ in stated_units(column.heading))
            if fits and column.is_numeric and _repeats(column, keys[:2]) and not _PART_OF_STRAIN.search(column.header):
                reading.assume(
                    f"Column {column.label!r} was not read, so the tests have no {family}. If it gives one, name it in "
                    f"columns= as {choices(keys)}. If not, pass columns={{{keys[0]!r}: None}}."
                )
                break


def _looks_like_size(column: Column) -> bool:
    key = word_key(column.header)
    units = [unit for unit, _ in stated_units(column.heading)]
    spatial = [unit for unit in units if unit.dimension in ("length", "area", "volume")]
    if re.search(_NO_SIZE, key) or (units and not spatial) or re.search(r"(?i)pa\W*(√|sqrt|m)", column.heading):
        return False
    if "sqrt" in key or any(stem in key for stem in word_keys(DEFECT_STEMS)):
        return bool(spatial) or re.search("sqrt|size|area|diam|feret", key) is not None
    # In any language, what is given in µm and differs from specimen to specimen is a roughness or a defect.
    values = [cell for cell in column.cells if not lacks_value(cell)]
    varies = len(set(values)) > 0.7 * len(values) and len(values) > 1
    return varies and any(unit.symbol.startswith("µm") for unit in spatial) and not names_condition(column.heading)


def warn_of_header_notes(reading: Reading) -> None:
    """Warn of a footnote on a header that gives its numbers a scale, or makes them another part of the cycle."""
    notes = notes_by_mark(reading.table)
    for column, meaning, chosen in reading.matches:
        note = notes.get("*" * column.header.count("*"), "")
        if column in reading.taken and _is_numeric(meaning.quantity) and not chosen and _CHANGES_A_COLUMN.search(note):
            reading.assume(
                f"Column {column.label!r} was read as {reading.taken[column]}, but its footnote says {note[:80]!r}. "
                "Name what it holds in columns=, and its unit in units=."
            )


def warn_of_split_numbers(reading: Reading) -> None:
    """Warn where a comma without quotes has pushed the end of a number into an empty column to its right."""
    table = reading.table
    if table.delimiter != ",":
        return
    read = {column for name, column in reading.column_of.items() if _is_numeric(name)}
    remarks = {match.column for match in reading.candidates("comment", "kind")}
    for column, after in zip(table.columns, table.columns[1:], strict=False):
        if (
            column not in read
            or after in read
            or after.position != column.position + 1
            or isinstance(after.cells, np.ndarray)
        ):
            continue
        pairs = [(cell_text(a), cell_text(b)) for a, b in zip(column.cells[:_SAMPLE], after.cells, strict=False)]
        split = [(a, b) for a, b in pairs if re.fullmatch(r">?[1-9]\d{0,2}", a) and re.fullmatch(r"\d{3}", b)]
        numbers = [b for _, b in pairs if looks_numeric(b)]
        few_cycles = column is reading.column_of.get("cycles") and len(split) == len(numbers) > 1
        thousands = any(b == "000" for _, b in split) or (split and (few_cycles or after in remarks))
        if thousands and not any(m.chosen for m in reading.matches if m.column in (column, after)):
            reading.assume(
                f"{','.join(split[0])!r} was read as two cells, in {column.label!r} and {after.label!r}, but may be "
                "one number. If so, put it in quotes or remove its comma. If not, name the first column in columns=."
            )
