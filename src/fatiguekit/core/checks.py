"""The one place where arguments are checked and turned into floats."""

from __future__ import annotations

import operator
from collections.abc import Callable, Collection
from dataclasses import dataclass, fields
from typing import Any, Literal, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fatiguekit.core.errors import InputError, ValidityWarning, warn
from fatiguekit.core.units import magnitude

Array: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Floats: TypeAlias = float | Array
Seed: TypeAlias = "int | np.random.Generator | None"
NanPolicy: TypeAlias = Literal["raise", "omit"]
_Option = TypeVar("_Option")

# The largest counts that arguments may ask for. Each is far above any real need, and takes under 2 GB.
MOST_VALUES = 10**8
MOST_SIMULATIONS = 10**6
MOST_BINS = 5000


def as_floats(name: str, value: Any, *, unit: str | None = None) -> Array:
    """Numbers as a float array, by position and in the package's unit. What is missing or masked becomes NaN."""
    if value is None:
        raise InputError(f"{name} is needed, but got None.")
    value = magnitude(name, value, unit)
    if isinstance(value, np.ma.MaskedArray):
        value = np.ma.filled(value.astype(float), np.nan)
    try:
        array = np.asarray(value)
        if array.dtype.kind == "O" and hasattr(value, "isna"):
            # pandas' NA, which no float can be made of.
            array = np.where(value.isna(), np.nan, array)
        if array.dtype.kind in "iufO":
            return array.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{name} must be a number or an array of numbers, but got {_brief(value)}.")


def _brief(value: object) -> str:
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def first_of(values: NDArray[Any], where: NDArray[Any]) -> str:
    """The first offending value and its position, for a message."""
    values, where = np.broadcast_arrays(values, where)
    index = tuple(int(i) for i in np.unravel_index(np.argmax(where), where.shape))
    place = f" at position {index[0] if len(index) == 1 else index}" if index else ""
    more = np.count_nonzero(where) - 1
    return f"{values[index]:g}{place}" + (f" (and {more} more)" if more else "")


@dataclass(frozen=True)
class Rule:
    """What a numeric argument must satisfy. Call it with ``name=value`` pairs to get checked float arrays."""

    wording: str
    holds: Callable[[Array], Any]

    def __call__(self, **named: ArrayLike) -> tuple[Array, ...]:
        arrays = {name: self.array(name, value) for name, value in named.items()}
        if len(arrays) > 1:
            common_shape(**arrays)
        return tuple(arrays.values())

    def array(self, name: str, value: Any, *, unit: str | None = None) -> Array:
        """One argument of any shape."""
        array = as_floats(name, value, unit=unit)
        good = self.holds(array)
        if not good.all():
            raise InputError(f"{name} must be {self.wording}, but got {first_of(array, ~good)}.")
        return array

    def number(self, name: str, value: Any, *, unit: str | None = None) -> float:
        """One argument that must be a single number."""
        array = self.array(name, value, unit=unit)
        if array.ndim:
            raise InputError(f"{name} must be a single number, but got an array of shape {array.shape}.")
        return float(array)


finite = Rule("finite", np.isfinite)
positive = Rule("positive and finite", lambda x: (x > 0) & (x < np.inf))
positive_or_infinite = Rule("positive", lambda x: x > 0)
non_negative = Rule("finite and not negative", lambda x: (x >= 0) & (x < np.inf))
non_negative_or_infinite = Rule("zero or more", lambda x: x >= 0)
negative = Rule("negative and finite", lambda x: (x < 0) & (x > -np.inf))
probability = Rule("a fraction between 0 and 1, both excluded (0.1 for 10 %)", lambda x: (x > 0) & (x < 1))
load_ratio = Rule(
    "finite and below 1 (it is minimum over maximum load, and this needs a cycle that reaches tension)",
    lambda x: (x < 1) & (x > -np.inf),
)
any_load_ratio = Rule(
    "below 1, or above 1 in compression (it is minimum over maximum load, and -inf where the maximum is zero)",
    lambda x: (x != 1) & (x < np.inf),
)


def check_fields(record: Any, **rules: Rule) -> None:
    """Check a frozen dataclass's fields and store them as floats. One that defaults to None may stay None."""
    optional = {field.name for field in fields(record) if field.default is None}
    for name, rule in rules.items():
        value = getattr(record, name)
        if value is not None or name not in optional:
            object.__setattr__(record, name, rule.number(name, value))


