"""Cracks at an open hole in the middle of a plate in tension."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import ClassVar

import numpy as np

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, check_fields, positive
from fatiguekit.core.errors import InputError, ValidityWarning, warn
from fatiguekit.crack_growth.geometries.interface import Geometry
from fatiguekit.crack_growth.geometries.newman_raju import EllipticalCrack, surface_crack_terms
from fatiguekit.crack_growth.geometries.one_length import DEEPEST


@dataclass(frozen=True)
class CrackAtHole(Geometry):
    """A through crack at an open hole, by fits to Bowie's solution. Crack sizes are its length c from the hole's edge.

    With z = 1 / (1 + c/r), Y = 0.7071 + 0.7548 z + 0.3415 z² + 0.642 z³ + 0.9196 z⁴ for one crack, and
    1 + 0.358 z + 1.425 z² - 1.578 z³ + 2.156 z⁴ for two. No load passes through a fastener.

    Parameters
    ----------
    hole_diameter_mm
        2r [mm].
    cracks
        1, or 2 of equal length on opposite sides.
    width_mm
        Of the whole plate [mm], which is otherwise infinite. Y then takes the width term of ``CornerCrackAtHole`` at
        a = t, and c may reach 0.95 of the way to the edge.

    Examples
    --------
    >>> round(CrackAtHole(10).factor(2.5), 3), round(CrackAtHole(10, cracks=2).factor(2.5), 3)
    (1.734, 1.83)
    """

    hole_diameter_mm: float
    _: KW_ONLY
    cracks: int = 1
    width_mm: float | None = None

    def __post_init__(self) -> None:
        check_fields(self, hole_diameter_mm=positive, width_mm=positive)
        _check_hole(self, widest=1.0)

    @property
    def crack_limits_mm(self) -> tuple[float, float]:
        return 0.0, np.inf if self.width_mm is None else DEEPEST * (self.width_mm - self.hole_diameter_mm) / 2

    def _factor(self, crack: Array) -> Array:
        z = 1 / (1 + 2 * crack / self.hole_diameter_mm)
        y = _two_cracks(z) if self.cracks == 2 else 0.7071 + z * (0.7548 + z * (0.3415 + z * (0.642 + 0.9196 * z)))
        return y if self.width_mm is None else y * _width_term(self, self.width_mm, crack, np.ones(()))

    def _net_factor(self, crack: Array) -> Array:
        return 1 / (1 - (self.hole_diameter_mm + self.cracks * crack) / (self.width_mm or np.inf))


@dataclass(frozen=True)
class CornerCrackAtHole(EllipticalCrack):
    """Newman and Raju's quarter-elliptical crack at the corner of an open hole.

    Crack sizes are a, along the bore; c, the ``half_length_mm``, lies along the face from the hole's edge. Each grows
    at the rate that its own K gives. It holds for 0.2 ≤ a/c ≤ 2, a up to the thickness, r + c up to a quarter of the
    width, and a hole radius r of 0.5 to 2 times the thickness. No load passes through a fastener.

    Parameters
    ----------
    thickness_mm, width_mm
        Of the whole plate [mm].
    hole_diameter_mm
        2r [mm].
    aspect_ratio
        a/c at the start of growth.
    cracks
        1, or 2 of equal size on opposite sides.

    Examples
    --------
    >>> CornerCrackAtHole(5, 100, 10).factor(1, angle_deg=[90, 0]).round(4)
    array([1.9872, 1.6277])
    """

    hole_diameter_mm: float
    _: KW_ONLY
    cracks: int = 1
    _longest_in_words: ClassVar[str] = "a quarter of the width less the hole's radius"

    def __post_init__(self) -> None:
        super().__post_init__()
        check_fields(self, hole_diameter_mm=positive)
        _check_hole(self, widest=0.5)
        if not 0.5 <= (slenderness := self.hole_diameter_mm / 2 / self.thickness_mm) <= 2:
            warn(
                ValidityWarning,
                f"The hole's radius is {slenderness:.3g} times the thickness, and the solution was fitted from 0.5 to "
                "2. Check that hole_diameter_mm is the diameter.",
            )

    def _depth_scale(self) -> float:
        return self.thickness_mm

    def _largest_axes(self) -> tuple[float, float]:
        return self.thickness_mm, self.width_mm / 4 - self.hole_diameter_mm / 2

    def _lost_area(self, a: Array, c: Array) -> Array:
        return self.hole_diameter_mm * self.thickness_mm + self.cracks * np.pi / 4 * a * c

    def _width_term(self, c: Array, s: Array) -> Array:
        return _width_term(self, self.width_mm, c, s)

    def _free_surface_terms(self, r: Array, s: Array, sin: Array, cos: Array) -> Array:
        c_over_radius = 2 * s * self.thickness_mm / r / self.hole_diameter_mm
        z = 1 / (1 + c_over_radius * np.cos(0.85 * np.arctan2(sin, cos)))
        g2 = _two_cracks(z) / (1 + 0.13 * z**2)
        g3 = np.where(r <= 1, 1 + 0.04 * r, 1.13 - 0.09 / r) * (1 + 0.1 * (1 - cos) ** 2) * (0.85 + 0.15 * s**0.25)
        g4 = 1 - 0.7 * (1 - s) * (r - 0.2) * np.maximum(1 - r, 0)
        area = s * c_over_radius
        one_crack = np.sqrt((4 / np.pi + area / 2) / (4 / np.pi + area)) if self.cracks == 1 else 1.0
        return np.asarray(surface_crack_terms(r, s, sin) * g2 * g3 * g4 * one_crack)


def _check_hole(geometry: CrackAtHole | CornerCrackAtHole, *, widest: float) -> None:
    object.__setattr__(
        geometry, "cracks", checks.one_of("cracks", checks.whole_number("cracks", geometry.cracks), (1, 2))
    )
    if geometry.width_mm is not None and geometry.hole_diameter_mm >= widest * geometry.width_mm:
        raise InputError(
            f"hole_diameter_mm must be below {widest * geometry.width_mm:g} mm in a plate {geometry.width_mm:g} mm "
            f"wide, but got {geometry.hole_diameter_mm:g}. width_mm is the whole width."
        )


def _two_cracks(z: Array) -> Array:
    return 1 + z * (0.358 + z * (1.425 + z * (-1.578 + 2.156 * z)))


def _width_term(geometry: CrackAtHole | CornerCrackAtHole, width: float, c: Array, s: Array) -> Array:
    diameter, n = geometry.hole_diameter_mm, geometry.cracks
    cracked = np.pi * (diameter + n * c) * np.sqrt(s) / (2 * width - 4 * c + 2 * n * c)
    return np.asarray(1 / np.sqrt(np.cos(np.pi * diameter / (2 * width)) * np.cos(cracked)))
