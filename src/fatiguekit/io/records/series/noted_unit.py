"""The unit of a history whose column states none, from the lines around it and the end of its header."""

import re

from fatiguekit.io.cells.grid import Column
from fatiguekit.io.notation.headers import word_key, word_keys
from fatiguekit.io.notation.units import Unit, parse_unit
from fatiguekit.io.notation.words import UNIT_WORDS
from fatiguekit.io.records.series.load_columns import LOADS
from fatiguekit.io.tables.quantities import Reading

# A unit after a number, as in "Load cell: 500 N", belongs to that number. "N" alone is as often a count.
_BARE_WORD = re.compile(r"(?<![\d.] )(?<![\w/])[^\W\d][\w/]+|(?<=[(\[])N(?=[)\]])|(?<=[^\d\s][ ,;:=])N$")
# "gauge_N" may face north, and a ton has several sizes.
_MAY_BE_UNIT = re.compile(r"(?:[_.-]|(?<=[a-z]))(N|Pa)$|[ _](n|[uµm]m_m)$|[\[(_](t|tf|tonnes?|tons?)[\])]?$")


def unit_in_settings(reading: Reading, column: Column) -> Unit | None:
    """The unit that a line such as "Unit: daN" gives the file's only signal. Any other word of a force's unit warns."""
    notes = reading.table.notes
    settings = [re.fullmatch(r"\W*(.+?)\s*[:=,;\s]\s*(\S+)", note) for note in notes]
    stated = {parse_unit(found[2]) for found in settings if found and word_key(found[1]) in word_keys(UNIT_WORDS)}
    others = [other for other in reading.table.columns if other is not column and other not in reading.taken]
    if len(stated) == 1 and not any(other.is_numeric for other in others):
        unit = stated.pop()
        # A load in % may be a share of some full load.
        if unit and unit.dimension in LOADS and unit.symbol != "%":
            return unit
    for note in notes:
        units = map(parse_unit, _BARE_WORD.findall(note))
        if any(unit and unit.dimension == "force" and unit.size != 1 for unit in units):
            reading.assume(
                f"Column {column.label!r} states no unit and was read as written, but the file says {note[:80]!r}. "
                "Pass units={'load': ...} with its unit, or with '-' for the numbers as written."
            )
            break
    return None


def warn_of_possible_unit(reading: Reading, column: Column) -> None:
    """Warn of a load that was read as written, though its header may end in a unit."""
    if found := _MAY_BE_UNIT.search(column.heading):
        reading.assume(
            f"Column {column.label!r} was read as written, though {found[found.lastindex or 0]!r} may be its unit. "
            "Pass units={'load': ...} with the unit, or with '-' for the numbers as written."
        )
