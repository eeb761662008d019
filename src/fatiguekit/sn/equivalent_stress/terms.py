"""The things that change a specimen's equivalent stress. Each gives columns of ln Seq = ln σa + columns @ θ."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal, TypeAlias

import numpy as np

from fatiguekit.core import checks
from fatiguekit.core.checks import Array
from fatiguekit.core.errors import InputError, ValidityWarning, warn
from fatiguekit.core.loading import has_tension, ratio_groups
from fatiguekit.core.records.cells import plain

Form: TypeAlias = Literal["power", "exponential"]

_SAME_IN_COMPRESSION = 0.02


def series_of(ratios: Array) -> Array:
    """Each ratio replaced by that of its series. In compression a small peak makes measured ratios wander more."""
    series, closed = ratio_groups(ratios), ~has_tension(ratios)
    series[closed] = ratio_groups(ratios[closed], tolerance=_SAME_IN_COMPRESSION)
    return series


def shown(value: object) -> str:
    """A level or a number, for a label."""
    return f"{value:g}" if isinstance(value, float) else str(value)


def labelled(values: Mapping[str, object]) -> str:
    """Such as "R = 0.1, direction = vertical"."""
    return ", ".join(f"{name} = {shown(value)}" for name, value in values.items())


@dataclass(frozen=True)
class Ratios:
    """Walker's term between the ratios with tension. It has no meaning in compression, where each ratio gets a factor.

    ``reference`` is the ratio at which the equivalent stress is the amplitude.
    """

    tension: tuple[float, ...]
    compression: tuple[float, ...]

    @classmethod
    def of(cls, series: Array) -> Ratios:
        tested = np.unique(series)
        return cls(tuple(tested[has_tension(tested)].tolist()), tuple(tested[~has_tension(tested)].tolist()))

    @property
    def tested(self) -> tuple[float, ...]:
        return self.tension + self.compression

    @property
    def fits_walker(self) -> bool:
        return len(self.tension) > 1

    @property
    def reference(self) -> float:
        return -1.0 if self.fits_walker else self.tested[0]

    @property
    def with_factor(self) -> tuple[float, ...]:
        return tuple(ratio for ratio in self.compression if ratio != self.reference)

    @property
    def names(self) -> list[str]:
        return ["stress_ratio"] * self.fits_walker + [f"stress_ratio = {ratio:g}" for ratio in self.with_factor]

    def walker_term(self, ratio: float) -> float:
        """What 1 - γ multiplies."""
        return math.log((1 - self.reference) / (1 - ratio)) if -math.inf < ratio < 1 else 0.0

    def row(self, ratio: float) -> list[float]:
        walker = [self.walker_term(ratio)] if self.fits_walker else []
        return walker + [float(ratio == other) for other in self.with_factor]

    def checked(self, given: object) -> float:
        """The ratio that was asked for, or the tested one that it stands for."""
        ratio = checks.any_load_ratio.number("stress_ratio", given)
        if ratio in self.tested:
            return ratio
        for tested in self.tested:
            if np.unique(series_of(np.array([tested, ratio]))).size == 1:
                return tested
        listed = ", ".join(map(shown, self.tested))
        if not (has_tension(ratio) and self.tension):
            raise InputError(
                f"R = {ratio:g} was not tested (the tests are at {listed}), and Walker's term does not reach into or "
                "out of compression. Ask for a tested ratio."
            )
        if self.fits_walker and not self.tension[0] < ratio < self.tension[-1]:
            warn(ValidityWarning, f"R = {ratio:g} is outside the tested ratios ({listed}): the curve is extrapolated.")
        return ratio


@dataclass(frozen=True)
class Group:
    """A factor for each level of a column, against the first level."""

    name: str
    levels: tuple[Any, ...]

    @property
    def names(self) -> list[str]:
        return [f"{self.name} = {shown(level)}" for level in self.levels[1:]]

    def columns(self, values: Sequence[Any]) -> Array:
        place = {level: number for number, level in enumerate(self.levels)}
        return np.equal.outer([place[value] for value in values], np.arange(1, len(self.levels))).astype(np.float64)

    def checked(self, given: object) -> Any:
        level = plain(given)
        if np.ndim(level) or level not in self.levels:
            raise InputError(f"{self.name} has no level {level!r}. Its levels are {', '.join(map(repr, self.levels))}.")
        return level

    def typical(self, values: Sequence[Any]) -> Any:
        return values[0]


@dataclass(frozen=True)
class Covariate:
    """(value / reference)^θ, or exp(θ (value - reference))."""

    name: str
    form: Form
    reference: float
    lowest: float
    highest: float

    @classmethod
    def of(cls, name: str, values: Sequence[Any], specimens: Sequence[str], form: Form | None) -> Covariate:
        """Without a form, it is a power if all values are positive."""
        for value, specimen in zip(values, specimens, strict=True):
            if not isinstance(value, float | Real) or not math.isfinite(value):
                raise InputError(
                    f"The covariate {name!r} must be a finite number, but specimen {specimen!r} has {value!r}. "
                    "A column of names belongs in groups=."
                )
            if form == "power" and value <= 0:
                raise InputError(f"A power of {name!r} needs positive values, but specimen {specimen!r} has {value!r}.")
        form = form or ("power" if min(values) > 0 else "exponential")
        return cls(name, form, _middle(values, form), float(min(values)), float(max(values)))

    @property
    def names(self) -> list[str]:
        return [self.name]

    def columns(self, values: Sequence[Any]) -> Array:
        numbers = np.array(values, dtype=np.float64)[:, None]
        return np.log(numbers / self.reference) if self.form == "power" else numbers - self.reference

    def checked(self, given: object) -> float:
        value = (checks.positive if self.form == "power" else checks.finite).number(self.name, given)
        if not self.lowest <= value <= self.highest:
            warn(
                ValidityWarning,
                f"{self.name} = {value:g} is outside the tested {self.lowest:g} to {self.highest:g}: the curve is "
                "extrapolated.",
            )
        return value

    def typical(self, values: Sequence[Any]) -> float:
        known = [value for value in values if value is not None]
        return _middle(known, self.form) if known else self.reference


def _middle(values: Sequence[float], form: Form) -> float:
    mean = np.exp(np.mean(np.log(values))) if form == "power" else np.mean(values)
    return float(min(max(mean, min(values)), max(values)))
