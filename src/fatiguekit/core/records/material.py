"""Material properties."""

from dataclasses import KW_ONLY, dataclass, fields

from fatiguekit.core.checks import Rule, check_fields, load_ratio, negative, positive, warn_if_not_mpa
from fatiguekit.core.errors import InputError
from fatiguekit.core.loading import KRange, check_k_range

_poisson = Rule("between -1 and 0.5", lambda x: (x > -1) & (x <= 0.5))
_AT_A_STRESS_RATIO = ("fatigue_limit", "plain_fatigue_limit", "delta_k_threshold")


@dataclass(frozen=True, repr=False)
class Material:
    """What is known of a material. Every property is optional; a model names the ones that it lacks.

    Parameters
    ----------
    youngs_modulus, yield_strength, tensile_strength
        [MPa].
    hardness_hv
        Vickers hardness.
    fatigue_limit
        Amplitude measured on the material as it is, with its defects [MPa].
    plain_fatigue_limit
        Amplitude that it would bear without defects [MPa].
    delta_k_threshold
        Threshold of long cracks [MPa√m].
    stress_ratio, k_range
        The load ratio at which those three hold, and below R = 0 whether the threshold is the "full" range or its
        "tensile" part.
    strength_coefficient, strength_exponent, ductility_coefficient, ductility_exponent
        σf' [MPa], b, εf' and c of the strain-life curve.
    cyclic_strength_coefficient, cyclic_hardening_exponent
        K' [MPa] and n' of the cyclic stress-strain curve.

    Examples
    --------
    >>> Material("KMN-I", youngs_modulus=205_000, hardness_hv=335)
    Material('KMN-I', youngs_modulus=205000.0, hardness_hv=335.0)
    """

    name: str = ""
    _: KW_ONLY
    youngs_modulus: float | None = None
    poisson_ratio: float | None = None
    yield_strength: float | None = None
    tensile_strength: float | None = None
    hardness_hv: float | None = None
    grain_size_um: float | None = None
    fatigue_limit: float | None = None
    plain_fatigue_limit: float | None = None
    delta_k_threshold: float | None = None
    stress_ratio: float | None = None
    k_range: KRange | None = None
    strength_coefficient: float | None = None
    strength_exponent: float | None = None
    ductility_coefficient: float | None = None
    ductility_exponent: float | None = None
    cyclic_strength_coefficient: float | None = None
    cyclic_hardening_exponent: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", str(self.name))
        rules = {field.name: positive for field in fields(self) if field.name not in ("name", "k_range")}
        rules.update(
            poisson_ratio=_poisson, stress_ratio=load_ratio, strength_exponent=negative, ductility_exponent=negative
        )
        check_fields(self, **rules)
        if self.youngs_modulus is not None:
            warn_if_not_mpa("youngs_modulus", self.youngs_modulus)
        if self.yield_strength and self.tensile_strength and self.yield_strength > self.tensile_strength:
            raise InputError(
                f"yield_strength ({self.yield_strength:g} MPa) is above tensile_strength "
                f"({self.tensile_strength:g} MPa). Are they swapped?"
            )
        given = [name for name in _AT_A_STRESS_RATIO if getattr(self, name) is not None]
        if given and self.stress_ratio is None:
            raise InputError(f"{given[0]} holds at one load ratio only: give the Material its stress_ratio too.")
        check_k_range(self.k_range, (self.stress_ratio or 0.0) if self.delta_k_threshold else 0.0)

    def require(self, *properties: str) -> tuple[float, ...]:
        """The values of these properties, or an error that names all the missing ones."""
        missing = [name for name in properties if getattr(self, name) is None]
        if missing:
            whose = f"Material {self.name!r}" if self.name else "The material"
            raise InputError(
                f"{whose} has no {' and no '.join(missing)}. "
                f"Give {'it' if len(missing) == 1 else 'them'} as Material(..., {'=..., '.join(missing)}=...)."
            )
        return tuple(getattr(self, name) for name in properties)

    def __repr__(self) -> str:
        known = [f"{name}={value!r}" for name, value in vars(self).items() if name != "name" and value is not None]
        return f"Material({', '.join([repr(self.name), *known])})"


def as_material(material: object) -> Material:
    """The argument of a ``from_material``, which is None for a campaign that was read without one."""
    if not isinstance(material, Material):
        raise InputError(f"material must be a Material, such as Material('steel', ...), but got {material!r}.")
    return material
