"""Reading a table of fatigue tests."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal, Unpack

import numpy as np

from fatiguekit.core.checks import Array, any_load_ratio, non_negative, one_of, positive, positive_or_infinite
from fatiguekit.core.errors import InputError
from fatiguekit.core.records.campaign import Campaign
from fatiguekit.core.records.defect import Defect, Location
from fatiguekit.core.records.material import Material
from fatiguekit.core.records.specimen import Block, Specimen
from fatiguekit.io.cells.grid import choices, lacks_value
from fatiguekit.io.cells.memory import within_memory
from fatiguekit.io.records.defect_columns import DEFECT_QUANTITIES, read_details, repeats
from fatiguekit.io.records.load_cycle import (
    PARTS,
    a_ratio_advice,
    filled_down,
    first_known,
    fixes_mean,
    ratio_mention,
    ratios_in_notes,
    read_parts,
    read_ratio,
    solve_cycle,
    stable_stresses,
)
from fatiguekit.io.records.outcomes.lives import fill_in_lives, join_life_columns, keep_runouts
from fatiguekit.io.records.outcomes.replicates import (
    replicate_advice,
    split_replicates,
    stack_replicates,
    warn_of_replicates,
)
from fatiguekit.io.records.outcomes.retests import mark_retests, read_retests
from fatiguekit.io.records.outcomes.runouts import read_runouts, skip_rows
from fatiguekit.io.records.outcomes.status_cells import Status, status_words
from fatiguekit.io.records.outcomes.validity import (
    VALIDITY,
    leave_out_invalid,
    leave_out_untested,
    warn_of_doubtful_tests,
)
from fatiguekit.io.records.struck_rows import warn_of_qualified_flags
from fatiguekit.io.tables.column_matching import Units
from fatiguekit.io.tables.from_source import Layout, TableSource
from fatiguekit.io.tables.quantities import AGREEMENT, Reading
from fatiguekit.io.tables.unread_columns import (
    warn_of_header_notes,
    warn_of_second_table,
    warn_of_split_numbers,
    warn_of_unread_size,
)

_STRESSES = (*(f"stress_{part}" for part in PARTS), "stress")
_STRAINS = ("strain_amplitude", "strain_range", "strain_max", "strain_min", "strain")
_PLASTIC = ("plastic_strain_amplitude", "plastic_strain_range")
_LOADS = (*_STRESSES, *_STRAINS, *_PLASTIC, "blocks")
_STATUS = ("runout", "failed", "status", "state", "comment", "retest", *VALIDITY)
_QUANTITIES = ("cycles", *_STRESSES, "stress_ratio", *_STATUS, "specimen", *_STRAINS, *_PLASTIC, "blocks")


@within_memory
def read_tests(
    source: TableSource,
    *,
    material: Material | None = None,
    columns: Mapping[str, str | int | Sequence[str | int] | None] | None = None,
    units: Units | None = None,
    stress: Literal["amplitude", "range", "max"] | None = None,
    stress_ratio: float | None = None,
    runout_cycles: float | None = None,
    status: Mapping[Any, Status] | None = None,
    locations: Mapping[str, Location | None] | None = None,
    name: str = "",
    simulated: bool = False,
    **layout: Unpack[Layout],
) -> Campaign:
    """Read a table with one stress- or strain-controlled test a row, as the lab saved it.

    What the table leaves open is either refused with an ``InputError``, or assumed with an ``AssumptionWarning``.
    Both name the argument that settles it.

    Parameters
    ----------
    source
        A path, an open file or a DataFrame.
    material, name, simulated
        Passed on to the Campaign.
    columns
        The header or position of a quantity, or None to keep it from being read: ``{"cycles": "Nf total"}``.
        The quantities are "specimen", "cycles" (or "reversals"), "stress_amplitude", "stress_range", "stress_max",
        "stress_min", "stress_mean", "stress_ratio", "strain_amplitude", "strain_range", "strain_max", "strain_min",
        "plastic_strain_amplitude", "plastic_strain_range", "runout" (set for a run-out), "failed" (set for a
        failure), "status" (words), "retest" (set for a run-out's second test), "valid" or "excluded" (flags; None
        keeps invalid tests), and those of ``read_defects``. Replicates side by side take a list:
        ``{"cycles": ["N1", "N2"]}``.
    units
        The unit of a quantity or header, such as ``{"cycles": "kilocycles"}``. It overrides the file's. The keys
        "stress" and "strain" hold for all such columns.
    stress
        What a column headed only "Stress" or "S" holds.
    stress_ratio
        The ratio of the tests for which the table gives none.
    runout_cycles
        Tests without a status that reached this many cycles are run-outs, and the others failures.
    status
        What the table's own words or footnote marks mean: ``{"grip slipped": "skip", "*": "runout"}``.
    locations
        What the table's own words for a crack origin mean: ``{"edge": "surface"}``.
    **layout
        ``sheet``, ``header``, ``delimiter``, ``decimal``, ``encoding`` and ``skip_lines``, as in ``read_table``.

    Returns
    -------
    Campaign
        With other columns in each specimen's ``extra``, and how each column was read in ``columns_read``.

    Examples
    --------
    >>> import io
    >>> tests = read_tests(io.StringIO("Smax (MPa);R;Nf\\n400;0,1;120.000\\n300;0,1;>2.000.000\\n"))
    >>> tests.stress_amplitude, tests.cycles, tests.runout
    (array([180., 135.]), array([ 120000., 2000000.]), array([False,  True]))
    """
    one_of("stress", stress, ("amplitude", "range", "max", None))
    if stress_ratio is not None:
        stress_ratio = any_load_ratio.number("stress_ratio", stress_ratio)
    if runout_cycles is not None:
        runout_cycles = positive_or_infinite.number("runout_cycles", runout_cycles)
    own_words = status_words(status)
    named, replicates = split_replicates(columns)
    reading = Reading(
        source, (*_QUANTITIES, *DEFECT_QUANTITIES), named, units, layout, blocks="series", needs=(["cycles"], _LOADS)
    )
    stack_replicates(reading, replicates)
    skip_rows(reading, own_words)
    leave_out_untested(reading)
    leave_out_invalid(reading, own_words)
    warn_of_qualified_flags(reading)
    join_life_columns(reading)
    keep_runouts(reading)
    fill_in_lives(reading, runout_cycles)

    marks: dict[int, str] = {}
    cycles = reading.numbers("cycles", positive, marks)
    if cycles is None:
        raise InputError(f"{reading.lacking('the life', 'cycles')}{replicate_advice(reading)}")
    reading.require(reading.column_of["cycles"], ~np.isnan(cycles), "has no value")
    loads, blocks = _loads(reading, stress, stress_ratio)
    runout = read_runouts(reading, cycles, marks, own_words, runout_cycles)
    details = read_details(reading, locations)
    names = reading.text("specimen")
    load = first_known(loads["strain_amplitude"], loads["stress_amplitude"])
    retest = read_retests(reading, runout, load)
    warn_of_doubtful_tests(reading, own_words, load, loads["stress_ratio"], cycles, runout)
    rows = repeats(reading, "tests")
    warn_of_second_table(reading, "cycles")
    if not replicates:
        warn_of_replicates(reading)
    warn_of_unread_size(reading)
    warn_of_header_notes(reading)
    warn_of_split_numbers(reading)
    extra = reading.extra()
    columns_read = reading.finish()

    specimens = []
    for number, row in enumerate(rows, 1):
        fields: dict[str, Any] = {key: values[row] for key, values in loads.items() if not np.isnan(values[row])}
        kept = {key: cells[row] for key, cells in extra.items()}
        if details[row].get("sqrt_area_um") is None:
            kept |= {key: value for key, value in details[row].items() if value is not None}
        else:
            fields["defect"] = Defect(**details[row])
        label = names[row] if names and names[row] else str(number)
        fields["retest"] = retest[row]
        specimens.append(
            Specimen(label, cycles=cycles[row], runout=runout[row], blocks=blocks[row], extra=kept, **fields)
        )
    specimens = mark_retests(reading, specimens)
    origin = reading.table.name if reading.table.place != "position" else ""
    return Campaign(
        specimens, material=material, name=name, simulated=simulated, source=origin, columns_read=columns_read
    )


def _loads(
    reading: Reading, stress: str | None, stress_ratio: float | None
) -> tuple[dict[str, Array], list[tuple[Block, ...]]]:
    """A Specimen's loads and ratio, with NaN where a row has none, and each row's blocks."""
    loaded = reading.candidates(*_LOADS)
    if not loaded:
        keys = ("stress_amplitude", "stress_range", "stress_max", "strain_amplitude", "strain_range")
        raise reading.lacking("a stress or a strain (forces need the cross-section first)", *keys)
    _settle_bare(reading, "stress", stress)
    _settle_bare(reading, "strain", None)
    blank = np.full(len(reading.table), np.nan)
    strain = solve_cycle(reading, "strain", read_parts(reading, "strain"), blank, compression=True)[0]
    plastic = _plastic_strain(reading, strain)
    stable = [] if reading.candidates(*_STRESSES) or reading.declined & {*_STRESSES} else stable_stresses(reading)
    reading.matches += stable
    parts = read_parts(reading, "stress")
    # Beside strains, "R" is the strain ratio, and the measured stresses have one of their own.
    measured = fixes_mean(parts) and not np.isnan(strain).all()
    if measured and not any(match.chosen for match in reading.candidates("stress_ratio")):
        reading.matches = [
            m for m in reading.matches if m.meaning.quantity != "stress_ratio" or len(m.column.header) > 2
        ]
    ratio = read_ratio(reading, stress_ratio, any_load_ratio)
    if stress_ratio is None and not fixes_mean(parts):
        ratio = filled_down(reading, ratio)
    amplitude, ratio = solve_cycle(reading, "stress", parts, ratio, compression=True)
    blocks = _blocks(reading)
    unsolved = [f"stress_{part}" for part in parts if np.isnan(amplitude).all()]
    for quantity in reading.column_of.keys() & {
        "strain_max",
        "strain_min",
        *unsolved,
        *(match.meaning.quantity for match in stable),
    }:
        reading.keep_too(quantity)

    stated = "stress_ratio" in reading.column_of or fixes_mean(parts)
    if not stated and stress_ratio is None:
        _refuse_without_ratio(reading, only_maximum=set(parts) == {"max"})
        _assume_reversed(reading)
        ratio = np.full_like(blank, -1.0)
    unloaded = np.isnan(first_known(amplitude, strain, plastic)) & np.array([not levels for levels in blocks])
    gaps = [reading.column_of[f"stress_{part}"] for part in parts] if fixes_mean(parts) else []
    if "stress_ratio" in reading.column_of:
        gaps = [reading.column_of["stress_ratio"]]
    for column in gaps:
        empty = np.array([lacks_value(cell) for cell in column.cells])
        reading.require(column, ~(np.isnan(ratio) & empty), "has no value", "stress_ratio= fills in missing ratios.")
    reading.require(loaded[0].column, ~(unloaded & ~np.isnan(ratio)), "leaves its row without a load")
    loads = {"stress_amplitude": amplitude, "strain_amplitude": strain, "plastic_strain_amplitude": plastic}
    return loads | {"stress_ratio": ratio}, blocks


def _refuse_without_ratio(reading: Reading, *, only_maximum: bool) -> None:
    """Refuse a table without a ratio where R = -1 cannot be assumed."""
    noted = ratios_in_notes(reading)
    if len(noted) > 1:
        raise reading.error(
            f"no column gives the ratio, and the file speaks of several: {choices(noted.values())}. Give the table a "
            "column 'R', or read each part with its own stress_ratio=, leaving out the others with skip_lines=."
        )
    for ratio, text in noted.items():
        if ratio != -1 or only_maximum:
            raise reading.error(f"no column gives the ratio, but the file says {text!r}. Pass stress_ratio={ratio:g}.")
    if only_maximum:
        advice = a_ratio_advice(reading) or "Pass stress_ratio=, the minimum over the maximum."
        raise reading.error(f"a maximum stress gives no amplitude without the ratio. {ratio_mention(reading)}{advice}")


def _settle_bare(reading: Reading, family: str, part: str | None) -> None:
    """Say which part of the cycle a column headed only "Stress" or "Strain" holds."""
    bare = reading.candidates(family)
    exact = reading.candidates(*(f"{family}_{name}" for name in ("amplitude", "range", "max")))
    if exact and not any(match.chosen for match in bare):
        if part and not reading.candidates(f"{family}_{part}"):
            label = exact[0].column.label
            raise reading.error(
                f"stress={part!r}, but column {label!r} reads as {exact[0].meaning.quantity}. To overrule its header, "
                f"pass columns={{'stress_{part}': {label!r}}}."
            )
        return
    quantity = f"{family}_{part or 'amplitude'}"
    renamed = [match._replace(meaning=replace(match.meaning, quantity=quantity)) for match in bare]
    reading.matches = [match for match in reading.matches if match not in bare + exact] + renamed
    if bare and not part:
        label = bare[0].column.label
        remedy = "stress='amplitude', 'range' or 'max'"
        if family == "strain":
            remedy = f"columns={{'strain_amplitude': {label!r}}} or columns={{'strain_range': {label!r}}}"
        reading.assume(f"Column {label!r} was taken as an amplitude. Pass {remedy} to settle it.")


def _assume_reversed(reading: Reading) -> None:
    """Warn of R = -1, in one breath with a bare stress that was taken as an amplitude."""
    mention = ratio_mention(reading)
    if advice := a_ratio_advice(reading):
        reading.assume(f"No column gives the stress ratio R, so R = -1 was assumed. {mention}{advice}")
        return
    cautions = reading.table.cautions
    for i, caution in enumerate(cautions):
        if "stress='amplitude'" in caution:
            cautions[i] = caution.replace(". Pass", f" at R = -1. {mention}Pass").replace(
                " to settle", ", and stress_ratio=, to settle"
            )
            return
    reading.assume(
        f"No column gives the stress ratio, so R = -1 was assumed. {mention}Pass stress_ratio= to settle it."
    )


def _plastic_strain(reading: Reading, total: Array) -> Array:
    plastic = np.full_like(total, np.nan)
    for quantity, share in zip(_PLASTIC, (1.0, 0.5), strict=True):
        if (values := reading.numbers(quantity, non_negative)) is not None:
            column = reading.column_of[quantity]
            reading.require(column, ~(share * values > (1 + AGREEMENT) * total), "is more than the total strain")
            plastic = first_known(plastic, share * values)
    return plastic


def _blocks(reading: Reading) -> list[tuple[Block, ...]]:
    """The programmes of block tests, as ``to_frame`` holds them or as they print."""
    programmes: list[tuple[Block, ...]] = [()] * len(reading.table)
    for match in reading.candidates("blocks"):
        reading.take(match)
        for row, text in enumerate(match.column.words):
            try:
                levels = [dict(re.findall(r"(\w+)=([^,]+)", level)) for level in re.findall(r"Block\((.*?)\)", text)]
                numbers = [{key: float(value) for key, value in level.items() if value != "None"} for level in levels]
                programmes[row] = tuple(Block(**level) for level in numbers)
            except (TypeError, ValueError):
                programmes[row] = ()
            if not lacks_value(text) and not (programmes[row] and text.count("(") == text.count(")")):
                reading.bad.add(match.column, [row], "is not a list of blocks")
    return programmes