def common_shape(**arrays: NDArray[Any]) -> tuple[int, ...]:
    """The shape that the arrays broadcast to."""
    try:
        return np.broadcast_shapes(*(array.shape for array in arrays.values()))
    except ValueError:
        raise InputError(f"The lengths do not match: {_shapes(arrays)}.") from None


def same_length(**arrays: NDArray[Any]) -> int:
    """The length of data columns, which must be one-dimensional, equally long and not empty."""
    shapes = {array.shape for array in arrays.values()}
    if any(len(shape) != 1 for shape in shapes):
        raise InputError(f"Expected one-dimensional data, but {_shapes(arrays)}.")
    if len(shapes) > 1:
        raise InputError(f"The lengths do not match: {_shapes(arrays)}.")
    ((length,),) = shapes
    if not length:
        raise InputError(f"There are no data: {', '.join(arrays)} {'is' if len(arrays) == 1 else 'are'} empty.")
    return int(length)


def _shapes(arrays: dict[str, NDArray[Any]]) -> str:
    return ", ".join(
        f"{name} has {array.size} values" if array.ndim == 1 else f"{name} has shape {array.shape}"
        for name, array in arrays.items()
    )


def flags(name: str, value: Any) -> Mask:
    """True/False or 1/0 as a boolean array. Words are refused, since ``bool("no")`` is True."""
    if isinstance(value, np.ma.MaskedArray) and np.ma.is_masked(value):
        raise InputError(f"{name} must be True or False (or 1 or 0), but some of its values are masked.")
    try:
        array = np.asarray(value)
    except ValueError:
        raise InputError(f"{name} must be True or False (or 1 or 0), but got {_brief(value)}.") from None
    if array.dtype.kind == "b":
        return array
    for item in array.ravel().tolist():
        if not isinstance(item, int | float | np.bool_ | np.number) or item not in (0, 1):
            raise InputError(f"{name} must be True or False (or 1 or 0), but got {_brief(item)}.")
    return array.astype(bool)


def flag(name: str, value: Any) -> bool:
    """One True or False (or 1 or 0)."""
    if value is True or value is False:
        return value
    array = flags(name, value)
    if array.size != 1:
        raise InputError(f"{name} must be a single True or False, but got {_brief(value)}.")
    return bool(array.item())


def whole_number(name: str, value: Any, *, minimum: int = 1, maximum: int = MOST_VALUES) -> int:
    """A count from ``minimum`` to ``maximum``, which is there so that an absurd one does not exhaust the memory."""
    try:
        count = int(value) if isinstance(value, float) and value.is_integer() else operator.index(value)
    except TypeError:
        raise InputError(f"{name} must be a whole number, but got {_brief(value)}.") from None
    if count < minimum:
        raise InputError(f"{name} must be at least {minimum}, but got {count}.")
    if count > maximum:
        raise InputError(f"{name} must be at most {maximum:,}, but got {_brief(value)}.")
    return count


def one_of(name: str, value: _Option, options: Collection[Any]) -> _Option:
    """The value, if it is one of the options."""
    if not (value is None or isinstance(value, str | int)) or value not in options:
        raise InputError(f"{name} must be one of {', '.join(map(repr, options))}, but got {_brief(value)}.")
    return value


def generator(rng: Seed) -> np.random.Generator:
    """A random generator. Without a seed it is the same on every run, so that results repeat."""
    try:
        return np.random.default_rng(0 if rng is None else rng)
    except (TypeError, ValueError):
        raise InputError(f"rng must be a whole number from 0, or a numpy Generator, but got {_brief(rng)}.") from None


def as_result(values: ArrayLike) -> Floats:
    """A float for scalar input, and an array otherwise."""
    array = np.asarray(values, dtype=np.float64)
    return array if array.ndim else float(array)


def warn_if_not_mpa(name: str, modulus: float) -> None:
    """Warn of an elastic modulus that no structural metal has in MPa."""
    if not 1e3 <= modulus <= 2e6:
        guess = "GPa" if modulus < 1e3 else "Pa or psi"
        warn(ValidityWarning, f"{name} is {modulus:g}, which looks like {guess}. Moduli are in MPa (steel: 205000).")


def warn_if_percent(name: str, strain: ArrayLike) -> None:
    """Warn of a strain above 0.1, which in a fatigue test is more likely a percentage."""
    largest = float(np.max(np.abs(strain), initial=0.0))
    if largest > 0.1:
        warn(ValidityWarning, f"{name} reaches {largest:g}, which looks like a percentage. Give 0.005 for 0.5 %.")
