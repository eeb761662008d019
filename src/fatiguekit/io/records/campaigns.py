"""Reading a table of fatigue tests."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, Literal, Unpack

import numpy as np

from fatiguekit.core.checks import any_load_ratio, one_of, positive, positive_or_infinite
from fatiguekit.core.errors import InputError
from fatiguekit.core.records.campaign import Campaign
from fatiguekit.core.records.defect import Defect, Location
from fatiguekit.core.records.material import Material
from fatiguekit.core.records.specimen import Specimen
from fatiguekit.io.cells.memory import within_memory
from fatiguekit.io.notation.phrases import mentions
from fatiguekit.io.notation.words import RETEST_WORDS
from fatiguekit.io.records.defect_columns import DEFECT_QUANTITIES, read_details, repeats
from fatiguekit.io.records.load_cycle import first_known
from fatiguekit.io.records.outcomes.lives import fill_in_lives, join_life_columns, keep_runouts
from fatiguekit.io.records.outcomes.replicates import (
    replicate_advice,
    split_replicates,
    stack_replicates,
    warn_of_replicates,
)
from fatiguekit.io.records.outcomes.retests import mark_retests, read_retests
from fatiguekit.io.records.outcomes.runouts import read_runouts, skip_rows
from fatiguekit.io.records.outcomes.status_cells import Status, status_key, status_words
from fatiguekit.io.records.outcomes.validity import (
    VALIDITY,
    leave_out_invalid,
    leave_out_untested,
    warn_of_doubtful_tests,
    warn_of_fitted_points,
)
from fatiguekit.io.records.specimen_loads import LOADS, PLASTIC, STRAINS, STRESSES, read_loads
from fatiguekit.io.records.struck_rows import warn_of_qualified_flags
from fatiguekit.io.records.unread_prose import AsRead, warn_of_prose
from fatiguekit.io.tables.column_matching import Units
from fatiguekit.io.tables.from_source import Layout, TableSource
from fatiguekit.io.tables.prose.wording import may_be_runout
from fatiguekit.io.tables.quantities import Reading
from fatiguekit.io.tables.unread_columns import (
    warn_of_header_notes,
    warn_of_second_table,
    warn_of_split_numbers,
    warn_of_unread_load,
    warn_of_unread_size,
)

_STATUS = ("runout", "failed", "status", "state", "comment", "retest", *VALIDITY)
_QUANTITIES = ("cycles", *STRESSES, "stress_ratio", *_STATUS, "specimen", *STRAINS, *PLASTIC, "blocks")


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
        ``ignore_notes=True`` says that the titles, footnotes and remarks that were not read change nothing.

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
        source, (*_QUANTITIES, *DEFECT_QUANTITIES), named, units, layout, blocks="series", needs=(["cycles"], LOADS)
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
    loads, blocks = read_loads(reading, stress, stress_ratio)
    runout = read_runouts(reading, cycles, marks, own_words, runout_cycles)
    details = read_details(reading, locations)
    names = reading.text("specimen")
    load = first_known(loads["strain_amplitude"], loads["stress_amplitude"])
    retest = read_retests(reading, runout, load)
    warn_of_doubtful_tests(reading, own_words, load, loads["stress_ratio"], cycles, runout)
    warn_of_fitted_points(reading, cycles, runout)
    rows = repeats(reading, "tests")
    warn_of_second_table(reading, "cycles")
    if not replicates:
        warn_of_replicates(reading)
    warn_of_unread_load(reading)
    warn_of_unread_size(reading)
    warn_of_header_notes(reading)
    warn_of_split_numbers(reading)
    warn_of_prose(reading, AsRead(runout, loads["stress_ratio"], partial(_is_explained, own_words, runout_cycles)))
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


def _is_explained(own_words: Mapping[str, str], runout_cycles: float | None, text: str) -> bool:
    confirmed = runout_cycles == np.inf and may_be_runout(text)
    return confirmed or status_key(text) in own_words or mentions(RETEST_WORDS, text)
