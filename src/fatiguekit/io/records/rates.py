"""Reading crack growth rates against ΔK."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple, Unpack

import numpy as np

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, NanPolicy
from fatiguekit.core.errors import InputError
from fatiguekit.core.loading import RATIO_TOLERANCE, KRange, counted_share
from fatiguekit.crack_growth.rates.measured import GrowthRates, warn_if_beyond_metals, warn_if_millimetres
from fatiguekit.io.cells.grid import Column
from fatiguekit.io.cells.memory import within_memory
from fatiguekit.io.notation.headers import dimension_of
from fatiguekit.io.notation.units import parse_any_unit
from fatiguekit.io.notation.vocabulary import QUANTITIES
from fatiguekit.io.records.load_cycle import read_ratio
from fatiguekit.io.records.noted_ratio import (
    MAY_BE_RATIO,
    ratio_mention,
    ratio_of_all,
    ratios_in_notes,
    speaks_of_other_ratio,
)
from fatiguekit.io.records.rate_columns import AXES, Source, find_sources
from fatiguekit.io.records.struck_rows import ASIDES, settle_struck_rows
from fatiguekit.io.records.unread_prose import AsRead, warn_of_prose
from fatiguekit.io.tables.column_matching import Columns, Units, fitting_unit
from fatiguekit.io.tables.from_source import Layout, TableSource
from fatiguekit.io.tables.noted_units import unit_of
from fatiguekit.io.tables.quantities import Reading, agree
from fatiguekit.io.tables.rows.footnotes import warn_of_footnotes


class _Values(NamedTuple):
    """A column in the package's unit."""

    column: Column
    ratio: float | None
    numbers: Array


@within_memory
def read_rates(
    source: TableSource,
    *,
    columns: Columns | None = None,
    units: Units | None = None,
    stress_ratio: float | None = None,
    k_range: KRange | None = None,
    nan_policy: NanPolicy = "raise",
    **layout: Unpack[Layout],
) -> GrowthRates:
    """Read da/dN against ΔK, for any fit in ``fk.crack_growth``.

    The table may be long, with a row for each point; or have a column, or a pair of columns, for each stress ratio;
    or blocks of rows, each under a line such as "R = 0.1".

    Parameters
    ----------
    source
        A path, an open file or a DataFrame.
    columns
        The header or position of "delta_k" (or "k_max"), "rate" or "stress_ratio". Flags named as "valid" or "excluded"
        leave rows out.
    units
        Such as ``{"delta_k": "N/mm^1.5", "rate": "mm/cycle"}``. They override the file's, and are never guessed.
    stress_ratio
        The load ratio, where the table gives none.
    k_range
        Below R = 0, whether the table's ΔK is the "full" range or its "tensile" part. The result holds the full range.
    nan_policy
        "omit" leaves out a point that lacks one of its two numbers. Gaps in a column for one ratio are always allowed.
    **layout
        ``sheet``, ``header``, ``delimiter``, ``decimal``, ``encoding`` and ``skip_lines``, as in ``read_table``.
        ``ignore_notes=True`` says that the titles, footnotes and remarks that were not read change nothing.

    Examples
    --------
    >>> import io
    >>> table = "da/dN (mm/cycle),R = 0.1,R = 0.5\\n1e-6,150,120\\n1e-4,600,480\\n"
    >>> rates = read_rates(io.StringIO(table), units={"delta_k": "N/mm^1.5"})
    >>> rates.delta_k.round(2), rates.stress_ratio
    (array([ 4.74, 18.97,  3.79, 15.18]), array([0.1, 0.1, 0.5, 0.5]))
    """
    checks.one_of("nan_policy", nan_policy, ("raise", "omit"))
    checks.one_of("k_range", k_range, ("full", "tensile", None))
    given = None if stress_ratio is None else checks.load_ratio.number("stress_ratio", stress_ratio)
    if not isinstance(units, Mapping | None) or not set(units or ()) <= set(AXES):
        raise InputError(f"units must be a dict with the keys 'delta_k' and 'rate', but got {units!r}.")
    reading = Reading(
        _with_ratio_names(source),
        (*AXES, "stress_ratio"),
        columns,
        None,
        layout,
        asides=(*ASIDES, "k_max"),
        blocks="ratios",
        needs=[[name] for name in AXES],
    )
    found = find_sources(reading)
    settle_struck_rows(reading)
    series = _paired(reading, *([_read(reading, one, units or {}) for one in found[name]] for name in AXES))
    ratios = _ratios(reading, series, given)

    rows = [_rows(reading, pair, series, nan_policy) for pair in series]
    delta_k, rate = (np.concatenate([s[i].numbers[r] for s, r in zip(series, rows, strict=True)]) for i in (0, 1))
    ratio = np.concatenate([each[kept] for each, kept in zip(ratios, rows, strict=True)])
    if np.isnan(ratio).any() and (column := reading.column_of.get("stress_ratio")):
        reading.require(column, ~(np.isnan(ratios[0]) & np.any(rows, axis=0)), "has no value")
    reading.warn_of_titles(~np.any(rows, axis=0))
    warn_of_footnotes(reading.table)
    warn_of_prose(reading, AsRead(ratios=ratios[0] if len(series) == 1 and given is None else None))
    order = np.concatenate([np.flatnonzero(kept) for kept in rows])
    extra = {name: tuple(cells[row] for row in order) for name, cells in reading.extra().items()}
    columns_read = reading.finish()
    if not len(rate):
        raise reading.error("no row has both a ΔK and a rate.")
    if "k_max" in reading.column_of:
        # With Kmax held, the ratio changes from row to row, whatever a title says.
        from_note = given is None and "stress_ratio" not in reading.column_of and series[0][0].ratio is None
        if np.isnan(ratio).any() or (from_note and (ratio_of_all(reading) is None or np.ptp(delta_k) == 0)):
            raise reading.error(
                "Kmax gives no ΔK without the ratio. Add a column R, or pass stress_ratio= if it is constant."
            )
        k_range = k_range or "full"
        delta_k = delta_k * (1 - ratio) * counted_share(ratio, k_range)
    if k_range is None and np.any(ratio < 0):
        raise reading.error(
            "below R = 0, ΔK means either the full range or only its tensile part, a factor of 2 apart at R = -1. "
            'Say which the table gives: k_range="full" or k_range="tensile".'
        )
    delta_k = delta_k / counted_share(np.nan_to_num(ratio), k_range)
    warn_if_beyond_metals(delta_k, "Is it in N/mm^1.5?")
    warn_if_millimetres(rate[rate > 0])
    unknown, flags = np.full(len(rate), np.nan), {"no growth": rate <= 0}
    centred = np.zeros(len(rate), dtype=bool)
    return GrowthRates(delta_k, rate, ratio, unknown, unknown, centred, flags, k_range, extra, columns_read)


