"""What is believed of an S-N curve before any test."""

from __future__ import annotations

from dataclasses import dataclass, fields

from fatiguekit.core import checks
from fatiguekit.core.errors import InputError

_LOGNORMAL = ("slope", "log10_life_std")


@dataclass(frozen=True, kw_only=True)
class CurvePriors:
    """The weak priors of ``fit_equivalent_stress``. Each is a pair, or None to switch it off.

    The prior of the shape is fixed: Basquin's line is as likely as all other shapes together.
    The level of the curve, the groups' factors and the covariates have none: they come from the tests alone.

    Parameters
    ----------
    slope
        Lognormal, as (median, deviation of ln): k at the mean log life of the failures. By default 95 % lies
        between 1.7 and 38.
    log10_life_std
        Lognormal: the scatter of log10 life there. By default 95 % lies between 0.05 and 1.2.
    walker_exponent
        Normal, as (mean, deviation): γ. The default is centred on Smith, Watson and Topper's 0.5.
    size_exponent
        Normal: ρ. The default covers Murakami's 1/6, and the 1/2 of a long crack.

    Examples
    --------
    >>> welds = CurvePriors(slope=(3, 0.2), walker_exponent=None)
    """

    slope: tuple[float, float] | None = (8.0, 0.8)
    log10_life_std: tuple[float, float] | None = (0.25, 0.8)
    walker_exponent: tuple[float, float] | None = (0.5, 0.2)
    size_exponent: tuple[float, float] | None = (0.25, 0.15)

    def __post_init__(self) -> None:
        for name in (field.name for field in fields(self)):
            if (given := getattr(self, name)) is None:
                continue
            pair = (checks.positive if name in _LOGNORMAL else checks.finite).array(name, given)
            if pair.shape != (2,) or pair[1] <= 0:
                raise InputError(f"The prior of {name} must be (centre, a positive deviation) or None, not {given!r}.")
            object.__setattr__(self, name, tuple(pair.tolist()))


WEAK = CurvePriors()
NO_PRIORS = CurvePriors(slope=None, log10_life_std=None, walker_exponent=None, size_exponent=None)
