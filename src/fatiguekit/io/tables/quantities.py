"""Which column holds which quantity, in which unit: the part that the readers share."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType
from typing import Any

import numpy as np

from fatiguekit.core.checks import Array, Mask, NanPolicy, Rule, finite, flag
from fatiguekit.core.errors import AssumptionWarning, InputError, ValidityWarning, warn
from fatiguekit.io.cells.grid import BadCells, Column, choices, lacks_value
from fatiguekit.io.notation.headers import Meaning, dimension_of, unread_tail
from fatiguekit.io.notation.units import Unit, parse_unit, unit_named
from fatiguekit.io.notation.vocabulary import QUANTITIES
from fatiguekit.io.tables.column_matching import OWN_NAMES, Columns, Match, Needs, Units, match_columns, numbers_rows
from fatiguekit.io.tables.column_numbers import Values
from fatiguekit.io.tables.from_source import Blocks, Layout, TableSource, open_table
from fatiguekit.io.tables.indirect_headers import has_bare_log, logarithm_base
from fatiguekit.io.tables.noted_units import note_of_other_unit, stated_unit
from fatiguekit.io.tables.shorthand import write_out
from fatiguekit.io.tables.unit_doubts import USUAL_UNITS, likelier_units

# Two columns that were rounded for print still agree this well.
AGREEMENT = 0.02
# Few tests reach a strain amplitude of 5 %, and few stay below 0.05 %.
_LARGEST_FRACTION = 0.05


class ColumnsRead(dict[str, str]):
    """How each column was read, by its header. ``not_data`` says which lines were something else, and what.

    It prints one entry a line.
    """

    not_data: Mapping[str, str] = MappingProxyType({})

    def __repr__(self) -> str:
        entries = [*self.items(), *((lines, f"not data: {what}") for lines, what in self.not_data.items())]
        width = max((len(name) for name, _ in entries), default=0)
        return "\n".join(f"{name:<{width}}  ->  {how}" for name, how in entries)


class Reading:
    """One reading of a table. Bad cells and assumptions are gathered, and come out together in ``finish``."""

    def __init__(
        self,
        source: TableSource,
        quantities: Sequence[str],
        columns: Columns | None,
        units: Units | None,
        layout: Layout,
        *,
        defects_only: bool = False,
        blocks: Blocks = None,
        needs: Needs = (),
        asides: Sequence[str] = (),
    ) -> None:
        """``asides`` are further quantities, whose headers play no part in finding the table."""
        for name, option in (("columns", columns), ("units", units)):
            if not isinstance(option, Mapping | None):
                raise InputError(f"{name} must be a dict by quantity, such as {{{quantities[0]!r}: ...}}.")
        self.table = open_table(source, layout, quantities, (columns or {}).values(), blocks=blocks)
        self.declined = {key for key, name in (columns or {}).items() if name is None}
        self.matches = match_columns(
            self.table, (*quantities, *asides), columns or {}, units or {}, defects_only, needs
        )
        write_out(self.table, self.matches)
        self.bad = BadCells(self.table)
        self.values = Values(self.table, self.bad, [match.column for match in self.candidates("specimen")])
        self.taken: dict[Column, str] = {}
        self.column_of: dict[str, Column] = {}
        self.also_read: dict[Column, str] = {}
        self.measured: dict[Column, Meaning] = {}  # The columns of loads, sizes and lives, each with its unit.
        self.notes_read: dict[str, str] = {}  # What was taken from a note, by its text.
        self.ignore_notes = flag("ignore_notes", layout.get("ignore_notes", False))
        self._other_units: dict[Column, str] = {}

    def candidates(self, *quantities: str) -> list[Match]:
        """The columns that may hold one of these quantities, the best named first."""
        found = [match for match in self.matches if match.meaning.quantity in quantities]
        return sorted(found, key=lambda match: (quantities.index(match.meaning.quantity), match.meaning.rank))

    def take(self, match: Match, how: str = "") -> None:
        """Note that a column was used, so that it is not kept as an extra one."""
        self.taken[match.column] = how or match.meaning.quantity
        self.column_of[match.meaning.quantity] = match.column

    def keep_too(self, quantity: str) -> None:
        """Keep a column that was read among the extra ones, since the result does not hold all that it says."""
        column = self.column_of[quantity]
        self.also_read[column] = self.taken.pop(column)

    def assume(self, message: str) -> None:
        """Warn of an assumption, if the reading gets to its end."""
        self.table.cautions.append(message)

    def error(self, message: str) -> InputError:
        """An error that names the file."""
        return InputError(f"{self.table.name}: {message}")

    def lacking(self, what: str, *quantities: str) -> InputError:
        """The error for a column that is needed and was not found. It may be any one of the quantities."""
        keys = " or ".join(f"columns={{{quantity!r}: ...}}" for quantity in quantities)
        return self.error(
            f"no column was recognised as {what}. The columns are {self.table.labels}. Name it with {keys}; if those "
            "are not the headers, pass header= or delimiter=."
        )

    def text(self, quantity: str) -> list[str] | None:
        """The cells of the best named column of text."""
        for match in self.candidates(quantity):
            self.take(match)
            return match.column.words
        return None

    def numbers(self, quantity: str, rule: Rule = finite, marks: dict[int, str] | None = None) -> Array | None:
        """A quantity in the package's unit, with NaN in empty cells, or None if no column holds it.

        Text beside a number that is no unit goes into ``marks`` by row; without that, it makes a bad cell.
        """
        found = self.candidates(quantity)
        found = [match for match in found if not match.meaning.odd_unit] or found
        found = [match for match in found if not (match.meaning.unit and match.meaning.unit.base)] or found
        if not found:
            return None
        values, how = self.converted(found[0], rule, marks)
        for other in found[1:]:
            if not agree(values, self.converted(other, rule, {})[0]):
                self.bad.refuse()
                raise self.rivals(quantity, found)
        self.take(found[0], how)
        return values

    def rivals(self, what: str, found: Sequence[Match]) -> InputError:
        """The error for several columns that could each be meant."""
        labels = " and ".join(repr(match.column.label) for match in found)
        options = " or ".join(f"columns={{{match.meaning.quantity!r}: {match.column.label!r}}}" for match in found)
        return self.error(f"{labels} could each be the {what}, and they differ. Choose one: {options}.")

    def converted(self, match: Match, rule: Rule, marks: dict[int, str] | None = None) -> tuple[Array, str]:
        """One column in the package's unit, and a phrase that says how it was read."""
        column, meaning = match.column, match.meaning
        target = unit_named(QUANTITIES[meaning.quantity].unit or "-")
        counts = target.dimension == "cycles" and (meaning.unit is None or meaning.unit.size <= 1)
        counts = counts and not (meaning.unit and meaning.unit.base)
        values, beside = self.values.numbers(column, counts=counts, infinite=rule.holds(np.array(-np.inf)).item())
        if base := logarithm_base(column, meaning.quantity, values):
            values = base**values
        if has_bare_log(column) and (base or (meaning.unit and meaning.unit.base and not meaning.unit_given)):
            self.assume("'log' was taken to be to base 10. Write 'log10' or 'ln' in the header to settle it.")
        if meaning.quantity.endswith("amplitude"):
            beside = {row: text.removeprefix("±").strip() for row, text in beside.items()}
        parts = {row: _unit_and_mark(text, target.dimension) for row, text in beside.items() if text}
        in_cells = {row: unit for row, (unit, _) in parts.items() if unit}
        others = {row: mark for row, (_, mark) in parts.items() if mark}
        if marks is None:
            self.bad.add(column, others, "is not a number")
        else:
            marks |= others
        if meaning.unit is None and in_cells:
            bare = [row for row in np.flatnonzero(~np.isnan(values)).tolist() if row not in in_cells]
            if target.dimension != "cycles":
                self.bad.add(column, bare, "has no unit, unlike other cells of its column")
            meaning = replace(meaning, unit=target if bare else next(iter(in_cells.values())))
        meaning = self._with_noted_unit(column, meaning)
        unit = meaning.unit or self._unstated_unit(column, meaning, values, target)
        if target.dimension != "none":
            self.measured[column] = replace(meaning, unit=unit)
        sizes: Any = unit.size
        if in_cells:
            sizes = np.full(len(values), unit.size)
            sizes[list(in_cells)] = [unit.size for unit in in_cells.values()]
        with np.errstate(over="ignore"):
            values = unit.base ** np.minimum(values, 300) if unit.base else values * (sizes / target.size)
        if unit.base:
            self.require(column, ~(values > 1e15), "is too large for the logarithm of a life")
        if not meaning.unit_given and (likelier := likelier_units(meaning.quantity, values, unit, target)):
            self._other_units[column] = (
                f"Column {column.label!r} was read in {unit.symbol}, but its values look like {choices(likelier)}. "
                f"{_unit_advice(meaning.quantity, likelier)}; units= also confirms {unit.symbol!r}."
            )
        self.require(column, np.isnan(values) | rule.holds(values), f"must be {rule.wording}")
        how = meaning.quantity if target.dimension == "none" else f"{meaning.quantity}, in {unit.symbol}"
        how += ", from its logarithm" * bool(base)
        return values, how + (" (assumed)" if meaning.unit is None and self._is_guess(column, target) else "")

    def _with_noted_unit(self, column: Column, meaning: Meaning) -> Meaning:
        # The package's own names carry its units.
        own = "_" in column.heading and column.heading in OWN_NAMES
        if meaning.unit or meaning.odd_unit or own or not (found := stated_unit(self.table.notes, meaning.quantity)):
            return meaning
        self.notes_read[found[1]] = "gives a unit"
        return replace(meaning, unit=found[0])

    def _is_guess(self, column: Column, target: Unit) -> bool:
        return target.dimension in ("stress", "strain") and column.heading.lower() not in OWN_NAMES

    def _unstated_unit(self, column: Column, meaning: Meaning, values: Array, target: Unit) -> Unit:
        quantity, dimension = meaning.quantity, target.dimension
        usual = USUAL_UNITS.get(dimension, ("-",))
        if meaning.odd_unit:
            logarithm = dimension == "cycles" and re.search(r"(?i)\b(log|lg|ln)", meaning.odd_unit)
            advice = _unit_advice(quantity, ("log10", "ln") if logarithm else usual)
            advice += " if that is what it means, and else convert the column first"
            if re.search(r"(?i)px|pixel|voxel", meaning.odd_unit):
                advice = "Convert the column with the image's scale, and put the new unit in its header"
            raise self.error(
                f"column {column.label!r} was taken as {quantity}, but {meaning.odd_unit!r} is no unit for that. "
                f"{advice}; or, if the column is something else, pass columns={{{quantity!r}: None}}."
            )
        if dimension == "none":
            return target
        if hint := self.other_unit(dimension):
            raise self.error(f"column {column.label!r} states no unit, but {hint}. {_unit_advice(quantity, usual)}.")
        guess = self._is_guess(column, target)
        percent = guess and dimension == "strain" and bool((np.abs(values) >= _LARGEST_FRACTION).any())
        if percent or dimension not in ("stress", "strain", "cycles"):
            raise self.error(f"column {column.label!r} states no unit. {_unit_advice(quantity, usual)}.")
        if likelier_units(quantity, values, target, target) and dimension != "cycles":
            return target
        if guess and dimension == "stress":
            self.assume(f"Column {column.label!r} states no unit, so MPa was assumed. {_unit_advice('stress', usual)}.")
        if dimension == "cycles" and column.heading != "cycles" and np.any((values < 1000) & (values % 1 > 0)):
            self.assume(
                f"Column {column.label!r} has fractions and states no unit; it was taken as plain cycles. "
                f"{_unit_advice('cycles', (*usual, 'log10'))}."
            )
        elif dimension == "cycles" and (tail := unread_tail(column.heading, quantity)):
            self.assume(
                f"Column {column.label!r} was taken as plain cycles, though {tail!r} may be a unit. "
                f"{_unit_advice('cycles', usual)}."
            )
        return target

    def other_unit(self, dimension: str) -> str:
        """Where the file speaks of another unit than the package's, which would be assumed."""
        if dimension not in ("stress", "strain", "cycles"):
            return ""
        if note := note_of_other_unit(self.table.notes, dimension):
            return f"the file says {note[:80]!r}"
        for match in self.matches:
            meaning = match.meaning
            if dimension_of(meaning.quantity) == dimension != "cycles" and meaning.unit and meaning.unit.size != 1:
                return f"{match.column.label!r} is in {meaning.unit.symbol}"
        return ""

    def require(self, column: Column, good: Mask, fault: str, remedy: str = "") -> None:
        """Note as bad the cells of a column where ``good`` is False."""
        if not good.all():
            self.bad.add(column, np.flatnonzero(~good), fault, remedy)

    def omit_empty(self, columns: Sequence[Column], nan_policy: NanPolicy) -> None:
        """Note the empty cells of columns that must be full, or leave their rows out if the user asks."""
        kept = np.ones(len(self.table), dtype=bool)
        for column in columns:
            cells = column.cells
            full = ~(np.isnan(cells) if isinstance(cells, np.ndarray) else np.array([*map(lacks_value, cells)]))
            kept &= full
            if nan_policy == "raise":
                self.require(column, full, "has no value", "Pass nan_policy='omit' to leave out rows without a value.")
        if nan_policy == "omit" and not kept.all():
            self.warn_of_titles(~kept)
            self.table.leave_out(~kept, "no value")

    def warn_of_titles(self, empty: Mask) -> None:
        """Warn where rows that are passed over as empty may be the titles of something else."""
        if titles := self.table.titles(self.table.lines[empty][:1000]):
            self.assume(f"All rows of numbers were read. {self.table.title_advice(titles)}")

    def extra(self) -> dict[str, list[Any]]:
        """The cells of the columns that were not used, by header."""
        return {name: self.values.natural(column) for name, column in self.unused().items()}

    def unused(self) -> dict[str, Column]:
        """Those columns themselves."""
        for column in self.table.columns:
            if column not in self.taken and not column.heading and numbers_rows(column):
                self.taken[column] = "row numbers, left out"
        left = [column for column in self.table.columns if column not in self.taken]
        return {column.label.removesuffix(" (extra)"): column for column in left}

    def finish(self, others: str = "kept in extra") -> ColumnsRead:
        """Refuse the bad cells, or else give the warnings and say how each column was read."""
        self.bad.refuse()
        for message in dict.fromkeys(self.table.cautions):
            warn(AssumptionWarning, f"{self.table.name}: {message}")
        for column, message in self._other_units.items():
            if column in self.taken and not any(
                f"{column.label!r} has fractions" in said for said in self.table.cautions
            ):
                warn(ValidityWarning, f"{self.table.name}: {message}")
        read = {column: f"{how}, and {others}" for column, how in self.also_read.items()} | self.taken
        columns_read = ColumnsRead({column.label: read.get(column, others) for column in self.table.columns})
        by_kind: dict[str, list[int]] = {}
        for line, kind in sorted(self.table.not_data.items()):
            by_kind.setdefault(kind, []).append(line)
        not_data = {self.table.places(lines): kind for kind, lines in by_kind.items()}
        columns_read.not_data = not_data | {repr(note[:60]): what for note, what in self.notes_read.items()}
        return columns_read


