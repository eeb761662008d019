"""Reading the record of a crack growth test."""

from __future__ import annotations

from collections.abc import Mapping, Sequence, Sized
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Unpack

import numpy as np

from fatiguekit.core.checks import (
    Array,
    Floats,
    NanPolicy,
    as_result,
    load_ratio,
    non_negative,
    one_of,
    positive,
    same_length,
)
from fatiguekit.core.errors import InputError
from fatiguekit.core.lazy import pd
from fatiguekit.core.loading import ratio_groups
from fatiguekit.core.records.cells import named
from fatiguekit.core.records.defect import spare_name
from fatiguekit.io.cells.grid import lacks_value, listed
from fatiguekit.io.cells.memory import within_memory
from fatiguekit.io.records.load_cycle import PARTS, read_parts, read_ratio, solve_cycle
from fatiguekit.io.records.struck_rows import ASIDES, settle_struck_rows
from fatiguekit.io.records.unread_prose import warn_of_prose
from fatiguekit.io.tables.column_matching import Columns, Units
from fatiguekit.io.tables.from_source import Layout, TableSource
from fatiguekit.io.tables.quantities import Reading
from fatiguekit.io.tables.rows.footnotes import warn_of_footnotes
from fatiguekit.io.tables.unread_columns import warn_of_second_table, warn_of_split_numbers

_FAMILIES = ("force", "stress")
_QUANTITIES = (
    "crack",
    "tip_to_tip",
    "cycles",
    *(f"{f}_{part}" for f in _FAMILIES for part in PARTS),
    "stress_ratio",
    "specimen",
)
_FIELDS = ("cycles", "crack_mm", "force_range_kn", "stress_range", "stress_ratio")


@dataclass(frozen=True, eq=False, repr=False)
class CrackLengths:
    """Crack length against cycles, as ``read_crack_lengths`` gives it and ``crack_growth.reduce`` takes it.

    Parameters
    ----------
    cycles, crack_mm
        One value for each reading.
    force_range_kn, stress_range
        The load at each reading [kN, MPa], or None where the table has none.
    stress_ratio
        One number; an array if it changes during the test; or None where it is not known.
    extra
        The table's other columns, by header.
    columns_read
        How each column was read. It does not count in comparisons.
    """

    cycles: Array
    crack_mm: Array
    _: KW_ONLY
    force_range_kn: Array | None = None
    stress_range: Array | None = None
    stress_ratio: Floats | None = None
    extra: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    columns_read: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        # A load may be one number for all readings.
        rules = {"cycles": non_negative, "crack_mm": positive, "force_range_kn": positive, "stress_range": positive}
        given = {
            name: rule.array(name, getattr(self, name))
            for name, rule in (rules | {"stress_ratio": load_ratio}).items()
            if name in ("cycles", "crack_mm") or getattr(self, name) is not None
        }
        same_length(**{name: array for name, array in given.items() if array.ndim or name in ("cycles", "crack_mm")})
        for name, array in given.items():
            object.__setattr__(self, name, as_result(array))
        for name, cells in named("extra", self.extra):
            if not isinstance(cells, Sized) or len(cells) != len(self):
                raise InputError(f"extra[{name!r}] must hold one value for each of the {len(self)} crack lengths.")

    def __len__(self) -> int:
        return len(self.cycles)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, CrackLengths):
            return NotImplemented
        same = all(np.array_equal(getattr(self, name), getattr(other, name)) for name in _FIELDS)
        return same and self.extra == other.extra

    def to_frame(self) -> pd.DataFrame:
        """One row for each reading."""
        own = {name: getattr(self, name) for name in _FIELDS if getattr(self, name) is not None}
        return pd.DataFrame(own | {spare_name(name, own): list(cells) for name, cells in self.extra.items()})

    def __repr__(self) -> str:
        return f"{len(self)} crack lengths\n{self.to_frame()}"

    def _repr_html_(self) -> str:
        return f"<p>{len(self)} crack lengths</p>{self.to_frame().to_html(max_rows=20, border=0, na_rep='–')}"