def _with_ratio_names(source: Any) -> Any:
    """A pivoted DataFrame, whose column names are numbers and whose index holds values, as a plain table."""
    if getattr(source, "ndim", 0) != 2 or not hasattr(source, "iloc"):
        return source
    if source.index.dtype.kind == "f" and source.index.name is None:
        source = source.rename_axis("").reset_index()
    return source.rename(columns=lambda name: f"R = {name:f}" if isinstance(name, float) else name)


def _read(reading: Reading, source: Source, units: Units) -> _Values:
    column, meaning = source.match.column, source.match.meaning
    quantity, unit = QUANTITIES[meaning.quantity].family, unit_of(meaning)
    if quantity in units:
        text = units[quantity]
        per_cycle = parse_any_unit(f"{text}/cycle") if quantity == "rate" else None
        unit = per_cycle or fitting_unit(quantity, text, str(dimension_of(quantity)))
    match = source.match._replace(meaning=replace(meaning, unit=unit, odd_unit="") if unit else meaning)
    numbers, how = reading.converted(match, checks.positive if quantity == "delta_k" else checks.finite)
    if quantity == "rate" and np.count_nonzero(numbers < 0) > np.count_nonzero(numbers > 0):
        raise reading.error(
            f"most rates in column {column.label!r} are negative. If they are logarithms, convert them."
        )
    reading.take(match, how if source.ratio is None else f"{how}, at R = {source.ratio:g}")
    return _Values(column, source.ratio, numbers)


