"""Defects' sizes, sites and kinds, in a table of tests or of defects."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fatiguekit.core.checks import Array, Rule, non_negative, one_of, positive
from fatiguekit.core.errors import InputError
from fatiguekit.core.records.cells import plain
from fatiguekit.core.records.defect import LOCATIONS, SQRT_AREA_PER_DIAMETER, Location, as_column
from fatiguekit.io.cells.grid import BadCells
from fatiguekit.io.notation.headers import stated_units, word_key, word_keys
from fatiguekit.io.notation.numbers import is_missing
from fatiguekit.io.notation.vocabulary import QUALIFIERS
from fatiguekit.io.notation.words import DEFECT_NOUNS, DEFECT_STEMS, LOCATION_WORDS, SHAPE_STEMS, SIZE_STEMS
from fatiguekit.io.tables.column_matching import Match
from fatiguekit.io.tables.column_numbers import Values
from fatiguekit.io.tables.quantities import Reading, agree

MAX_RECORDS = 10**7

_TO_SQRT_AREA: dict[str, Callable[[Array], Array]] = {
    "sqrt_area": np.asarray,
    "area": np.sqrt,
    "diameter": lambda diameter: diameter * SQRT_AREA_PER_DIAMETER,
    "volume": lambda volume: np.cbrt(6 / np.pi * volume) * SQRT_AREA_PER_DIAMETER,
    "size": np.asarray,
}
SIZES = tuple(_TO_SQRT_AREA)
DEFECT_QUANTITIES = (*SIZES, "location", "kind", "depth", "gbf_sqrt_area", "count", "bare_count")

_RADIUS = re.compile(r"(?i)(?<![a-z])radi(us|i)")
_DOUBLE_RADII = "Radii must be doubled first: do that, and head the column 'Diameter', with its unit."

_whole = Rule("a whole number, zero or more", lambda x: (x >= 0) & (x == np.floor(x)))


def size_columns(reading: Reading) -> list[Match]:
    """The columns that may give the size. √area is the measure itself, so it puts the others aside."""
    found = reading.candidates(*SIZES)
    exact = [match for match in found if match.meaning.quantity != "size"]
    # Beside "Defect size", a bare "Diameter" may be the specimen's.
    if all(match.meaning.loose for match in exact) and not all(match.meaning.loose for match in found):
        exact = []
    by_name = sorted(found, key=lambda match: match.meaning.loose)
    return reading.candidates("sqrt_area") or _without_by_products(reading, exact) or by_name


def radius_advice(reading: Reading) -> str:
    """What to do with a column of radii, or "" if there is none."""
    return f" {_DOUBLE_RADII}" if any(_RADIUS.search(column.header) for column in reading.table.columns) else ""


def _without_by_products(reading: Reading, found: list[Match]) -> list[Match]:
    """Set aside what CT software gives beside a volume: the surface's area, and diameters of spheres."""
    volume = next((match for match in found if match.meaning.quantity == "volume" and match.meaning.unit), None)
    if volume is None or len(found) == 1:
        return found
    size = _first_sizes(reading, volume)
    shaped = any(re.search(SHAPE_STEMS, word_key(column.header)) for column in reading.table.columns)

    def is_by_product(match: Match) -> bool:
        if match.meaning.quantity not in ("area", "diameter") or match.meaning.odd_unit:
            return False
        if match.meaning.unit is None:
            return match.meaning.quantity == "diameter" and not match.meaning.loose
        ratio = _first_sizes(reading, match) / size
        ratio = ratio[np.isfinite(ratio)]
        if not ratio.size or agree(ratio, np.ones_like(ratio)):
            return False
        if match.meaning.quantity == "area":
            # No surface is smaller than the sphere's, which is four times its shadow.
            return match.meaning.loose and bool(np.median(ratio) > 1.8)
        # The sphere of equal volume, rounded for print; or the one around the pore.
        return bool(abs(np.median(ratio) - 1) < 0.05 or (shaped and match.meaning.loose and ratio.min() > 0.9))

    return [match for match in found if not is_by_product(match)]


