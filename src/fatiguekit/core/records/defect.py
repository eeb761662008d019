"""One defect, and a list of them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, overload

import numpy as np
from numpy.typing import NDArray

from fatiguekit.core.checks import Array, Mask, check_fields, non_negative, one_of, positive
from fatiguekit.core.errors import InputError
from fatiguekit.core.lazy import pd
from fatiguekit.core.records.cells import named, plain

Location: TypeAlias = Literal["surface", "subsurface", "internal"]
LOCATIONS: tuple[Location, ...] = ("surface", "subsurface", "internal")
SQRT_AREA_PER_DIAMETER = math.sqrt(math.pi) / 2


@dataclass(frozen=True)
class Defect:
    """A pore, inclusion, pit or other flaw.

    Parameters
    ----------
    sqrt_area_um
        Square root of its area, projected along the largest principal stress [µm].
    location
        "surface", "subsurface" (touching or just under the surface), "internal", or None where unknown.
    kind
        Free text, such as "pore".
    depth_um
        Distance from the surface to its centre [µm].
    gbf_sqrt_area_um
        √area of the granular bright facet around it [µm].

    Examples
    --------
    >>> round(Defect.from_diameter_um(100, location="internal").sqrt_area_um, 2)
    88.62
    """

    sqrt_area_um: float
    _: KW_ONLY
    location: Location | None = None
    kind: str | None = None
    depth_um: float | None = None
    gbf_sqrt_area_um: float | None = None

    def __post_init__(self) -> None:
        check_fields(self, sqrt_area_um=positive, depth_um=non_negative, gbf_sqrt_area_um=positive)
        one_of("location", self.location, (*LOCATIONS, None))

    @classmethod
    def from_area_um2(cls, area_um2: float, **details: Any) -> Defect:
        """From the projected area [µm²]."""
        return cls(math.sqrt(positive.number("area_um2", area_um2)), **details)

    @classmethod
    def from_diameter_um(cls, diameter_um: float, **details: Any) -> Defect:
        """From the diameter of the circle of the same area [µm]."""
        return cls(positive.number("diameter_um", diameter_um) * SQRT_AREA_PER_DIAMETER, **details)

    @classmethod
    def from_volume_um3(cls, volume_um3: float, **details: Any) -> Defect:
        """From the volume [µm³], taken as a sphere. This understates a flat defect that lies across the load."""
        return cls.from_diameter_um(math.cbrt(6 / math.pi * positive.number("volume_um3", volume_um3)), **details)

    @property
    def diameter_um(self) -> float:
        """Diameter of the circle of the same area [µm]."""
        return self.sqrt_area_um / SQRT_AREA_PER_DIAMETER


DEFECT_COLUMNS = tuple(item.name for item in fields(Defect))


# The columns that hold text, with None where it is unknown. The others hold floats, with NaN.
_TEXT_COLUMNS = ("location", "kind")
_ROWS_AT_ONCE = 4096


@dataclass(frozen=True, repr=False, eq=False)
class DefectList(Sequence[Defect]):
    """Defects without tests, such as the pores of a CT scan: a sequence of ``Defect``.

    A list from a file is held as columns, and builds ``defects`` and ``extra`` only when they are asked for.

    Parameters
    ----------
    extra
        Further columns by name, each with one value for each defect.
    columns_read
        How a reader took each column of the file. It does not count in comparisons.
    """

    defects: Sequence[Defect]
    _: KW_ONLY
    extra: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    columns_read: Mapping[str, str] = field(default_factory=dict, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "defects", records_of(Defect, self.defects))
        extra = {}
        for name, cells in named("extra", self.extra):
            if not isinstance(cells, Iterable):
                raise InputError(f"extra needs one value of {name!r} for each defect, but got {cells!r}.")
            extra[str(name)] = cells = tuple(map(plain, cells))
            if len(cells) != len(self):
                raise InputError(f"The lengths do not match: {len(self)} defects, but {len(cells)} values of {name!r}.")
        object.__setattr__(self, "extra", extra)

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            if name == "defects" and "_columns" in vars(self):
                return vars(self).setdefault(name, tuple(self))
            if name == "extra" and "_extra" in vars(self):
                return vars(self).setdefault(name, {key: tuple(_cells(cells)) for key, cells in self._extra.items()})
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}", name=name, obj=self)

    @cached_property
    def _columns(self) -> dict[str, NDArray[Any]]:
        """The sizes, and each other property that any of the defects has."""
        cells = {name: [getattr(defect, name) for defect in self.defects] for name in DEFECT_COLUMNS}
        return _known({name: as_column(name, values) for name, values in cells.items()})

    def __len__(self) -> int:
        return len(self.defects if "defects" in vars(self) else self._columns["sqrt_area_um"])

    def __iter__(self) -> Iterator[Defect]:
        if "defects" in vars(self):
            return iter(self.defects)
        parts = (slice(start, start + _ROWS_AT_ONCE) for start in range(0, len(self), _ROWS_AT_ONCE))
        return chain.from_iterable(map(self._records, parts))

    def _records(self, rows: slice | list[int]) -> Iterator[Defect]:
        for values in zip(*(_cells(column[rows]) for column in self._columns.values()), strict=True):
            defect = object.__new__(Defect)  # The columns were checked whole.
            vars(defect).update(dict.fromkeys(DEFECT_COLUMNS), **dict(zip(self._columns, values, strict=True)))
            yield defect

    @overload
    def __getitem__(self, index: int) -> Defect: ...
    @overload
    def __getitem__(self, index: Any) -> DefectList: ...
    def __getitem__(self, index: Any) -> Defect | DefectList:
        """One defect by position, or a DefectList by slice, mask or positions."""
        built = "defects" in vars(self)
        if isinstance(index, int | np.integer):
            return self.defects[int(index)] if built else next(self._records([int(index)]))
        kept = _selected(index, len(self))
        extra = {
            name: cells[kept] if isinstance(cells, np.ndarray) else [cells[i] for i in kept.tolist()]
            for name, cells in extra_columns(self).items()
        }
        part = from_columns({name: column[kept] for name, column in self._columns.items()}, extra, self.columns_read)
        if built:
            vars(part)["defects"] = tuple(self.defects[i] for i in kept.tolist())
        return part

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, DefectList):
            return NotImplemented
        ours, theirs = self._columns, other._columns
        same = (np.array_equal(ours[name], theirs[name], equal_nan=name not in _TEXT_COLUMNS) for name in ours)
        return ours.keys() == theirs.keys() and all(same) and self.extra == other.extra

    def __hash__(self) -> int:
        return hash(self._columns["sqrt_area_um"].tobytes())

    @property
    def sqrt_area_um(self) -> Array:
        """The sizes [µm]."""
        return self._columns["sqrt_area_um"].copy()

    def to_frame(self) -> pd.DataFrame:
        """One row for each defect. A property that none of them has is left out."""
        own: dict[str, Any] = dict(self._columns) if len(self) else {}
        table = own | {spare_name(name, own): cells for name, cells in extra_columns(self).items()}
        # pandas chooses the type of a list by its values.
        return pd.DataFrame({name: c if getattr(c, "dtype", "") == "f8" else list(c) for name, c in table.items()})

    def __repr__(self) -> str:
        return f"{len(self)} defects\n{self.to_frame()}"

    def _repr_html_(self) -> str:
        return f"<p>{len(self)} defects</p>{self.to_frame().to_html(max_rows=20, border=0, na_rep='–')}"


def from_columns(
    columns: Mapping[str, NDArray[Any]], extra: Mapping[str, Any], columns_read: Mapping[str, str]
) -> DefectList:
    """A list from checked columns by ``Defect``'s field names. An extra column is a float array, or plain values."""
    defects = object.__new__(DefectList)
    vars(defects).update(_columns=_known(columns), _extra=dict(extra), columns_read=columns_read)
    return defects


