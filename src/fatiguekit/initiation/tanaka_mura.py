"""Tanaka and Mura's life to crack initiation."""

from __future__ import annotations

import math
from dataclasses import KW_ONLY, dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Floats, as_result, check_fields, positive
from fatiguekit.core.errors import InputError
from fatiguekit.core.life_model import LifeModel
from fatiguekit.core.loading import check_same_ratio
from fatiguekit.core.records.material import Material, as_material

_OCTAHEDRAL = math.sqrt(2) / 3


@dataclass(frozen=True)
class TanakaMura(LifeModel):
    """Cycles to start a crack, N = A Ws / (Δτ - 2 τf)², and infinite at or below the fatigue limit.

    The local shear range is Δτ = k Δσ = 2 k σa, and the friction stress is τf = k σw. Build it with ``inclusion``,
    ``slip_band`` or ``grain_boundary``, which work out A. It has no scatter, and is meant for lives above about 1e6
    cycles: below that, Wang et al. found it longer than their tests.

    Parameters
    ----------
    site_factor
        A [MPa/µm].
    fracture_energy
        Ws [J/m²]. Published values are empirical, and far above a surface energy: see ``fit_fracture_energy``.
    fatigue_limit
        σw, an amplitude [MPa]. For a known friction stress, give τf / k.
    stress_ratio
        At which that limit holds.
    shear_factor
        k: by default √2/3, the octahedral shear of a uniaxial stress. A Schmid factor may be used instead.

    References
    ----------
    Tanaka and Mura, as cited in Wang et al. 2021, Eqs. 8 to 14, doi 10.3390/coatings11101244.

    Examples
    --------
    >>> steel = Material("KMN-I", youngs_modulus=205_000, poisson_ratio=0.3)
    >>> model = TanakaMura.inclusion(steel, fracture_energy=3.8e5, fatigue_limit=565, inclusion_um=4)
    >>> f"{model.life(600):.4g}"
    '1.376e+07'
    """

    site_factor: float
    fracture_energy: float
    fatigue_limit: float
    _: KW_ONLY
    stress_ratio: float = -1.0
    shear_factor: float = _OCTAHEDRAL

    def __post_init__(self) -> None:
        object.__setattr__(self, "site_factor", positive.number("site_factor", self.site_factor, unit="MPa/micrometer"))
        check_fields(
            self,
            fracture_energy=positive,
            fatigue_limit=positive,
            stress_ratio=checks.load_ratio,
            shear_factor=positive,
        )

    @classmethod
    def inclusion(
        cls,
        material: Material,
        *,
        fracture_energy: float,
        fatigue_limit: float | None = None,
        inclusion_um: float,
        inclusion_shear_modulus: float | None = None,
        slip_aspect_ratio: float = 1.0,
        stress_ratio: float | None = None,
        shear_factor: float = _OCTAHEDRAL,
    ) -> Self:
        """A crack at an inclusion: A = 4 G (G + Gi) h² / (Gi (h + l)² a0).

        The defaults, Gi = G and h = l, give Wang's simplified N = 9 G Ws / ((Δσ - Δσw)² a0).

        Parameters
        ----------
        material
            With ``youngs_modulus`` and ``poisson_ratio``, which give G.
        fracture_energy, fatigue_limit, stress_ratio, shear_factor
            As for the class. Without a limit, the material's is used, at its stress ratio. Otherwise R is -1 unless
            given.
        inclusion_um
            a0 [µm].
        inclusion_shear_modulus
            Gi [MPa].
        slip_aspect_ratio
            h / l, the half width over the half length of the elliptical slip band.
        """
        matrix = _shear_modulus(material)
        particle = matrix
        if inclusion_shear_modulus is not None:
            particle = positive.number("inclusion_shear_modulus", inclusion_shear_modulus)
            checks.warn_if_not_mpa("inclusion_shear_modulus", particle)
        aspect = positive.number("slip_aspect_ratio", slip_aspect_ratio)
        size = positive.number("inclusion_um", inclusion_um)
        factor = 4 * matrix * (matrix + particle) / particle * (aspect / (aspect + 1)) ** 2 / size
        return cls._at_site(factor, material, fracture_energy, fatigue_limit, stress_ratio, shear_factor)

    @classmethod
    def slip_band(
        cls,
        material: Material,
        *,
        fracture_energy: float,
        fatigue_limit: float | None = None,
        slip_half_length_um: float | None = None,
        stress_ratio: float | None = None,
        shear_factor: float = _OCTAHEDRAL,
    ) -> Self:
        """A crack along a slip band: A = 4 G / (π (1 - ν) l), so that N = 18 G Ws / ((Δσ - Δσw)² π (1 - ν) l).

        ``slip_half_length_um`` is l [µm], by default half the material's grain size. The rest is as for ``inclusion``.
        """
        modulus, (poisson,) = _shear_modulus(material), material.require("poisson_ratio")
        factor = 4 * modulus / (math.pi * (1 - poisson) * _half_length(material, slip_half_length_um))
        return cls._at_site(factor, material, fracture_energy, fatigue_limit, stress_ratio, shear_factor)

    @classmethod
    def grain_boundary(
        cls,
        material: Material,
        *,
        fracture_energy: float,
        fatigue_limit: float | None = None,
        slip_half_length_um: float | None = None,
        stress_ratio: float | None = None,
        shear_factor: float = _OCTAHEDRAL,
    ) -> Self:
        """A crack along a grain boundary: A = 2 G / l. Arguments are as for ``slip_band``."""
        factor = 2 * _shear_modulus(material) / _half_length(material, slip_half_length_um)
        return cls._at_site(factor, material, fracture_energy, fatigue_limit, stress_ratio, shear_factor)

    @classmethod
    def _at_site(
        cls, factor: float, material: Material, energy: float, limit: float | None, ratio: float | None, shear: float
    ) -> Self:
        if limit is None:
            limit, own_ratio = material.require("fatigue_limit", "stress_ratio")
            if ratio is not None:
                given = checks.load_ratio.number("stress_ratio", ratio)
                check_same_ratio(**{"the material's fatigue limit": own_ratio, "the model": given})
            ratio = own_ratio
        return cls(factor, energy, limit, stress_ratio=-1.0 if ratio is None else ratio, shear_factor=shear)

    @property
    def has_scatter(self) -> bool:
        return False

    @property
    def friction_stress(self) -> float:
        """τf [MPa]."""
        return self.shear_factor * self.fatigue_limit

    def shear_life(self, shear_stress_range: ArrayLike) -> Floats:
        """Cycles to initiation under a local range of shear stress Δτ [MPa]."""
        shear = checks.non_negative.array("shear_stress_range", shear_stress_range)
        return as_result(self._cycles(shear - 2 * self.friction_stress))

    def _cycles(self, excess_shear: Array) -> Array:
        # 1 J/m² is 1 MPa µm, so the units cancel.
        with np.errstate(divide="ignore", over="ignore"):
            return np.asarray(self.site_factor * self.fracture_energy / np.maximum(excess_shear, 0) ** 2)

    def _life(self, stress: Array, share: Array) -> Array:
        return self._cycles(2 * self.shear_factor * (stress - self.fatigue_limit))

    def _strength(self, cycles: Array, share: Array) -> Array:
        excess_shear = (self.site_factor * self.fracture_energy / cycles) ** 0.5
        return self.fatigue_limit + excess_shear / (2 * self.shear_factor)


def _shear_modulus(material: Material) -> float:
    youngs_modulus, poisson = as_material(material).require("youngs_modulus", "poisson_ratio")
    return youngs_modulus / (2 * (1 + poisson))


def _half_length(material: Material, given: float | None) -> float:
    if given is not None:
        return positive.number("slip_half_length_um", given)
    if material.grain_size_um is None:
        raise InputError("Give slip_half_length_um, or give the Material a grain_size_um, of which half is used.")
    return material.grain_size_um / 2