def _first_sizes(reading: Reading, match: Match) -> Array:
    """√area by one column, in the first rows. Bad cells are left for the reading itself."""
    head = replace(match.column, cells=match.column.cells[:200])
    values = Values(reading.table, BadCells(reading.table)).numbers(head)[0]
    with np.errstate(all="ignore"):
        sizes = _TO_SQRT_AREA[match.meaning.quantity](values * (match.meaning.unit.size if match.meaning.unit else 1))
    return np.where(sizes > 0, sizes, np.nan)


def read_details(reading: Reading, locations: Mapping[str, Location | None] | None) -> list[dict[str, Any]]:
    """For each row, the fields of a Defect that the table has columns for, with None in empty cells."""
    columns = {name: list(map(plain, column.tolist())) for name, column in read_columns(reading, locations).items()}
    return [{name: cells[row] for name, cells in columns.items()} for row in range(len(reading.table))]


def read_columns(reading: Reading, locations: Mapping[str, Location | None] | None) -> dict[str, NDArray[Any]]:
    """The same as columns, with NaN for an empty number."""
    columns = {
        "sqrt_area_um": _sizes(reading),
        "depth_um": reading.numbers("depth", non_negative),
        "gbf_sqrt_area_um": reading.numbers("gbf_sqrt_area", positive),
        "location": _locations(reading, locations),
    }
    for match in reading.candidates("kind")[:1]:
        reading.take(match)
        kinds, rows = match.column.distinct()
        columns["kind"] = as_column("kind", [None if is_missing(kind) else kind for kind in kinds])[rows]
    return {name: column for name, column in columns.items() if column is not None}


def _sizes(reading: Reading) -> Array | None:
    found = size_columns(reading)
    if not found:
        return None
    if len(found) > 1 and not all(match.meaning.unit for match in found):
        raise reading.rivals("defect's size", found)
    _refuse_bare_size_beside_defects(reading, found[0])
    read = [reading.converted(match, positive) for match in found]
    reading.require(found[0].column, ~np.isinf(read[0][0]), "is too large")
    with np.errstate(invalid="ignore"):
        sizes = [_TO_SQRT_AREA[match.meaning.quantity](values) for match, (values, _) in zip(found, read, strict=True)]
    if not all(agree(sizes[0], other) for other in sizes[1:]):
        reading.bad.refuse()
        raise reading.rivals("defect's size", found)
    quantity, label = found[0].meaning.quantity, found[0].column.label
    if quantity == "size":
        reading.assume(
            f"Column {label!r} was taken as √area; a diameter would give 11 % less. "
            f"Pass columns={{'sqrt_area': {label!r}}} or columns={{'diameter': {label!r}}} to settle it."
        )
    if _RADIUS.search(label):
        reading.assume(f"Column {label!r} was read as {quantity}, as it stands. {_DOUBLE_RADII}")
    shape = {"diameter": ", of a circle", "volume": ", of a sphere", "size": ", taken as √area (assumed)"}
    reading.take(found[0], read[0][1] + shape.get(quantity, ""))
    return sizes[0]


def _refuse_bare_size_beside_defects(reading: Reading, size: Match) -> None:
    """Refuse "Area [mm²]", which may be the one inspected, beside a header such as "Largest pore [µm]"."""
    if size.chosen or not size.meaning.loose:
        return
    matched = {match.column for match in reading.matches}
    for column in reading.table.columns:
        sized = any(unit.dimension in ("length", "area", "volume") for unit, _ in stated_units(column.heading))
        named = all(re.search(stems, word_key(column.header)) for stems in (DEFECT_STEMS, SIZE_STEMS))
        if sized and named and column not in matched:
            raise reading.error(
                f"{column.label!r} and {size.column.label!r} could each be the defect's size. Name the right one in "
                "columns=, with its measure as the key: 'sqrt_area', 'area', 'diameter' or 'volume'."
            )