@within_memory
def read_crack_lengths(
    source: TableSource,
    *,
    columns: Columns | None = None,
    units: Units | None = None,
    stress_ratio: float | None = None,
    specimen: str | None = None,
    nan_policy: NanPolicy = "raise",
    **layout: Unpack[Layout],
) -> CrackLengths:
    """Read one specimen's crack length against cycles, with its loads where the table has them.

    Parameters
    ----------
    source
        A path, an open file or a DataFrame.
    columns
        The header or position of a quantity, or None to keep it from being read. The quantities are "cycles",
        "crack", "tip_to_tip" (2a, which is halved), "specimen", "stress_ratio", and "force_" or "stress_" with
        "range", "amplitude", "max", "min" or "mean". A unit in the key, as in ``{"crack_mm": 1}``, holds where the
        header states none.
    units
        The unit of a quantity or header, such as ``{"crack": "inch"}``. It overrides the file's. That of a length
        or a force is never guessed.
    stress_ratio
        The load ratio, where the table gives none.
    specimen
        Which specimen to read from a table that lists several, one below the other.
    nan_policy
        "omit" leaves out the rows that lack a length or a cycle count.
    **layout
        ``sheet``, ``header``, ``delimiter``, ``decimal``, ``encoding`` and ``skip_lines``, as in ``read_table``.
        ``ignore_notes=True`` says that the titles, footnotes and remarks that were not read change nothing.

    Examples
    --------
    >>> import io
    >>> record = read_crack_lengths(io.StringIO("kcycles,a (in),Pmax (kN),R\\n0,0.5,10,0.1\\n12,0.75,10,0.1\\n"))
    >>> record.cycles, record.crack_mm, record.force_range_kn
    (array([    0., 12000.]), array([12.7 , 19.05]), array([9., 9.]))
    """
    one_of("nan_policy", nan_policy, ("raise", "omit"))
    if stress_ratio is not None:
        stress_ratio = load_ratio.number("stress_ratio", stress_ratio)
    reading = Reading(source, _QUANTITIES, columns, units, layout, asides=ASIDES)
    length = _length_quantity(reading)
    for quantity, what in (("cycles", "the cycles"), (length, "the crack length")):
        if not reading.candidates(quantity):
            raise reading.lacking(what, quantity)
    _keep_one_specimen(reading, specimen)
    settle_struck_rows(reading)
    reading.omit_empty([reading.candidates(name)[0].column for name in ("cycles", length)], nan_policy)
    cycles, crack_mm = reading.numbers("cycles", non_negative), reading.numbers(length, positive)
    assert cycles is not None
    assert crack_mm is not None
    if length == "tip_to_tip":
        crack_mm = crack_mm / 2
        reading.taken[reading.column_of[length]] += ", halved"
    if (back := np.flatnonzero(np.diff(cycles) < 0)).size:
        place = f"{reading.table.place} {reading.table.lines[back[0] + 1]}"
        reading.assume(f"The cycles fall at {place}. The rows were kept in their order, as one test.")

    ratio, ranges = read_ratio(reading, stress_ratio), {}
    for family in _FAMILIES:
        if not (parts := read_parts(reading, family)):
            continue
        if not parts.keys() & {"amplitude", "range", "max"} and len(parts) == 1:
            reading.keep_too(f"{family}_{next(iter(parts))}")
            continue
        amplitude, ratio = solve_cycle(reading, family, parts, ratio)
        if set(parts) == {"max"} and np.isnan(ratio).all():
            raise reading.error(
                f"a maximum {family} gives no range without the ratio. Pass stress_ratio=, the minimum over the "
                f"maximum, or columns={{'{family}_max': None}}."
            )
        ranges[family] = 2 * amplitude
    for name, column in reading.column_of.items():
        needed = ratio if name == "stress_ratio" else ranges.get(name.partition("_")[0])
        if needed is not None and np.isnan(needed).any():
            reading.require(column, ~(np.isnan(needed) & [*map(lacks_value, column.cells)]), "has no value")
    warn_of_second_table(reading, length)
    warn_of_split_numbers(reading)
    warn_of_footnotes(reading.table)
    warn_of_prose(reading)
    extra = {name: tuple(cells) for name, cells in reading.extra().items()}
    return CrackLengths(
        cycles,
        crack_mm,
        force_range_kn=ranges.get("force"),
        stress_range=ranges.get("stress"),
        stress_ratio=_one_ratio(ratio),
        extra=extra,
        columns_read=reading.finish(),
    )


def _length_quantity(reading: Reading) -> str:
    """The crack's length, or else the 2a of a crack with two tips, half of which is what a geometry takes."""
    if reading.candidates("tip_to_tip") and not reading.candidates("crack"):
        return "tip_to_tip"
    reading.matches = [match for match in reading.matches if match.meaning.quantity != "tip_to_tip"]
    return "crack"


def _one_ratio(ratio: Array) -> Floats | None:
    if np.isnan(ratio).any():
        return None
    grouped = ratio_groups(ratio)
    return ratio if np.ptp(grouped) else float(grouped[0])


def _keep_one_specimen(reading: Reading, specimen: str | None) -> None:
    # A column in which no name repeats numbers the readings, not the specimens.
    found = [
        m.column for m in reading.candidates("specimen") if m.chosen or len(set(m.column.words)) < len(m.column.words)
    ]
    if not found:
        if specimen is not None:
            raise reading.lacking("the specimen", "specimen")
        return
    words = found[0].words
    for row in range(1, len(words)):
        words[row] = words[row] or words[row - 1]  # A name is often written beside the first reading only.
    names = list(dict.fromkeys(words))
    if (len(names) > 1 and specimen is None) or (specimen is not None and str(specimen) not in names):
        raise reading.error(
            f"column {found[0].label!r} names {len(names)} specimens. Choose one: "
            f"{listed([f'specimen={name!r}' for name in names], most=30)}; or pass columns={{'specimen': None}} if the "
            "rows are one test."
        )
    if specimen is not None:
        reading.table.leave_out(np.array(words) != str(specimen), "another specimen")
