"""A series of fatigue tests."""

from __future__ import annotations

import html
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from importlib import import_module
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from fatiguekit.core.checks import Array, Mask, flag, one_of
from fatiguekit.core.errors import AssumptionWarning, InputError, warn
from fatiguekit.core.lazy import pd
from fatiguekit.core.loading import ratio_groups
from fatiguekit.core.records.cells import plain_columns
from fatiguekit.core.records.defect import DEFECT_COLUMNS, Defect, DefectList, positions, records_of, spare_name
from fatiguekit.core.records.material import Material
from fatiguekit.core.records.specimen import Specimen
from fatiguekit.core.result import counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TEST_COLUMNS = (
    "stress_amplitude",
    "stress_ratio",
    "cycles",
    "runout",
    "retest",
    "strain_amplitude",
    "plastic_strain_amplitude",
    "blocks",
)


@dataclass(frozen=True, repr=False)
class Campaign(Sequence[Specimen]):
    """A sequence of ``Specimen``, with their values as arrays. A slice or a boolean mask gives a Campaign.

    Parameters
    ----------
    material
        What the specimens are made of.
    name
        Shown in summaries and legends.
    simulated
        True if the tests were simulated. Summaries, legends and reports then say so.
    source
        Where the data come from.
    columns_read
        How a reader took each column of the file. This, name and source do not count in comparisons.

    Examples
    --------
    >>> tests = Campaign([Specimen("P1", stress_amplitude=400, cycles=2e4),
    ...                   Specimen("P2", stress_amplitude=200, cycles=2e6, runout=True)])
    >>> tests[~tests.runout].cycles
    array([20000.])
    """

    specimens: Sequence[Specimen]
    _: KW_ONLY
    material: Material | None = None
    name: str = field(default="", compare=False)
    simulated: bool = False
    source: str = field(default="", compare=False)
    columns_read: Mapping[str, str] = field(default_factory=dict, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "specimens", records_of(Specimen, self.specimens))
        if not self.specimens:
            raise InputError("A Campaign needs at least one specimen, but the table or selection is empty.")
        if not isinstance(self.material, Material | None):
            raise InputError(f"material must be a Material, such as Material('steel'), but got {self.material!r}.")
        object.__setattr__(self, "name", "" if self.name is None else str(self.name))
        if not isinstance(self.simulated, str | None):
            flag("simulated", self.simulated)

    def __len__(self) -> int:
        return len(self.specimens)

    def __iter__(self) -> Iterator[Specimen]:
        return iter(self.specimens)

    @overload
    def __getitem__(self, index: int) -> Specimen: ...
    @overload
    def __getitem__(self, index: Any) -> Campaign: ...
    def __getitem__(self, index: Any) -> Specimen | Campaign:
        if isinstance(index, int | np.integer):
            return self.specimens[int(index)]
        if isinstance(index, str):
            raise InputError(f"A Campaign is indexed by position. For a column, use .to_frame()[{index!r}].")
        return replace(self, specimens=[self.specimens[i] for i in positions(index, len(self))])

    def _column(self, name: str) -> Array:
        values = [getattr(specimen, name) for specimen in self]
        if None in values:
            lacking = self.specimens[values.index(None)].name
            raise InputError(f"{values.count(None)} of {len(self)} specimens have no {name}; the first is {lacking!r}.")
        return np.array(values, dtype=np.float64)

    @property
    def stress_amplitude(self) -> Array:
        """[MPa]."""
        return self._column("stress_amplitude")

    @property
    def stress_max(self) -> Array:
        """[MPa]."""
        return self._column("stress_max")

    @property
    def stress_ratio(self) -> Array:
        """Minimum over maximum stress."""
        return self._column("stress_ratio")

    @property
    def strain_amplitude(self) -> Array:
        """Total strain amplitude, a fraction."""
        return self._column("strain_amplitude")

    @property
    def cycles(self) -> Array:
        """Cycles to failure, or to the stop of a run-out."""
        return self._column("cycles")

    @property
    def runout(self) -> Mask:
        """True where a test stopped before failure."""
        return np.array([specimen.runout for specimen in self])

    @property
    def retest(self) -> Mask:
        """True where a test is marked as that of a specimen which had already run out."""
        return np.array([specimen.retest for specimen in self])

    @property
    def has_defect(self) -> Mask:
        """True where a defect was measured: ``tests[tests.has_defect]`` lines up with ``tests.defects``."""
        return np.array([specimen.defect is not None for specimen in self])

    @property
    def defects(self) -> DefectList:
        """The measured defects, in order. Specimens without one are passed over."""
        return DefectList([specimen.defect for specimen in self if specimen.defect is not None])

    @property
    def label(self) -> str:
        """The name, or else the material's, marked if the tests are simulated."""
        name = self.name or (self.material.name if self.material else "")
        return f"{name} (simulated)".strip() if self.simulated and "simulated" not in name.lower() else name

    def groupby(self, column: str | Sequence[str]) -> dict[Any, Campaign]:
        """One Campaign for each value in a column of ``to_frame``, or for each tuple of values in a list of columns.

        Specimens without a value go under None. Stress ratios within 0.005 of each other count as one.
        """
        columns, several = self._columns(), isinstance(column, list | tuple) and len(column) > 0
        names = [one_of("column", name, columns) for name in (column if several else [column])]
        if "stress_ratio" in names:
            columns["stress_ratio"] = ratio_groups(self.stress_ratio).tolist()
        rows: dict[tuple[Any, ...], list[Specimen]] = {}
        for specimen, *key in zip(self, *(columns[str(name)] for name in names), strict=True):
            rows.setdefault(tuple(key), []).append(specimen)
        groups = {}
        for values, specimens in rows.items():
            name = ", ".join(filter(None, [self.label, *map(_condition, names, values)]))
            groups[values if several else values[0]] = replace(self, specimens=specimens, name=name)
        return groups

    def plot(self, ax: Axes | None = None, *, by: str | Sequence[str] | None = None) -> Axes:
        """The tests on log axes, in a colour for each stress ratio, or for each group of ``groupby(by)``.

        They are drawn against strain if all have one, and block tests against their largest amplitude.
        """
        # Figures are built on the records, so this one call goes the other way, and only when it is made.
        drawn: Axes = import_module("fatiguekit.plotting.stress_life.campaign").campaign_plot(self, ax, by)
        return drawn

    @classmethod
    def from_frame(cls, frame: pd.DataFrame, *, material: Material | None = None, name: str = "") -> Campaign:
        """From a table with the column names and units of ``to_frame``; other columns are kept in ``extra``.

        For a table with a lab's own headers or units, use ``read_tests``.
        """
        columns = plain_columns(frame)
        if "cycles" not in columns:
            raise InputError(f"There is no column 'cycles' among {list(columns)}. For other headers, use read_tests.")
        rows = [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]
        tests = cls([_specimen(row, number) for number, row in enumerate(rows, 1)], material=material, name=name)
        if "stress_ratio" not in columns:
            warn(AssumptionWarning, "There is no column 'stress_ratio', so R = -1 was assumed. Add one to settle it.")
        return tests

    def _columns(self) -> dict[str, list[Any]]:
        own: dict[str, list[Any]] = {"specimen": [specimen.name for specimen in self]}
        for name in _TEST_COLUMNS:
            own[name] = [(s.blocks or None) if name == "blocks" else getattr(s, name) for s in self]
        if not any(own["retest"]):
            del own["retest"]
        for name in DEFECT_COLUMNS:
            own[name] = [s.extra.get(name) if s.defect is None else getattr(s.defect, name) for s in self]
        columns = {name: cells for name, cells in own.items() if any(cell is not None for cell in cells)}
        for name in dict.fromkeys(name for specimen in self for name in specimen.extra):
            cells = [specimen.extra.get(name) for specimen in self]
            if name not in DEFECT_COLUMNS or any(s.defect and name in s.extra for s in self):
                columns[spare_name(name, own)] = cells
        return columns

    def to_frame(self) -> pd.DataFrame:
        """One row for each specimen. A property that none of them has is left out."""
        return pd.DataFrame(self._columns())

    def _heading(self) -> str:
        counts = ", ".join(
            map(counted, (len(self), self.runout.sum(), len(self.defects)), ("test", "run-out", "measured defect"))
        )
        return f"{self.label}: {counts}" if self.label else counts

    def __repr__(self) -> str:
        return f"{self._heading()}\n{self.to_frame()}"

    def _repr_html_(self) -> str:
        return f"<p>{html.escape(self._heading())}</p>{self.to_frame().to_html(max_rows=40, border=0, na_rep='–')}"


def _condition(column: object, value: Any) -> str:
    return f"{'R' if column == 'stress_ratio' else column} = {f'{value:g}' if isinstance(value, float) else value}"


def _specimen(row: dict[str, Any], number: int) -> Specimen:
    name = row.pop("specimen", None)
    name = str(number if name is None else name)
    values = {column: row.pop(column) for column in _TEST_COLUMNS if column in row}
    values["blocks"] = values.get("blocks") or ()
    if values.get("retest") not in (None, True, False):  # A lab's own column of that name, in words.
        row["retest"] = values.pop("retest")
    values["retest"] = values.get("retest") or False
    details = {column: row.pop(column, None) for column in DEFECT_COLUMNS}
    if details["sqrt_area_um"] is None:
        # A site or kind without a size is no Defect, but must not be lost.
        row.update({column: cell for column, cell in details.items() if cell is not None})
    else:
        try:
            values["defect"] = Defect(**details)
        except InputError as error:
            raise InputError(f"Specimen {name!r}: {error}") from None
    return Specimen(name, **values, extra=row)
