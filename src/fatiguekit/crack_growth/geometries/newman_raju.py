"""Newman and Raju's elliptical cracks in a plate in tension."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Floats, as_result, check_fields, positive
from fatiguekit.core.errors import InputError
from fatiguekit.crack_growth.geometries.interface import ROUNDING, Geometry

FLATTEST, TALLEST = 0.2, 2.0
_aspect = checks.Rule(
    f"from {FLATTEST:g} to {TALLEST:g} (depth over half length)",
    lambda x: (x >= FLATTEST * (1 - ROUNDING)) & (x <= TALLEST * (1 + ROUNDING)),
)


@dataclass(frozen=True)
class EllipticalCrack(Geometry):
    """A crack with semi-axes a, through the thickness, and c, along the width."""

    thickness_mm: float
    width_mm: float
    _: KW_ONLY
    aspect_ratio: float = 1.0
    _unused_methods: ClassVar[tuple[str, ...]] = ("factor", "delta_k", "net_stress_factor")
    _longest_in_words: ClassVar[str] = "a quarter of the width"

    def __post_init__(self) -> None:
        check_fields(self, thickness_mm=positive, width_mm=positive, aspect_ratio=_aspect)

    @property
    def crack_limits_mm(self) -> tuple[float, float]:
        return 0.0, self._largest_axes()[0]

    def factor(
        self, crack_mm: ArrayLike, *, half_length_mm: ArrayLike | None = None, angle_deg: ArrayLike = 90.0
    ) -> Floats:
        """Y in K = Y σ √(πa), at a point of the crack front.

        Parameters
        ----------
        crack_mm, half_length_mm
            a and c [mm]. Without c, the crack has this geometry's ``aspect_ratio``.
        angle_deg
            The ellipse's parametric angle: 90 at the end of a, and 0 at the end of c.
        """
        a = self._checked_size("crack_mm", crack_mm)
        c = a / self.aspect_ratio if half_length_mm is None else positive.array("half_length_mm", half_length_mm)
        angle = np.radians(checks.finite.array("angle_deg", angle_deg, unit="degree"))
        checks.common_shape(crack_mm=a, half_length_mm=c, angle_deg=angle)
        self._check_half_length(c)
        r = _aspect.array("the aspect ratio", self.aspect_ratio if half_length_mm is None else a / c)
        return as_result(self._front_factor(a, r, np.abs(np.sin(angle)), np.abs(np.cos(angle))))

    def delta_k(
        self,
        crack_mm: ArrayLike,
        *,
        stress_range: ArrayLike | None = None,
        force_range_kn: ArrayLike | None = None,
        half_length_mm: ArrayLike | None = None,
        angle_deg: ArrayLike = 90.0,
    ) -> Floats:
        """Kmax - Kmin [MPa√m] under a stress range [MPa], at the point of the front that ``factor`` describes."""
        load = self._checked_load(stress_range, force_range_kn)
        y = np.asarray(self.factor(crack_mm, half_length_mm=half_length_mm, angle_deg=angle_deg))
        checks.common_shape(crack_mm=y, stress_range=load)
        return as_result(y * load * np.sqrt(np.pi / 1000 * checks.as_floats("crack_mm", crack_mm)))

    def _is_users(self, method: str) -> bool:
        return getattr(type(self), method) is not getattr(EllipticalCrack, method)

    def _check_half_length(self, c: Array) -> None:
        longest = self._largest_axes()[1]
        too_long = c > longest * (1 + ROUNDING)
        if too_long.any():
            raise InputError(
                f"The crack's half length must be at most {self._longest_in_words}, {longest:g} mm, but is "
                f"{checks.first_of(c, too_long)}. Check width_mm and aspect_ratio."
            )

    def _largest_axes(self) -> tuple[float, float]:
        return 0.8 * self._depth_scale(), self.width_mm / 4

    def _turning_points(self) -> Array:
        deepest, longest = self._largest_axes()
        return np.array([min(deepest, longest * self.aspect_ratio)])

    def _unit_k(self, crack: Array) -> Array:
        """The larger of the two tips' K, for a crack that keeps its shape."""
        return np.asarray(self._unit_k_at_tips(crack, np.asarray(self.aspect_ratio)).max(axis=0))

    def _unit_k_at_tips(self, a: Array, r: Array) -> Array:
        """K under unit stress at the end of a and at the end of c, along a new first axis."""
        sin = np.array([1.0, 0.0]).reshape(2, *[1] * np.ndim(a))
        return self._front_factor(a, r, sin, 1 - sin) * np.sqrt(np.pi / 1000 * a)

    def _front_factor(self, a: Array, r: Array, sin: Array, cos: Array) -> Array:
        s = a / self._depth_scale()
        shape = 1 + 1.464 * np.minimum(r, 1 / r) ** 1.65
        along_front = (((r * cos) ** 2 + sin**2) / np.maximum(r, 1) ** 2) ** 0.25
        surfaces = self._free_surface_terms(r, s, sin, cos) * self._width_term(a / r, s)
        return np.asarray(surfaces * along_front / np.sqrt(shape))

    def _width_term(self, c: Array, s: Array) -> Array:
        return np.asarray(1 / np.sqrt(np.cos(np.pi * c / self.width_mm * np.sqrt(s))))

    def _net_factor(self, crack: Array) -> Array:
        return self._net_factor_of(crack, crack / self.aspect_ratio)

    def _unit_net_stress(self, crack: Array) -> Array:
        return self._net_factor(crack)

    def _net_factor_of(self, a: Array, c: Array) -> Array:
        section = self.thickness_mm * self.width_mm
        return section / np.maximum(section - self._lost_area(a, c), 1e-9 * section)

    def _lost_area(self, a: Array, c: Array) -> Array:
        raise NotImplementedError

    def _depth_scale(self) -> float:
        raise NotImplementedError

    def _free_surface_terms(self, r: Array, s: Array, sin: Array, cos: Array) -> Array:
        """(M1 + M2 s² + M3 s⁴) g, with r = a/c and s = a/t."""
        raise NotImplementedError


