"""The two kinds of data argument that models share: tests and defects."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fatiguekit.core import checks
from fatiguekit.core.checks import Array
from fatiguekit.core.errors import InputError, ValidityWarning, warn
from fatiguekit.core.records.campaign import Campaign
from fatiguekit.core.records.defect import LOCATIONS, Defect, DefectList, Location, defect_column, is_known
from fatiguekit.core.records.specimen import Specimen

DefectsLike: TypeAlias = Defect | Sequence[Defect] | Campaign | ArrayLike
LocationLike: TypeAlias = Location | Sequence[Location] | None
TestsLike: TypeAlias = Campaign | Iterable[Specimen]


def as_campaign(tests: Any) -> Campaign:
    """A Campaign, from one or from specimens."""
    if isinstance(tests, Campaign):
        return tests
    if hasattr(tests, "columns") or isinstance(tests, str) or not isinstance(tests, Iterable):
        raise InputError(
            f"tests must be a Campaign, but got {type(tests).__name__}. Read a file or DataFrame with fk.read_tests."
        )
    return Campaign(list(tests))


def defect_records(defects: Any) -> DefectList | None:
    """The defects in a ``defects`` argument, or None where it holds plain numbers."""
    if isinstance(defects, DefectList):
        return defects
    if isinstance(defects, Defect):
        return DefectList([defects])
    if isinstance(defects, Campaign):
        if not defects.has_defect.any():
            raise InputError("None of the specimens has a measured defect. Add a column sqrt_area_um to the tests.")
        return defects.defects
    if isinstance(defects, Sequence) and any(isinstance(item, Defect) for item in defects):
        return DefectList(defects)
    return None


def defect_sizes(defects: DefectsLike) -> Array:
    """√area [µm] of a Defect, a sequence of them, a Campaign, or plain numbers."""
    records = defect_records(defects)
    if records is not None:
        sizes = records.sqrt_area_um.reshape(() if isinstance(defects, Defect) else -1)
    else:
        sizes = checks.positive.array("sqrt_area_um", defects)
    if not sizes.size:
        raise InputError("There are no defects: the list is empty.")
    if sizes.max() < 1:
        warn(ValidityWarning, f"The largest defect is {sizes.max():.3g} µm, which looks like mm or m. Sizes are in µm.")
    return sizes


def locations(location: Any) -> NDArray[np.str_]:
    """One location or several, checked."""
    if location is None:
        raise InputError('The result depends on where the defect lies: give location="surface" or "internal".')
    given = np.asarray(location, dtype=object)
    try:
        distinct = set(given.ravel().tolist())
    except TypeError:
        raise InputError("location must be one word for all defects, or a flat list with one for each.") from None
    for item in distinct:
        checks.one_of("location", item, LOCATIONS)
    return given.astype(str)


def located_sizes(defects: DefectsLike, location: LocationLike) -> tuple[Array, NDArray[np.str_]]:
    """√area [µm] and location of each defect. ``location``, if given, overrides the defects' own."""
    sizes = defect_sizes(defects)
    records = defect_records(defects)
    if location is not None or records is None:
        where = locations(location)
        checks.common_shape(defects=sizes, location=where)
        return sizes, where
    own = defect_column(records, "location")
    if (unknown := ~is_known(own)).any():
        raise InputError(
            f"{unknown.sum()} of {len(own)} defects have no location (the first is at position {unknown.argmax()}), "
            'and the result depends on it. Give each one its own, or pass location="surface" or "internal" for all.'
        )
    return sizes, own.astype(str).reshape(sizes.shape)


def with_defects(defects: Any, changed: Sequence[Defect]) -> Any:
    """Changed defects in the form in which the originals came: one Defect, a Campaign, or a DefectList."""
    if isinstance(defects, Defect):
        return changed[0]
    if isinstance(defects, Campaign):
        new = iter(changed)
        return replace(defects, specimens=[s if s.defect is None else replace(s, defect=next(new)) for s in defects])
    if isinstance(changed, DefectList):
        return changed
    return replace(defects, defects=changed) if isinstance(defects, DefectList) else DefectList(changed)