def _locations(reading: Reading, own: Mapping[str, Location | None] | None) -> NDArray[Any] | None:
    if not isinstance(own, Mapping | None):
        raise InputError("locations must be a dict, such as {'edge': 'surface'}.")
    exact: dict[str, str | None] = {key: site for site, words in LOCATION_WORDS.items() for key in word_keys(words)}
    words = {key + noun: site for key, site in exact.items() for noun in word_keys(DEFECT_NOUNS)} | exact
    for word, site in (own or {}).items():
        words[word_key(str(word))] = exact[word_key(str(word))] = one_of("locations", site, (*LOCATIONS, None))
    words["unknown"] = exact["unknown"] = None
    # "Position" and "Origin" also head the place on a build plate, or the kind of defect.
    found = [
        match
        for match in reading.candidates("location")
        if match.chosen
        or match.column.heading.lower() == "location"
        or (isinstance(cells := match.column.cells, list) and any(word_key(str(c)) in words for c in set(cells)))
    ]
    if not found:
        return None
    if len(found) > 1:
        raise reading.rivals("location", found)
    # "Inclusion" says from what a crack grew, and not where.
    words = dict.fromkeys(word_keys(DEFECT_NOUNS)) | words
    column = found[0].column
    texts, rows = column.distinct()
    keys = [None if is_missing(text) else word_key(text) for text in texts]
    # "Fish-eye with FGA" says where, and then more.
    heads = [word_key(re.split(r" with | \(", text)[0]) for text in texts]
    words = {key: words[head] for key, head in zip(keys, heads, strict=True) if key and head in words} | words
    if unknown := np.flatnonzero(np.array([key is not None and key not in words for key in keys])[rows]).tolist():
        remedy = (
            f"Say what it means: locations={{{column.words[unknown[0]]!r}: ...}}, with 'surface', "
            "'subsurface', 'internal' or None; or pass columns={'location': None} if the column is something else."
        )
        reading.bad.add(column, unknown, "is not a known location", remedy)
    reading.take(found[0])
    if not all(key is None or key in exact for key in keys):
        reading.keep_too("location")  # "Surface pore" says more than where.
    return as_column("location", [None if key is None else words.get(key) for key in keys])[rows]


def repeats(reading: Reading, what: str) -> list[int]:
    """The rows in order, each as often as a column of counts says."""
    return [int(row) for row in repeated_rows(reading, what)]


def repeated_rows(reading: Reading, what: str) -> NDArray[np.intp]:
    """The same as an array."""
    rows = np.arange(len(reading.table))
    if not reading.candidates("count"):
        for column, _, _ in reading.candidates("bare_count"):
            if set(column.words) != {"1"}:
                raise reading.error(
                    f"column {column.label!r} may say how many {what} each row stands for. If so, pass "
                    f"columns={{'count': {column.label!r}}}; if it is something else, columns={{'count': None}}."
                )
    if _counts_other_defects(reading):
        return rows
    counts = reading.numbers("count", _whole)
    if counts is not None:
        reading.require(reading.column_of["count"], ~np.isnan(counts), "has no value")
        reading.bad.refuse()
        if not 0 < counts.sum() <= MAX_RECORDS:
            raise reading.error(
                f"the counts add up to {counts.sum():g}, but must come to between 1 and {MAX_RECORDS:,}."
            )
        rows = np.repeat(rows, counts.astype(np.int64))
    return rows


def _counts_other_defects(reading: Reading) -> bool:
    """True, with a warning, for "Number of pores" beside "Largest pore": it counts all those in a field."""
    sizes = [column for name, column in reading.column_of.items() if name in SIZES]
    largest = any(re.search(rf"(?i)(?<![a-z])(?:{QUALIFIERS['size']})(?![a-z])", column.header) for column in sizes)
    for column, _, chosen in reading.candidates("count")[:1] if largest else ():
        if not chosen and re.search(DEFECT_STEMS, word_key(column.header)):
            reading.assume(
                f"Each row was read once, as the largest defect among those that column {column.label!r} counts. Pass "
                f"columns={{'count': None}} if so, or columns={{'count': {column.label!r}}} to repeat the rows."
            )
            return True
    return False
