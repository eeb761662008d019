"""The loads of a table of tests: stresses, strains, their ratio, and blocks."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from fatiguekit.core.checks import Array, any_load_ratio, non_negative
from fatiguekit.core.records.specimen import Block
from fatiguekit.io.cells.grid import choices, lacks_value
from fatiguekit.io.records.load_cycle import (
    PARTS,
    first_known,
    fixes_mean,
    read_parts,
    read_ratio,
    solve_cycle,
    stable_stresses,
)
from fatiguekit.io.records.noted_ratio import a_ratio_advice, ratio_mention, ratio_of_all, ratios_in_notes
from fatiguekit.io.tables.quantities import AGREEMENT, Reading
from fatiguekit.io.tables.shorthand import fill_down

STRESSES = (*(f"stress_{part}" for part in PARTS), "stress")
STRAINS = ("strain_amplitude", "strain_range", "strain_max", "strain_min", "strain")
PLASTIC = ("plastic_strain_amplitude", "plastic_strain_range")
LOADS = (*STRESSES, *STRAINS, *PLASTIC, "blocks")


def read_loads(
    reading: Reading, stress: str | None, stress_ratio: float | None
) -> tuple[dict[str, Array], list[tuple[Block, ...]]]:
    """A Specimen's loads and ratio, with NaN where a row has none, and each row's blocks."""
    loaded = reading.candidates(*LOADS)
    if not loaded:
        keys = ("stress_amplitude", "stress_range", "stress_max", "strain_amplitude", "strain_range")
        raise reading.lacking("a stress or a strain (forces need the cross-section first)", *keys)
    _settle_bare(reading, "stress", stress)
    _settle_bare(reading, "strain", None)
    fill_down(reading.table, [match.column for match in loaded])
    blank = np.full(len(reading.table), np.nan)
    strain = solve_cycle(reading, "strain", read_parts(reading, "strain"), blank, compression=True)[0]
    plastic = _plastic_strain(reading, strain)
    stable = [] if reading.candidates(*STRESSES) or reading.declined & {*STRESSES} else stable_stresses(reading)
    reading.matches += stable
    parts = read_parts(reading, "stress")
    # Beside strains, "R" is the strain ratio, and the measured stresses have one of their own.
    measured = fixes_mean(parts) and not np.isnan(strain).all()
    if measured and not any(match.chosen for match in reading.candidates("stress_ratio")):
        reading.matches = [
            m for m in reading.matches if m.meaning.quantity != "stress_ratio" or len(m.column.header) > 2
        ]
    if stress_ratio is None and not fixes_mean(parts):
        ratios = [match.column for match in reading.candidates("stress_ratio")]
        fill_down(reading.table, ratios)
        stress_ratio = None if ratios else ratio_of_all(reading)
    ratio = read_ratio(reading, stress_ratio, any_load_ratio)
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
            f"no column gives the ratio, and the file speaks of several: {choices(dict.fromkeys(noted.values()))}. "
            "Add a column 'R', or read each part with its own stress_ratio=, leaving out the others with skip_lines=."
        )
    for ratio, text in noted.items():
        if ratio != -1 or only_maximum:
            raise reading.error(
                f"no column gives the ratio. The file says {text!r}, which may not be meant for every test. Pass "
                "stress_ratio= if they all have the same, and else give the table a column 'R'."
            )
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
    if bare and not part and not all(text.startswith("±") for text in bare[0].column.words):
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
    for quantity, share in zip(PLASTIC, (1.0, 0.5), strict=True):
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