def defect_column(defects: DefectList, name: str) -> NDArray[Any]:
    """One of ``Defect``'s fields for a whole list, with None for unknown text and NaN for unknown numbers."""
    known = defects._columns.get(name)
    return np.repeat(as_column(name, [None]), len(defects)) if known is None else known.copy()


def with_columns(defects: DefectList, **changed: NDArray[Any]) -> DefectList:
    """The list with some of ``Defect``'s fields replaced by checked columns."""
    return from_columns(defects._columns | changed, extra_columns(defects), defects.columns_read)


def extra_columns(defects: DefectList) -> Mapping[str, Any]:
    """A list's extra columns as they are held: a long column of numbers is an array, with NaN in place of None."""
    held: Mapping[str, Any] = vars(defects)["extra" if "extra" in vars(defects) else "_extra"]
    return held


def as_column(name: str, cells: Sequence[Any]) -> NDArray[Any]:
    """Values of one of ``Defect``'s fields as a column."""
    return np.fromiter(cells, object, len(cells)) if name in _TEXT_COLUMNS else np.array(cells, dtype=np.float64)


def is_known(column: NDArray[Any]) -> Mask:
    """Where a column has a value."""
    absent: Any = None
    known: Mask = np.not_equal(column, absent) if column.dtype == object else ~np.isnan(column)
    return known


def _known(columns: Mapping[str, NDArray[Any]]) -> dict[str, NDArray[Any]]:
    given = (name for name in DEFECT_COLUMNS if name in columns)
    return {name: columns[name] for name in given if name == "sqrt_area_um" or is_known(columns[name]).any()}


def _cells(column: Any) -> Any:
    if not isinstance(column, np.ndarray):
        return column
    cells = column.astype(object)
    cells[~is_known(column)] = None
    return cells.tolist()


def spare_name(name: str, taken: Iterable[str]) -> str:
    """A name for an extra column that does not overwrite one of ours."""
    return f"{name} (extra)" if name in taken else name


def positions(index: Any, length: int) -> list[int]:
    """The positions that a slice, a boolean mask or a list of positions selects."""
    chosen: list[int] = _selected(index, length).tolist()
    return chosen


def _selected(index: Any, length: int) -> NDArray[np.intp]:
    if isinstance(index, slice):
        return np.arange(length)[index]
    selector = np.asarray(index, dtype=None if np.size(index) else int)
    if selector.dtype == object:
        # A nullable column of pandas. As there, a missing truth value selects nothing.
        selector = np.array([False if cell is None else cell for cell in map(plain, selector.tolist())])
    chosen: NDArray[np.intp] = np.arange(length)[selector]
    return chosen


def records_of(kind: type, items: Any) -> tuple[Any, ...]:
    """The items as a tuple, if all are records of this kind."""
    records = tuple(items) if isinstance(items, Iterable) else (items,)
    for position, record in enumerate(records):
        if not isinstance(record, kind):
            raise InputError(f"Expected {kind.__name__} records, but got {record!r} at position {position}.")
    if not isinstance(items, Iterable):
        raise InputError(f"Expected a list of {kind.__name__} records: put the single one in brackets.")
    return records
