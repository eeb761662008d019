"""Pairing columns with quantities, by their headers and by the user's ``columns=`` and ``units=``."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from fatiguekit.core.errors import InputError
from fatiguekit.core.records.defect import DEFECT_COLUMNS
from fatiguekit.io.cells.grid import Column, Table, cell_text
from fatiguekit.io.notation.headers import Meaning, dimension_of, meaning_as, meanings, word_key
from fatiguekit.io.notation.units import Unit, parse_unit, unit_named
from fatiguekit.io.notation.vocabulary import QUANTITIES
from fatiguekit.io.tables.indirect_headers import indirect_meaning

Columns: TypeAlias = Mapping[str, str | int | None]
Units: TypeAlias = Mapping[str, str]
# Groups of quantities, of which a reader must have one each.
Needs: TypeAlias = Sequence[Sequence[str]]

# The headers that ``to_frame`` writes. They carry the package's units.
_ALWAYS_WRITTEN = {"specimen", "stress_ratio", "cycles", "runout"}
_WRITTEN = {*_ALWAYS_WRITTEN, "stress_amplitude", "strain_amplitude", "plastic_strain_amplitude", "blocks", "retest"}
_WRITTEN |= set(DEFECT_COLUMNS)
OWN_NAMES = _WRITTEN | {name for name in QUANTITIES if "_" in name}
_ELEMENTS = ("Nb", "N", "S")


class Match(NamedTuple):
    """A column, what it may hold, and whether the user said so."""

    column: Column
    meaning: Meaning
    chosen: bool = False


def match_columns(
    table: Table, quantities: Sequence[str], columns: Columns, units: Units, defects_only: bool, needs: Needs = ()
) -> list[Match]:
    """Every column that may hold one of the quantities. Several may claim the same one."""
    chosen, settled = [], set()
    for key, name in columns.items():
        named = _quantity_named(key, quantities)
        if named is None:
            keys = ", ".join(name for name in quantities if name != "bare_count")
            raise InputError(f"columns maps a quantity to its header, but {key!r} is no quantity. They are: {keys}.")
        settled |= {named.quantity, "bare_count"} if named.quantity == "count" else {named.quantity}
        if name is not None:
            column = column_named(table, name)
            if column is None:
                raise InputError(f"{table.name} has no column {name!r}. Its columns are {table.labels}.")
            meaning = meaning_as(column.heading, named.quantity)
            if named.unit and meaning.unit is None and not meaning.odd_unit:
                meaning = replace(meaning, unit=named.unit)
            chosen.append(Match(column, meaning, chosen=True))
    used = [match.column for match in chosen]
    if len(set(used)) < len(used):
        raise InputError(f"columns gives {max(used, key=used.count).label!r} to more than one quantity.")
    # One size, or one status, replaces every other that the headers suggest.
    closed = {QUANTITIES[match.meaning.quantity].family for match in chosen} & {"size", "runout"}
    found = [
        Match(column, likely)
        for column in table.columns
        if column not in used
        and (likely := _meaning(column, _heading_as_filed(table, column), quantities, defects_only))
        and likely.quantity not in settled
        and QUANTITIES[likely.quantity].family not in closed
    ]
    found = [match for match in found if not _is_element(match, chosen + found)]
    if is_from_to_frame(table):
        # Its other columns were extra ones, whatever they are called.
        own = {QUANTITIES[m.meaning.quantity].family for m in found if m.column.heading in _WRITTEN}
        found = [m for m in found if m.column.heading in _WRITTEN or QUANTITIES[m.meaning.quantity].family not in own]
    for group in needs:
        if not any(match.meaning.quantity in group for match in chosen + found):
            taken, wanted = {match.column for match in chosen + found}, [name for name in group if name not in settled]
            unread = [column for column in table.columns if column not in taken and column.is_numeric]
            found += [Match(column, it) for column in unread if (it := indirect_meaning(table, column, wanted))]
    return _with_units(table, chosen + found, quantities, units)


def is_from_to_frame(table: Table) -> bool:
    """True for a table of tests that the package wrote itself."""
    return {column.heading for column in table.columns} >= _ALWAYS_WRITTEN


def _quantity_named(key: str, quantities: Sequence[str]) -> Meaning | None:
    """The quantity behind a key such as "diameter", "diameter_um" or "reversals"."""
    if key in quantities:
        return Meaning(key)
    if key == "reversals" and "cycles" in quantities:
        return Meaning("cycles", unit_named(key))
    name, _, suffix = str(key).rpartition("_")
    unit = parse_unit(suffix)
    return Meaning(name, unit) if name in quantities and unit and unit.dimension == dimension_of(name) else None


def column_named(table: Table, name: str | int) -> Column | None:
    """The column with this header, spreadsheet letter or position."""
    if not isinstance(name, str):
        return next((column for column in table.columns if column.position == name), None)
    key = word_key(name)
    for fitting in (
        [column for column in table.columns if column.label == name],
        [column for column in table.columns if column.header == name],
        [column for column in table.columns if key and key in (word_key(column.label), word_key(column.header))],
        [column for column in table.columns if name and column.letter == name],
    ):
        if len(fitting) == 1:
            return fitting[0]
    return None


def _heading_as_filed(table: Table, column: Column) -> str:
    """A heading without the ".1" that pandas adds to one that it has met before."""
    repeat = re.fullmatch(r"(.+)\.\d+", column.header)
    if repeat and any(other.header == repeat[1] for other in table.columns):
        return replace(column, header=repeat[1]).heading
    return column.heading


def _is_element(match: Match, matches: Sequence[Match]) -> bool:
    """True for niobium, nitrogen or sulphur in percent, beside a better column for the life or the stress."""
    column, quantity = match.column, match.meaning.quantity
    if column.header not in _ELEMENTS or quantity not in ("cycles", "stress"):
        return False
    small = all(re.fullmatch(r"\d?\d([.,]\d+)?|\D*", cell_text(cell)) for cell in column.cells[:1000])
    return small and any(m.meaning.quantity == quantity and m.column.header not in _ELEMENTS for m in matches)


def _meaning(column: Column, heading: str, quantities: Sequence[str], defects_only: bool) -> Meaning | None:
    if not heading or heading.endswith(" (extra)") or column.is_empty:
        return None
    if heading in _WRITTEN and (own := _quantity_named(heading, quantities)):
        return own if heading != "blocks" or "Block(" in "".join(column.words) else None
    for meaning in meanings(heading, quantities):
        if meaning.quantity == "cycles" and word_key(heading) == "n" and numbers_rows(column):
            continue
        if (
            meaning.quantity == "stress"
            and word_key(heading) == "s"
            and (numbers_rows(column) or not column.is_numeric)
        ):
            continue
        if meaning.quantity == "bare_count":
            # In a table of tests, "Frequency" is the machine's.
            plausible = not meaning.loose or (defects_only and not numbers_rows(column))
            # A "Number" in front names the rows.
            names_rows = word_key(heading) == "number" and column.position == 0
            if plausible and not names_rows and column.is_numeric and not meaning.odd_unit:
                return meaning
            continue
        if not meaning.loose:
            return meaning
        if QUANTITIES[meaning.quantity].family != "size":
            if meaning.unit:
                return meaning
        # In a table of tests, "Diameter [mm]" and "Area [mm²]" are the specimen's.
        elif (meaning.unit and meaning.unit.symbol.startswith("µm")) or (
            defects_only and (meaning.unit or len(word_key(heading)) > 1)
        ):
            return meaning
    return None


def numbers_rows(column: Column) -> bool:
    """True for a column that only counts its rows, from 0 or from 1."""
    words = column.words if len(column.cells) < 10_000 else []
    return len(words) > 1 and words[0] in ("0", "1") and words == [str(int(words[0]) + i) for i in range(len(words))]


def _with_units(table: Table, matches: list[Match], quantities: Sequence[str], units: Units) -> list[Match]:
    """The matches with the user's units, whose keys are families ("stress"), quantities or headers."""
    given: dict[Column, Unit] = {}
    for key in sorted(units, key=lambda key: key not in ("stress", "force", "strain")):
        if key in ("load", "x", "z") and key in quantities and not any(m.meaning.quantity == key for m in matches):
            continue  # Their readers may yet find the column by its place.
        named, column = _quantity_named(key, quantities), column_named(table, key)
        meant = [m for m in matches if named and m.meaning.quantity == named.quantity]
        if key in ("stress", "force", "strain"):
            meant = [m for m in matches if dimension_of(m.meaning.quantity) == key]
        meant = meant or [m for m in matches if m.column is column]
        if not meant:
            read = ", ".join(f"{m.meaning.quantity} ({m.column.label!r})" for m in matches) or "none"
            raise InputError(
                f"units names {key!r}, but no column of {table.name} is read as that. Those recognised are: {read}. "
                "Name others with columns=."
            )
        for match in meant:
            dimension = dimension_of(match.meaning.quantity)
            if dimension is not None:
                given[match.column] = fitting_unit(key, units[key], dimension)
    return [
        m._replace(meaning=replace(m.meaning, unit=given[m.column], odd_unit="", unit_given=True))
        if m.column in given
        else m
        for m in matches
    ]


def fitting_unit(key: str, text: str, dimension: str) -> Unit:
    """The unit that the user gave for a quantity, if it has the right dimension."""
    unit = unit_named("m/m" if dimension == "strain" and text in ("-", "1") else text)
    if unit.dimension != dimension:
        raise InputError(f"units gives {text!r} for {key!r}, but that is no unit of {dimension}.")
    return unit
