"""Reading a roughness profile."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from fatiguekit.core.checks import Array, finite, positive
from fatiguekit.core.errors import ValidityWarning, warn
from fatiguekit.io.cells.grid import lacks_value, listed
from fatiguekit.io.cells.memory import within_memory
from fatiguekit.io.notation.headers import meaning_as
from fatiguekit.io.notation.unmeasured import is_unmeasured, stray_height
from fatiguekit.io.records.series.leading_count import leave_out_leading_count
from fatiguekit.io.records.unread_prose import AsRead, warn_of_prose
from fatiguekit.io.tables.column_matching import Columns, Match, Units, fitting_unit
from fatiguekit.io.tables.from_source import Layout, TableSource
from fatiguekit.io.tables.quantities import Reading
from fatiguekit.topography import Profile
from fatiguekit.topography.heights import extremes

_QUANTITIES = ("z", "x", "index")
# Heights over length. A fracture is near 1, and a wrong unit moves it by 1e3 or 1e6.
_STEEPEST = 3
_FEWEST_TO_JUDGE = 50
_ATOM_UM = 1e-4


class MeasuredProfile(Profile):
    """A Profile that also has ``columns_read``. Its operations give plain profiles."""

    columns_read: Mapping[str, str]

    def __reduce__(self) -> Any:
        return _measured, (self.z_um, self.step_um, self.columns_read)


def _measured(z_um: Array, step_um: float, columns_read: Mapping[str, str]) -> MeasuredProfile:
    profile = MeasuredProfile(z_um, step_um)
    vars(profile).update(columns_read=columns_read)
    return profile


@within_memory
def read_profile(
    source: TableSource,
    *,
    columns: Columns | None = None,
    units: Units | None = None,
    step_um: float | None = None,
    **layout: Unpack[Layout],
) -> MeasuredProfile:
    """Read heights along a line, at equal steps. A height without a value is a point that was not measured.

    Without known headers, one column of numbers is the height, and two are position and height.

    Parameters
    ----------
    source
        A path, an open file or a DataFrame.
    columns
        The header, spreadsheet letter or position of the position "x" and the height "z". A unit in the key, as in
        ``{"x_mm": "E", "z_um": "F"}``, holds where the header states none.
    units
        Their units, such as ``{"x": "mm", "z": "um"}``. They override the file's, and are never guessed.
    step_um
        The distance between points [µm]. If it is given, the positions are not read.
    **layout
        ``sheet``, ``header``, ``delimiter``, ``decimal``, ``encoding`` and ``skip_lines``, as in ``read_table``.
        ``ignore_notes=True`` says that the titles, footnotes and remarks that were not read change nothing.

    Returns
    -------
    MeasuredProfile
        A Profile whose ``columns_read`` says how each column was read.

    Examples
    --------
    >>> import io
    >>> profile = read_profile(io.StringIO("x [mm];z [nm]\\n0,000;250\\n0,002;-500\\n0,004;750\\n0,006;0\\n"))
    >>> profile.step_um, profile.z_um.tolist()
    (2.0, [0.25, -0.5, 0.75, 0.0])
    """
    if step_um is not None:
        step_um = positive.number("step_um", step_um)
    reading = Reading(source, _QUANTITIES, columns, units, layout)
    leading = leave_out_leading_count(reading)
    across = _other_coordinate(reading)
    _match_by_place(reading, units or {})
    # Other columns of a sheet may be longer than the profile.
    used = [match.column for match in reading.candidates("z", "x")]
    end = len(reading.table)
    while (
        end > 1
        and all(lacks_value(column.cells[end - 1]) for column in used)
        and len(used) < len(reading.table.columns)
    ):
        end -= 1
    reading.table.keep(np.arange(len(reading.table)) < end)

    for column, _, _ in reading.candidates("z"):
        if isinstance(column.cells, list):
            column.cells = ["" if is_unmeasured(str(cell)) else cell for cell in column.cells]
    z_um = reading.numbers("z", finite)
    assert z_um is not None
    if step_um is None:
        x_um = reading.numbers("x", finite)
        if x_um is None:
            hint = f" The {z_um.size} heights are led by {listed(leading)}, which may give their length." * bool(
                leading
            )
            raise reading.error(
                f"no column gives the positions. Pass step_um=, or name it with columns={{'x': ...}}.{hint}"
            )
        reading.require(reading.column_of["x"], ~np.isnan(x_um), "has no value")
        reading.bad.refuse()
        step = _even_step(reading, x_um)
        step_um, z_um = abs(step), z_um[:: 1 if step > 0 else -1]
        _warn_if_oblique(reading, across, x_um)
    elif len(reading.table.columns) == 1 and "skip_lines" not in layout:
        _warn_of_gaps(reading)
    _warn_of_marker(reading, z_um)
    warn_of_prose(reading, AsRead(events=True))
    profile = _measured(z_um, step_um, reading.finish(others="not read"))
    if not reading.table.cautions:
        _warn_if_implausible(reading.table.name, profile)
    return profile


def _warn_if_implausible(name: str, profile: Profile) -> None:
    low, high = extremes(profile.z_um)
    length = profile.step_um * profile.z_um.size
    steep = profile.z_um.size >= _FEWEST_TO_JUDGE and high - low > _STEEPEST * length
    if steep or 0 < high - low < _ATOM_UM or profile.step_um < _ATOM_UM / 10:
        warn(
            ValidityWarning,
            f"{name}: the heights span {high - low:.4g} µm on a profile {length:.4g} µm long, which looks like a wrong "
            "unit. Check units={'x': ..., 'z': ...}, and step_um=.",
        )


def _other_coordinate(reading: Reading) -> list[Match]:
    """Set aside a y that stands beside a z."""
    heights = reading.candidates("z")
    across = [match for match in heights if match.meaning.loose]
    if len(across) == len(heights):
        return []
    reading.matches = [match for match in reading.matches if match not in across]
    return across


def _warn_if_oblique(reading: Reading, across: list[Match], x_um: Array) -> None:
    for match in across:
        y_um = reading.converted(match, finite)[0]
        stretch = np.hypot(1, (y_um[-1] - y_um[0]) / (x_um[-1] - x_um[0]))
        if stretch > 1.01:
            step = stretch * np.ptp(x_um) / (x_um.size - 1)
            reading.assume(
                f"The step was taken along {reading.column_of['x'].label!r}, but {match.column.label!r} changes too. "
                f"Along the line it is step_um={step:.6g}; pass the one that is meant."
            )


def _warn_of_marker(reading: Reading, z_um: Array) -> None:
    unit = reading.candidates("z")[0].meaning.unit
    if not np.isnan(z_um).all() and (stray := stray_height(z_um, unit.size if unit else 1.0)):
        reading.assume(
            f"{stray} lies far from all other heights, and was read as a height. If it marks points not measured, "
            "write NaN in its place."
        )


def _warn_of_gaps(reading: Reading) -> None:
    """Without positions, a line that is passed over moves all later points by a step."""
    steps = np.diff(reading.table.lines)
    if steps.size and steps.max() > steps.min():
        place = f"{reading.table.place} {reading.table.lines[np.argmax(steps > steps.min())] + 1}"
        reading.assume(f"There is no height on {place}, and the gap was closed. Write NaN for a point not measured.")


def _match_by_place(reading: Reading, units: Units) -> None:
    """Give "x" and "z" to the columns of numbers that are left, where that can go only one way."""
    matched = {match.column for match in reading.matches}
    left = [column for column in reading.table.columns if column not in matched and column.is_numeric]
    wanted = [name for name in ("x", "z") if not reading.candidates(name) and name not in reading.declined]
    if "z" in wanted and not 1 <= len(left) <= len(wanted):
        raise reading.lacking("the height", "z")
    if len(left) > len(wanted) or (wanted == ["x"] and left and left[0].heading):
        return
    for name, column in zip(wanted[::-1], left[::-1], strict=False):
        meaning = meaning_as(column.heading, name)
        if name in units:
            meaning = replace(meaning, unit=fitting_unit(name, units[name], "length"), odd_unit="")
        reading.matches.append(Match(column, meaning))


def _even_step(reading: Reading, x_um: Array) -> float:
    """The step of positions that are evenly spaced but for rounding. It is negative where they fall."""
    if x_um.size < 2:
        raise reading.error("a profile needs more than one point.")
    step = float(x_um[-1] - x_um[0]) / (x_um.size - 1)
    steps = np.diff(x_um)
    drift = np.abs(x_um - np.linspace(x_um[0], x_um[-1], x_um.size))
    # Rounded positions give steps such as 1, 2, 1, 2. One missing row gives a step of twice the mean.
    if step == 0 or drift.max() > 0.75 * abs(step) or np.abs(steps - step).max() >= 0.45 * abs(step):
        row = int(np.argmax(np.abs(steps - np.median(steps)))) + 1
        raise reading.error(
            f"the positions in column {reading.column_of['x'].label!r} are not evenly spaced: the step to "
            f"{reading.table.place} {reading.table.lines[row]} is {steps[row - 1]:g} µm, and the mean is {step:g} µm. "
            "Resample the profile, or pass step_um= if the positions are only rounded."
        )
    return float(f"{step:.12g}")