@dataclass(frozen=True)
class CornerCrack(EllipticalCrack):
    """Newman and Raju's quarter-elliptical crack at a corner of a plate in tension.

    Crack sizes are a, along the thickness; c, the ``half_length_mm``, lies along the width. Each grows at the rate
    that its own K gives. It holds for 0.2 ≤ a/c ≤ 2, a up to the thickness, and c up to half the width.

    Parameters
    ----------
    thickness_mm, width_mm
        Of the whole plate [mm].
    aspect_ratio
        a/c at the start of growth.

    Examples
    --------
    >>> CornerCrack(10, 20).factor(2, angle_deg=[90, 0]).round(4)
    array([0.7426, 0.7494])
    """

    _longest_in_words: ClassVar[str] = "half the width"

    def _depth_scale(self) -> float:
        return self.thickness_mm

    def _largest_axes(self) -> tuple[float, float]:
        return self.thickness_mm, self.width_mm / 2

    def _lost_area(self, a: Array, c: Array) -> Array:
        return np.pi / 4 * a * c

    def _width_term(self, c: Array, s: Array) -> Array:
        x = c / self.width_mm * np.sqrt(s)
        return np.asarray(1 + x * (-0.2 + x * (9.4 + x * (-19.4 + 27.1 * x))))

    def _free_surface_terms(self, r: Array, s: Array, sin: Array, cos: Array) -> Array:
        flat = r <= 1
        m1 = np.where(flat, 1.08 - 0.03 * r, (1.08 - 0.03 / r) / np.sqrt(r))
        m2 = np.where(flat, -0.44 + 1.06 / (0.3 + r), 0.375 / r**2)
        m3 = np.where(flat, -0.5 + 0.25 * r + 14.8 * np.abs(1 - r) ** 15, -0.25 / r**2)
        q = s / np.maximum(r, 1)
        g1, g2 = 1 + (0.08 + 0.4 * q**2) * (1 - sin) ** 3, 1 + (0.08 + 0.15 * q**2) * (1 - cos) ** 3
        return np.asarray((m1 + m2 * s**2 + m3 * s**4) * g1 * g2)


@dataclass(frozen=True)
class SurfaceCrack(EllipticalCrack):
    """Newman and Raju's half-elliptical surface crack, of depth a and length 2c, in a plate in tension.

    Crack sizes are the depth. Depth and length each grow at the rate that their own K gives, so the shape changes.
    It holds for 0.2 ≤ a/c ≤ 2, a up to 0.8 of the thickness, and 2c up to half the width.

    Parameters
    ----------
    thickness_mm, width_mm
        Of the whole plate [mm].
    aspect_ratio
        a/c at the start of growth.

    Examples
    --------
    >>> round(SurfaceCrack(10, 100).factor(5, half_length_mm=10), 5)
    1.04076
    """

    def _depth_scale(self) -> float:
        return self.thickness_mm

    def _lost_area(self, a: Array, c: Array) -> Array:
        return np.pi / 2 * a * c

    def _free_surface_terms(self, r: Array, s: Array, sin: Array, cos: Array) -> Array:
        return surface_crack_terms(r, s, sin)


def surface_crack_terms(r: Array, s: Array, sin: Array) -> Array:
    """(M1 + M2 s² + M3 s⁴) g of the surface crack, with r = a/c and s = a/t."""
    flat = r <= 1
    m1 = np.where(flat, 1.13 - 0.09 * r, (1 + 0.04 / r) / np.sqrt(r))
    m2 = np.where(flat, -0.54 + 0.89 / (0.2 + r), 0.2 / r**4)
    m3 = np.where(flat, 0.5 - 1 / (0.65 + r) + 14 * (1 - r) ** 24, -0.11 / r**4)
    g = 1 + (0.1 + 0.35 * s**2 / np.maximum(r, 1)) * (1 - sin) ** 2
    return np.asarray((m1 + m2 * s**2 + m3 * s**4) * g)


@dataclass(frozen=True)
class EmbeddedCrack(EllipticalCrack):
    """Newman and Raju's elliptical crack, 2a by 2c, in the middle of a plate in tension.

    Crack sizes are a, the semi-axis through the thickness. Each axis grows at the rate that its own K gives.
    It holds for 0.2 ≤ a/c ≤ 2, 2a up to 0.8 of the thickness, and 2c up to half the width.

    Parameters
    ----------
    thickness_mm, width_mm
        Of the whole plate [mm].
    aspect_ratio
        a/c at the start of growth.

    Examples
    --------
    >>> round(EmbeddedCrack(20, 100).factor(5, half_length_mm=10), 6)
    0.884625
    """

    def _depth_scale(self) -> float:
        return self.thickness_mm / 2

    def _lost_area(self, a: Array, c: Array) -> Array:
        return np.pi * a * c

    def _free_surface_terms(self, r: Array, s: Array, sin: Array, cos: Array) -> Array:
        m1, m2, m3 = np.minimum(1, 1 / np.sqrt(r)), 0.05 / (0.11 + r**1.5), 0.29 / (0.23 + r**1.5)
        g = 1 - s**4 * np.sqrt(2.6 - 2 * s) / (1 + 4 * r) * cos
        return np.asarray((m1 + m2 * s**2 + m3 * s**4) * g)
