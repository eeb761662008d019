"""The fractal dimension of a surface or a profile."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np

from fatiguekit.core.checks import Array, one_of, whole_number
from fatiguekit.core.errors import InputError, ValidityWarning, warn
from fatiguekit.core.lazy import pd
from fatiguekit.core.progress import progress
from fatiguekit.core.result import Result
from fatiguekit.plotting.topography import plot_fractal_fit
from fatiguekit.topography import envelopes
from fatiguekit.topography.heights import extremes, round_off_um

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Method: TypeAlias = Literal["boxes", "dilation_erosion", "opening_closing", "variogram"]
Element: TypeAlias = Literal["square", "line"]

ENVELOPE_SCALES = (2, 4, 8, 16, 32, 64)
VARIOGRAM_SCALES = (1, 2, 4, 8)
_METHODS = {
    "boxes": ("enclosing boxes", envelopes.boxes),
    "dilation_erosion": ("dilation and erosion", envelopes.dilation_erosion),
    "opening_closing": ("opening and closing", envelopes.opening_closing),
    "variogram": ("variogram", envelopes.variogram),
}


@dataclass(frozen=True, eq=False, repr=False)
class FractalDimension(Result):
    """A fractal dimension, with the variant and the curve that it came from.

    Attributes
    ----------
    dimension : float
        3 - slope for a square element (2 to 3), and 2 - slope for a line (1 to 2).
    method, element : str
        The variant. Dimensions compare only within one variant and one range of scales.
    scales_um : numpy.ndarray
        The scales ε, along x [µm].
    thickness_um : numpy.ndarray
        At each scale, the enclosed volume per unit area; for the variogram, the RMS height difference [µm].
    slope, intercept : float
        Of the line ln thickness = intercept + slope ln ε.
    r_squared : float
        How straight the curve is. Well below 1, the surface is not fractal over these scales.
    """

    dimension: float
    method: Method
    element: Element
    scales_um: Array
    thickness_um: Array
    slope: float
    intercept: float
    r_squared: float

    @property
    def title(self) -> str:
        kind = "Areal" if self.element == "square" else "Profile"
        return f"{kind} fractal dimension {self.dimension:.3f} ({self._variant}), R² {self.r_squared:.4f}"

    @property
    def notes(self) -> tuple[str, ...]:
        return ("The estimators are biased: compare only dimensions of one method, element and range of scales.",)

    @property
    def _variant(self) -> str:
        return f"{_METHODS[self.method][0]}, {self.element}"

    def summary(self) -> pd.DataFrame:
        """The log-log curve: the thickness at each scale, measured and fitted."""
        columns = {"thickness_um": self.thickness_um, "fitted_um": self._fitted_um}
        return pd.DataFrame(columns, index=pd.Index(self.scales_um, name="scale_um"))

    @property
    def _fitted_um(self) -> Array:
        return np.exp(self.intercept + self.slope * np.log(self.scales_um))

    def plot(self, ax: Axes | None = None) -> Axes:
        """The curve and its fitted line on log axes."""
        label = f"{self._variant}: D = {self.dimension:.3f}"
        return plot_fractal_fit(self.scales_um, self.thickness_um, self._fitted_um, label=label, ax=ax)


def estimate_dimension(
    z: Array, step_um: float, method: Method, element: Element, scales_px: Sequence[int] | None
) -> FractalDimension:
    """Fit the power law of thickness on scale. A line element runs along the last axis of ``z``."""
    thickness_at = _METHODS[one_of("method", method, _METHODS)][1]
    axes = (0, 1) if one_of("element", element, ("square", "line")) == "square" else (1,)
    z = _trimmed(z)
    scales = _scales(scales_px, method, min(z.shape[axis] for axis in axes))
    thickness = np.array([thickness_at(z, scale, axes) for scale in progress(scales, "Enclosing")])
    if thickness.min() <= round_off_um(*extremes(z)):
        raise InputError(
            f"The surface is flat at a scale of {scales[np.argmin(thickness)]} pixels: the method {method!r} with a "
            f"{element} element finds no relief there, so there is no fractal dimension. If it is not flat, but "
            "smooth at that scale, pass larger scales_px=."
        )
    scales_um = step_um * np.array(scales, dtype=float)
    x, y = np.log(scales_um), np.log(thickness)
    slope, intercept = (float(value) for value in np.polyfit(x, y, 1))
    scatter = float(np.var(y - slope * x) / np.var(y)) if np.ptp(y) > 1e-12 else 0.0
    lowest = len(axes)
    dimension = lowest + 1 - slope
    if not lowest - 0.1 <= dimension <= lowest + 1.1:
        warn(
            ValidityWarning,
            f"The fractal dimension {dimension:.2f} is outside {lowest} to {lowest + 1}: the surface is not fractal "
            f"from {scales[0]} to {scales[-1]} pixels. Look at .plot(), and choose scales_px=.",
        )
    return FractalDimension(dimension, method, element, scales_um, thickness, slope, intercept, 1 - scatter)


def _trimmed(z: Array) -> Array:
    """Without the margin in which nothing was measured."""
    measured = ~np.isnan(z)
    rows, columns = np.flatnonzero(measured.any(axis=1)), np.flatnonzero(measured.any(axis=0))
    return z[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]


def _scales(scales_px: Sequence[int] | None, method: Method, side: int) -> list[int]:
    if scales_px is None:
        usual = VARIOGRAM_SCALES if method == "variogram" else ENVELOPE_SCALES
        if side < 4 * usual[2]:
            raise InputError(
                f"{side} points across are too few for a fractal dimension: the usual scales need {4 * usual[2]}. "
                "Pass smaller ones as scales_px=."
            )
        return [scale for scale in usual if 4 * scale <= side]
    scales = sorted({whole_number("scales_px", scale) for scale in np.asarray(scales_px, dtype=object).ravel()})
    if len(scales) < 2:
        raise InputError(f"scales_px needs at least two different scales, but got {scales}.")
    if 2 * scales[-1] >= side:
        raise InputError(f"scales_px reaches {scales[-1]}, but must stay below half of the {side} points across.")
    return scales