def _unit_and_mark(text: str, dimension: str) -> tuple[Unit | None, str]:
    """What stands beside a number, as a unit of this dimension and the rest: "> M" is a run-out in millions."""
    rest = text.strip(">≥+ ") if dimension == "cycles" else text
    unit = parse_unit("million" if dimension == "cycles" and rest == "M" else rest)
    if dimension == "cycles" and not unit and (words := re.fullmatch(r"([^\W\d]+\.?)[ ,]*(\W.*)", rest)):
        # In "10M (RO)" and "2 million cycles, no failure", the first word scales the number.
        scale = parse_unit("million" if words[1] == "M" else words[1])
        if scale and scale.dimension == "cycles" and scale.size > 1:
            return scale, text.replace(words[1], "", 1).strip(" ,")
    return (unit, text.replace(rest, "").strip()) if unit and unit.dimension == dimension != "none" else (None, text)


def _unit_advice(quantity: str, units: Sequence[str]) -> str:
    if len(units) == 1:
        return f"Pass units={{{quantity!r}: {units[0]!r}}}"
    return f"Pass units={{{quantity!r}: ...}} with {choices(units)}"


def agree(first: Array, second: Array) -> bool:
    """True if two columns are the same but for rounding, and the second has no value that the first lacks."""
    return bool((np.isclose(first, second, rtol=AGREEMENT / 4, atol=0) | np.isnan(second)).all())
