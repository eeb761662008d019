"""Cracks that one length describes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Floats, check_fields, positive
from fatiguekit.core.errors import InputError
from fatiguekit.crack_growth.geometries.interface import Geometry

# K is infinite when the crack cuts the whole width, and the last of the ligament has yielded well before that.
DEEPEST = 0.95


@dataclass(frozen=True)
class ConstantFactor(Geometry):
    """A crack that stays small beside the part: K = Y σ √(πa).

    Parameters
    ----------
    y
        1 for a through crack of length 2a, 1.12 for an edge crack, 2/π for a buried circle of radius a.

    Examples
    --------
    >>> round(ConstantFactor(1.12).delta_k(0.5, stress_range=100), 3)
    4.439
    """

    y: float

    def __post_init__(self) -> None:
        check_fields(self, y=positive)

    @property
    def crack_limits_mm(self) -> tuple[float, float]:
        return 0.0, np.inf

    def _factor(self, crack: Array) -> Array:
        return np.full(crack.shape, self.y)

    def _net_factor(self, crack: Array) -> Array:
        return np.ones(np.shape(crack))

    def _unit_k(self, crack: Array) -> Array:
        return np.sqrt(self.y**2 * np.pi / 1000 * crack) if is_constant(self) else super()._unit_k(crack)

    def _turning_points(self) -> Array:
        return np.array([np.inf]) if is_constant(self) else super()._turning_points()

    def _size_leaving(self, start: Array, lowest: Array, highest: Array, intrinsic_mm: float = 0.0) -> Array:
        if not is_constant(self):
            return super()._size_leaving(start, lowest, highest, intrinsic_mm)
        stays = self._unit_k(start + intrinsic_mm) <= lowest
        return np.where(stays, start, np.maximum(start, 1000 / np.pi * (highest / self.y) ** 2))


def is_constant(geometry: Geometry) -> bool:
    """True if Y is the same at every size, which allows short cuts."""
    return isinstance(geometry, ConstantFactor) and not any(map(geometry._is_users, ("factor", "net_stress_factor")))


@dataclass(frozen=True, init=False)
class TabulatedFactor(Geometry):
    """K = Y σ √(πa), with Y interpolated linearly in a table, such as one from finite elements.

    K may fall as the crack grows, and the crack then stops if it reaches the threshold. Nothing is extrapolated.

    Parameters
    ----------
    crack_mm
        Rising crack sizes [mm].
    y
        The factor at each.

    Examples
    --------
    >>> TabulatedFactor([1, 5], [1.0, 1.5]).factor(3)
    1.25
    """

    crack_mm: tuple[float, ...]
    y: tuple[float, ...]

    def __init__(self, crack_mm: ArrayLike, y: ArrayLike) -> None:
        sizes, factors = checks.non_negative.array("crack_mm", crack_mm), positive.array("y", y)
        if checks.same_length(crack_mm=sizes, y=factors) < 2:
            raise InputError("A table needs at least two crack sizes. For one factor, use ConstantFactor.")
        check_rising("crack_mm", sizes)
        object.__setattr__(self, "crack_mm", tuple(sizes.tolist()))
        object.__setattr__(self, "y", tuple(factors.tolist()))

    @property
    def crack_limits_mm(self) -> tuple[float, float]:
        return self.crack_mm[0], self.crack_mm[-1]

    def _factor(self, crack: Array) -> Array:
        return np.asarray(np.interp(crack, self.crack_mm, self.y))

    def _turning_points(self) -> Array:
        if self._is_users("factor"):
            return super()._turning_points()
        sizes, factors = np.array(self.crack_mm), np.array(self.y)
        slopes = np.diff(factors) / np.diff(sizes)
        falls = slopes < 0
        # Where Y falls along a straight line, Y √a peaks at a third of the size at which that line reaches zero.
        peaks = (sizes[:-1][falls] - factors[:-1][falls] / slopes[falls]) / 3
        return np.union1d(sizes, np.clip(peaks, sizes[0], sizes[-1]))


def check_rising(name: str, values: Array, advice: str = "Sort the table, and remove repeated rows.") -> None:
    """Refuse values that do not rise from each row to the next."""
    stalls = np.diff(values, axis=0, prepend=-np.inf) <= 0
    if stalls.any():
        raise InputError(f"{name} must rise from row to row, but got {checks.first_of(values, stalls)}. {advice}")


@dataclass(frozen=True)
class CompactTension(Geometry):
    """The C(T) specimen of ASTM E647, loaded by a force: K = P f / (B √W), for 0.2 ≤ x = a/W ≤ 0.95.

    f = (2 + x) / (1 - x)^1.5 (0.886 + 4.64 x - 13.32 x² + 14.72 x³ - 5.6 x⁴). ``factor`` gives f.

    Parameters
    ----------
    width_mm
        W [mm]. It and the crack are measured from the load line.
    thickness_mm
        B [mm].

    Examples
    --------
    >>> round(CompactTension(50, 12.5).factor(25), 5)
    9.65908
    """

    width_mm: float
    thickness_mm: float
    _load_name: ClassVar[str] = "force_range_kn"

    def __post_init__(self) -> None:
        check_fields(self, width_mm=positive, thickness_mm=positive)

    @property
    def crack_limits_mm(self) -> tuple[float, float]:
        return 0.2 * self.width_mm, DEEPEST * self.width_mm

    def _factor(self, crack: Array) -> Array:
        x = crack / self.width_mm
        return (2 + x) / (1 - x) ** 1.5 * (0.886 + x * (4.64 + x * (-13.32 + x * (14.72 - 5.6 * x))))

    def _k_over_factor(self, crack: Array) -> Floats:
        # kN / mm is MN / m.
        return float(1 / (self.thickness_mm * np.sqrt(self.width_mm / 1000)))

    def _net_factor(self, crack: Array) -> Array:
        ligament = self.width_mm - crack
        return 1000 / (self.thickness_mm * _carrying_width(ligament, crack + ligament / 2))


def _carrying_width(ligament: Array, offset: Array) -> Array:
    """The force that makes a ligament fully plastic, over yield strength and thickness. It acts off the middle."""
    return np.asarray(np.hypot(ligament, 2 * offset) - 2 * offset)


@dataclass(frozen=True)
class MiddleTension(Geometry):
    """The M(T) panel of ASTM E647, with a central crack of length 2a: Y = √sec(πa/W), for 2a/W ≤ 0.95.

    Crack sizes are the half length a, and the stress is the force over width times thickness.

    Parameters
    ----------
    width_mm
        The full width W [mm].

    Examples
    --------
    >>> round(MiddleTension(100).factor(25), 5)
    1.18921
    """

    width_mm: float

    def __post_init__(self) -> None:
        check_fields(self, width_mm=positive)

    @property
    def crack_limits_mm(self) -> tuple[float, float]:
        return 0.0, DEEPEST * self.width_mm / 2

    def _factor(self, crack: Array) -> Array:
        return 1 / np.sqrt(np.cos(np.pi * crack / self.width_mm))

    def _net_factor(self, crack: Array) -> Array:
        return self.width_mm / (self.width_mm - 2 * crack)


@dataclass(frozen=True)
class EdgeCrack(Geometry):
    """A through crack at one edge of a strip in tension that is free to bend, for x = a/W ≤ 0.95.

    With u = πx/2, Y = √(tan u / u) / cos u (0.752 + 2.02 x + 0.37 (1 - sin u)³).

    Parameters
    ----------
    width_mm
        W [mm].

    Examples
    --------
    >>> round(EdgeCrack(20).factor(10), 5)
    2.82658
    """

    width_mm: float

    def __post_init__(self) -> None:
        check_fields(self, width_mm=positive)

    @property
    def crack_limits_mm(self) -> tuple[float, float]:
        return 0.0, DEEPEST * self.width_mm

    def _factor(self, crack: Array) -> Array:
        return _edge_factor(crack / self.width_mm)

    def _net_factor(self, crack: Array) -> Array:
        return self.width_mm / _carrying_width(self.width_mm - crack, crack / 2)


@dataclass(frozen=True)
class RoundBar(Geometry):
    """A surface crack of depth a in a round bar in tension, after Forman and Shivakumar, for a/D ≤ 0.5.

    Y is 0.92 (2/π) times that of ``EdgeCrack`` at x = a/D.

    Parameters
    ----------
    diameter_mm
        D [mm].

    Examples
    --------
    >>> round(RoundBar(10).factor(3), 6)
    0.969384
    """

    diameter_mm: float

    def __post_init__(self) -> None:
        check_fields(self, diameter_mm=positive)

    @property
    def crack_limits_mm(self) -> tuple[float, float]:
        return 0.0, 0.5 * self.diameter_mm

    def _factor(self, crack: Array) -> Array:
        return 0.92 * 2 / np.pi * _edge_factor(crack / self.diameter_mm)

    def _net_factor(self, crack: Array) -> Array:
        # A straight front cuts off more than the real, curved one.
        angle = np.arccos(1 - 2 * crack / self.diameter_mm)
        return np.asarray(np.pi / (np.pi - angle + np.sin(angle) * np.cos(angle)))


def _edge_factor(x: Array) -> Array:
    u = np.maximum(np.pi / 2 * x, 1e-300)  # tan u / u is 1 at u = 0
    sin, cos = np.sin(u), np.cos(u)
    return np.asarray(np.sqrt(sin / (u * cos)) / cos * (0.752 + 2.02 * x + 0.37 * (1 - sin) ** 3))
