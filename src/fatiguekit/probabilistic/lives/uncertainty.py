"""What a fit leaves open about a defect model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Floats
from fatiguekit.core.errors import FitError, InputError

NAMES = ("life", "exponent", "life_std", "strength_std", "threshold", "plain_limit", "loc", "scale")


@dataclass(frozen=True, eq=False, repr=False)
class Uncertainty:
    """Equally plausible true parameters, as steps from a fitted model's own. Fits make it, and bounds use it.

    Parameters
    ----------
    names
        Of the columns. "exponent" is added to m, and "loc" to the Gumbel's location in units of its scale. The others
        are natural logarithms of factors: on "life", the two scatters "life_std" and "strength_std", El-Haddad's
        "threshold" and "plain_limit", and the Gumbel's "scale".
    draws
        A row for each set of parameters.
    scale_um
        That of the fitted Gumbel. In a model that is given another population, "loc" and "scale" no longer apply.
    lack
        Why there are no draws, if the tests were too few. Bounds and predictions are then refused.
    """

    names: Sequence[str]
    draws: Array
    _: KW_ONLY
    scale_um: float | None = None
    lack: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "names", tuple(checks.one_of("names", name, NAMES) for name in self.names))
        object.__setattr__(self, "draws", checks.finite.array("draws", self.draws))
        checks.check_fields(self, scale_um=checks.positive)
        if self.draws.shape[1:] != (len(self.names),) or not len(self.draws):
            raise InputError(f"draws must have a column for each of the {len(self.names)} names, and rows.")

    @classmethod
    def _lacking(cls, reason: str) -> Uncertainty:
        """That of a fit whose tests cannot say how uncertain it is."""
        return cls((), np.zeros((1, 0)), lack=reason)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Uncertainty):
            return NotImplemented
        same = (self.names, self.scale_um, self.lack) == (other.names, other.scale_um, other.lack)
        return same and np.array_equal(self.draws, other.draws)

    def __hash__(self) -> int:
        return hash(self.names)

    def __repr__(self) -> str:
        if self.lack:
            return f"Uncertainty(no draws: {self.lack})"
        return f"Uncertainty({len(self.draws)} draws of {', '.join(self.names)})"

    @property
    def _refusal(self) -> str:
        return f"These tests give no confidence bound and no predictive distribution. {self.lack} Add tests."

    def _check(self) -> None:
        if self.lack:
            raise FitError(self._refusal)

    def _step(self, name: str, axes: int) -> Floats:
        """One column, followed by so many more axes; zero for a parameter that is known."""
        return self.draws[:, self.names.index(name)].reshape(-1, *[1] * axes) if name in self.names else 0.0


CERTAIN = Uncertainty((), np.zeros((1, 0)))