def _paired(reading: Reading, ks: list[_Values], rates: list[_Values]) -> list[tuple[_Values, _Values]]:
    """The ΔK and the rates of each curve. A column that repeats another in a second unit is passed over."""
    if all(one.ratio is None for one in ks + rates) and all(
        agree(group[0].numbers, other.numbers) for group in (ks, rates) for other in group[1:]
    ):
        return [(ks[0], rates[0])]
    for shared, own in ((ks, rates), (rates, ks)):
        if len(shared) == 1 and (len(own) == 1 or all(one.ratio is not None for one in own)):
            return [(ks[0], one) if shared is ks else (one, rates[0]) for one in own]
    pairs = list(zip(ks, rates, strict=False))
    side_by_side = all(abs(k.column.position - rate.column.position) == 1 for k, rate in pairs)
    if len(ks) == len(rates) and all(
        (k.ratio == rate.ratio is not None) or (side_by_side and None in (k.ratio, rate.ratio)) for k, rate in pairs
    ):
        return pairs
    ks_text, rates_text = (", ".join(repr(one.column.label) for one in group) for group in (ks, rates))
    raise reading.error(
        f"it is not clear which ΔK ({ks_text}) goes with which rate ({rates_text}). State each column's ratio in its "
        "header, as in 'ΔK (R = 0.1)', or choose one pair with columns={'delta_k': ..., 'rate': ...}."
    )


def _ratios(reading: Reading, series: list[tuple[_Values, _Values]], given: float | None) -> list[Array]:
    """The stress ratio of each curve in each row, or NaN."""
    headed = [k.ratio if rate.ratio is None else rate.ratio for k, rate in series]
    if len(reading.candidates("stress_ratio")) > 1 and len(series) > 1:
        raise reading.error("each curve has a column of ratios. Read one at a time with columns=, or stack them.")
    by_row = read_ratio(reading, given)
    if None in headed and any(ratio is not None for ratio in headed):
        raise reading.error("some columns state their stress ratio and some do not. Add it to each, as in 'R = 0.1'.")
    for ratio in headed:
        if ratio is not None and np.any(np.abs(by_row - ratio) > RATIO_TOLERANCE):
            other = "the column of ratios" if given is None else f"stress_ratio={given:g}"
            raise reading.error(f"a header says R = {ratio:g}, which disagrees with {other}.")
    # A comment between the rows may start another ratio, whatever the header says.
    in_parts = len(series) == 1 and "comment" in reading.table.not_data.values()
    if (None in headed or in_parts) and "stress_ratio" not in reading.column_of:
        by_row = np.full(len(by_row), _ratio_in_notes(reading, given))
    return [by_row if ratio is None else np.full(len(by_row), ratio) for ratio in headed]


def _ratio_in_notes(reading: Reading, given: float | None) -> float:
    stated = sorted(ratio for ratio in ratios_in_notes(reading) if ratio < 1)
    if given is not None:
        if others := [ratio for ratio in stated if abs(ratio - given) > RATIO_TOLERANCE]:
            reading.assume(f"stress_ratio={given:g} was taken for all rows, though the file says R = {others[0]:g}.")
        return given
    if len(stated) > 1:
        raise reading.error(
            f"the file speaks of R = {stated}, but no column says which rows are at which. Add a column R; or read one "
            "part with skip_lines= and stress_ratio=."
        )
    for column in reading.table.columns:
        if not stated and "stress_ratio" not in reading.declined and MAY_BE_RATIO.search(column.header):
            reading.assume(
                f"Column {column.label!r} gave no stress ratio, so that is unknown. If it holds one, pass "
                f"columns={{'stress_ratio': {column.label!r}}}."
            )
    if not stated and "stress_ratio" not in reading.declined and (mention := ratio_mention(reading)):
        reading.assume(f"No column gives the stress ratio, so that is unknown. {mention}Pass stress_ratio= to set it.")
    if stated and speaks_of_other_ratio(note := ratios_in_notes(reading)[stated[0]]):
        reading.assume(f"R = {stated[0]:g} was taken from {note[:80]!r}, which may mean another. Pass stress_ratio=.")
    return stated[0] if stated else np.nan


def _rows(
    reading: Reading, pair: tuple[_Values, _Values], series: list[tuple[_Values, _Values]], nan_policy: NanPolicy
) -> checks.Mask:
    """The rows in which a curve has a point. A lone number is a fault, unless its column serves several curves."""
    k, rate = (~np.isnan(one.numbers) for one in pair)
    for side, lone in enumerate((k & ~rate, rate & ~k)):
        shared = sum(other[side] is pair[side] for other in series) > 1
        if nan_policy == "raise" and not shared:
            remedy = "Pass nan_policy='omit' to leave out points without a value."
            reading.require(pair[1 - side].column, ~lone, "has no value", remedy)
    return np.asarray(k & rate)
