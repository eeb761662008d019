"""Reading a table of defects."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Unpack

import numpy as np

from fatiguekit.core.checks import NanPolicy, one_of
from fatiguekit.core.errors import InputError
from fatiguekit.core.records.defect import LOCATIONS, DefectList, Location, from_columns, is_known
from fatiguekit.io.cells.memory import within_memory
from fatiguekit.io.records.defect_columns import (
    DEFECT_QUANTITIES,
    SIZES,
    radius_advice,
    read_columns,
    repeated_rows,
    size_columns,
)
from fatiguekit.io.records.struck_rows import ASIDES, settle_struck_rows
from fatiguekit.io.records.unread_prose import warn_of_prose
from fatiguekit.io.tables.column_matching import Columns, Units
from fatiguekit.io.tables.from_source import Layout, TableSource
from fatiguekit.io.tables.quantities import Reading
from fatiguekit.io.tables.rows.footnotes import warn_of_footnotes
from fatiguekit.io.tables.unread_columns import warn_of_second_table, warn_of_split_numbers


@within_memory
def read_defects(
    source: TableSource,
    *,
    columns: Columns | None = None,
    units: Units | None = None,
    location: Location | None = None,
    locations: Mapping[str, Location | None] | None = None,
    nan_policy: NanPolicy = "raise",
    **layout: Unpack[Layout],
) -> DefectList:
    """Read a table with one defect a row, such as a CT scan's list of pores.

    The size may be √area, a projected area, the diameter of a circle of that area, or a volume, which is taken as
    a sphere. Its unit is never guessed.

    Parameters
    ----------
    source
        A path, an open file or a DataFrame.
    columns
        The header or position of a quantity, or None to keep it from being read. The quantities are "sqrt_area",
        "area", "diameter", "volume", "location", "kind", "depth", "gbf_sqrt_area" and "count". A unit in the key,
        as in ``{"diameter_um": "Y"}``, holds where the header states none. Flags named as "valid" or "excluded" leave
        rows out.
    units
        The unit of a quantity or header, such as ``{"volume": "um3"}``. It overrides the file's.
    location
        The location of the defects for which the table gives none.
    locations
        What the table's own words for a location mean, such as ``{"edge": "surface"}``.
    nan_policy
        "omit" leaves out the rows without a size.
    **layout
        ``sheet``, ``header``, ``delimiter``, ``decimal``, ``encoding`` and ``skip_lines``, as in ``read_table``.
        ``ignore_notes=True`` says that the titles, footnotes and remarks that were not read change nothing.

    Returns
    -------
    DefectList
        With the other columns in ``extra``, and how each was read in ``columns_read``.

    Examples
    --------
    >>> import io
    >>> read_defects(io.StringIO("Pore;Area [mm²]\\nA;0,01\\nB;0,0025\\n")).sqrt_area_um
    array([100.,  50.])
    """
    one_of("location", location, (*LOCATIONS, None))
    one_of("nan_policy", nan_policy, ("raise", "omit"))
    reading = Reading(
        source, DEFECT_QUANTITIES, columns, units, layout, defects_only=True, needs=[SIZES], asides=ASIDES
    )
    sizes = size_columns(reading)
    if not sizes:
        lacking = reading.lacking("a size", "sqrt_area", "area", "diameter", "volume")
        raise InputError(f"{lacking}{radius_advice(reading)}")
    settle_struck_rows(reading)
    reading.omit_empty([sizes[0].column], nan_policy)
    details = read_columns(reading, locations)
    rows = repeated_rows(reading, "defects")
    warn_of_second_table(reading, sizes[0].meaning.quantity)
    warn_of_split_numbers(reading)
    warn_of_footnotes(reading.table)
    warn_of_prose(reading)
    extra: dict[str, Any] = {
        name: column.cells if isinstance(column.cells, np.ndarray) else reading.values.natural(column)
        for name, column in reading.unused().items()
    }
    columns_read = reading.finish()
    if location:
        sites = details.setdefault("location", np.full(len(reading.table), None, dtype=object))
        sites[~is_known(sites)] = location
    defects = from_columns(details, extra, columns_read)
    return defects if reading.column_of.get("count") is None else defects[rows]
