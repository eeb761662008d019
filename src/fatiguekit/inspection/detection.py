"""The probability that an inspection finds a flaw, against the flaw's size."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Floats, as_result, check_fields, positive
from fatiguekit.core.errors import ValidityWarning, warn
from fatiguekit.core.lazy import special
from fatiguekit.plotting import inspection as figures

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Link: TypeAlias = Literal["probit", "logit"]
LINKS = ("probit", "logit")
_FINEST_UM = 5.0


def log_share(z: ArrayLike, link: Link) -> Array:
    """ln of the link's distribution function. Both are symmetric, so -z gives that of a miss."""
    z = np.asarray(z, dtype=np.float64)
    return np.asarray(special.log_ndtr(z) if link == "probit" else -np.logaddexp(0.0, -z))


def standard_score(share: ArrayLike, link: Link) -> Array:
    """The z at which the link's distribution function has this value."""
    share = np.asarray(share, dtype=np.float64)
    return np.asarray(special.ndtri(share) if link == "probit" else special.logit(share))


@dataclass(frozen=True)
class Detection:
    """A probability of detection (POD) curve: POD = Φ(z), with z = ln(size / median) / ln_std.

    Size is whatever the curve was measured against: √area for the defect models, and the crack size of the geometry
    for a growing crack. The curve reaches 1, so it leaves out misses that have nothing to do with size.

    Parameters
    ----------
    median_um
        The size that is found half of the time [µm].
    ln_std
        The curve's width in ln size.
    link
        "logit" takes 1 / (1 + exp(-z)) in place of Φ(z). ``ln_std`` is then the logistic scale.
    log_size
        False takes z = (size / median - 1) / ln_std, a curve in plain size of width ``ln_std × median_um``.

    Examples
    --------
    >>> scan = Detection(200, 0.3)
    >>> scan.probability(200), round(scan.size_um(0.9), 1)
    (0.5, 293.8)
    """

    median_um: float
    ln_std: float
    _: KW_ONLY
    link: Link = "probit"
    log_size: bool = True

    def __post_init__(self) -> None:
        check_fields(self, median_um=positive, ln_std=positive)
        checks.one_of("link", self.link, LINKS)
        object.__setattr__(self, "log_size", checks.flag("log_size", self.log_size))
        if self.median_um < _FINEST_UM:
            warn(
                ValidityWarning,
                f"This curve finds half of the flaws at {self.median_um:.3g} µm, finer than usual inspections. If its "
                "sizes are in mm, multiply them by 1000.",
            )

    def probability(self, size_um: ArrayLike) -> Floats:
        """That a flaw of this size [µm] is found."""
        return as_result(np.exp(log_share(self._score(size_um), self.link)))

    def miss_probability(self, size_um: ArrayLike) -> Floats:
        """That a flaw of this size [µm] is missed. Unlike 1 - ``probability``, it keeps its digits for large flaws."""
        return as_result(np.exp(self._log_miss(size_um)))

    def size_um(self, probability: ArrayLike = 0.9) -> Floats:
        """The smallest size [µm] that is found with this probability."""
        reach = self.ln_std * standard_score(checks.probability.array("probability", probability), self.link)
        return as_result(self.median_um * (np.exp(reach) if self.log_size else np.maximum(1 + reach, 0.0)))

    def plot(self, ax: Axes | None = None, *, label: str | None = None) -> Axes:
        """The probability of detection against size, with the size at 90 % marked."""
        sizes = np.asarray(self.size_um(special.ndtr(np.linspace(-2.8, 2.8, 200))))
        curve, marked = np.asarray(self.probability(sizes)), ("a90", float(self.size_um(0.9)))
        return figures.detection_curve(sizes, curve, log_size=self.log_size, marked=marked, ax=ax, label=label)

    def _log_miss(self, size_um: ArrayLike) -> Array:
        return log_share(-self._score(size_um), self.link)

    def _score(self, size_um: ArrayLike) -> Array:
        relative = checks.non_negative_or_infinite.array("size_um", size_um) / self.median_um
        with np.errstate(divide="ignore"):
            return np.asarray((np.log(relative) if self.log_size else relative - 1) / self.ln_std)
