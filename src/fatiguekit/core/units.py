"""The package's units, and conversion into them."""

import re
from typing import Any

import numpy as np

from fatiguekit.core.errors import InputError, ValidityWarning, warn

MPA_PER_KSI = 6.894757293168361
MM_PER_INCH = 25.4
KN_PER_KIP = 4.4482216152605

# An argument's name says its unit. The first match wins; no match means a pure number.
_UNIT_BY_NAME = (
    (r"ratio|exponent|probability|factor|_std$", "dimensionless"),
    (r"_um$", "micrometer"),
    (r"_um2$", "micrometer**2"),
    (r"_um3$", "micrometer**3"),
    (r"_mm$", "millimeter"),
    (r"_mm2$", "millimeter**2"),
    (r"_mm3$", "millimeter**3"),
    (r"_kn$", "kilonewton"),
    (r"delta_k|k_max|k_threshold|toughness", "MPa * meter**0.5"),
    (r"stress|strength|modulus|fatigue_limit", "MPa"),
    (r"(^|_)rates?$", "meter"),
    (r"fracture_energy", "joule / meter**2"),
)

_HISTORY_UNITS = {"stress": "MPa", "force": "kN", "strain": "strain"}
_LOAD_KINDS = {"MPa": "a stress in MPa", "kN": "a force in kN", "kilonewton": "a force in kN", "strain": "a strain"}


def unit_of(name: str) -> str:
    """The unit, as pint spells it, in which the argument of this name is taken."""
    return next((unit for pattern, unit in _UNIT_BY_NAME if re.search(pattern, name)), "dimensionless")


def magnitude(name: str, value: Any, unit: str | None = None) -> Any:
    """The value in the package's unit if it is a pint quantity or holds some, and otherwise unchanged."""
    if type(value) is float or (type(value) is np.ndarray and value.dtype.kind != "O"):
        return value
    if kind := history_unit(value):
        _warn_of_other_load("This is a history", kind, "strain" if "strain" in name else unit or unit_of(name), name)
    if isinstance(value, list | tuple):
        if set(map(type, value)) <= {float, int}:
            return value
        return [magnitude(name, item, unit) for item in value]
    if hasattr(type(value), "m_as"):
        return _convert(name, value, unit or unit_of(name))
    dtype = str(getattr(value, "dtype", ""))
    if dtype.startswith("pint["):
        return _convert(name, getattr(value, "array", value).quantity, unit or unit_of(name))
    if dtype == "object" and np.ndim(value):
        return magnitude(name, value.tolist(), unit)
    if isinstance(value, np.ndarray) and (hasattr(value, "unit") or hasattr(value, "units")):
        raise InputError(f"{name} carries a unit that is not pint's: pass plain numbers in {unit or unit_of(name)}.")
    return value


def history_unit(history: Any) -> str | None:
    """The unit of a history that a reader knew for a stress, a force or a strain."""
    return _HISTORY_UNITS.get(getattr(history, "quantity", "")) if isinstance(history, np.ndarray) else None


def check_load_unit(cycles: Any, wanted: str, taker: str) -> None:
    """Hold counted cycles, or their DataFrame, to the kind of load that is wanted: "MPa" or "kN".

    A pint quantity of another kind is refused. A unit that came from a file's header is only warned of.
    """
    attrs = getattr(cycles, "attrs", None)
    unit = attrs.get("unit") if isinstance(attrs, dict) else getattr(cycles, "unit", None)
    if not isinstance(unit, str) or unit not in _LOAD_KINDS:
        return
    if unit != wanted and not (attrs or getattr(cycles, "_unit_from_header", False)):
        raise InputError(
            f"These are cycles of {_LOAD_KINDS[unit]}, but {taker} takes its load in {wanted}. Convert the history "
            "before counting it."
        )
    _warn_of_other_load("These are cycles", unit, wanted, taker)


def _warn_of_other_load(subject: str, unit: str, wanted: str, taker: str) -> None:
    if wanted in _LOAD_KINDS and _LOAD_KINDS[unit] != _LOAD_KINDS[wanted]:
        warn(
            ValidityWarning,
            f"{subject} of {_LOAD_KINDS[unit]}, but {taker} wants {_LOAD_KINDS[wanted]}, and took the numbers as "
            "such. Convert the history first: for a stress, multiply a force by the stress that 1 kN causes.",
        )


def _convert(name: str, quantity: Any, unit: str) -> Any:
    # To pint a cycle or revolution is a turn, worth 2π. Here it is a count, so it must cancel without that factor.
    try:
        turns = dict(type(quantity)(1, quantity.units).to_root_units().to_tuple()[1]).get("radian", 0)
        return quantity.m_as(f"({unit}) * turn**{turns}" if turns else unit)
    except TypeError as error:
        raise InputError(f"{name} is in {quantity.units}, which does not convert to {unit}.") from error
