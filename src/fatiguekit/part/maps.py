"""Where in a part the risk lies, and how large a defect each place may hold."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array
from fatiguekit.core.errors import InputError
from fatiguekit.core.files import write_whole
from fatiguekit.core.lazy import pd
from fatiguekit.core.result import Result
from fatiguekit.part.geometry.faces import outer_faces
from fatiguekit.part.mesh import Mesh
from fatiguekit.part.vtu import vtu_text
from fatiguekit.plotting.part import Scale, draw_part

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_QUANTITIES = ("risk_shares", "allowable_sqrt_area_um", "stress_amplitude")
_CONDITIONS = ("cycles", "load_factor", "failure_probability", "defect_failure_probability")
_SHOWN_RISK_RANGE, _SHOWN_SIZE_RANGE = 1e4, 10.0
_LISTED_ELEMENTS = 5


@dataclass(frozen=True, eq=False, repr=False)
class Maps(Result):
    """What ``Part.maps`` returns. Each array has a value for each element, in the order of ``mesh.cells``.

    Attributes
    ----------
    failure_probability
        Of the whole part, within ``cycles`` at ``load_factor``.
    risk_shares
        Each element's share of the risk, with its mirror images. They add up to 1, or are all 0 if there is no risk.
    allowable_sqrt_area_um
        The largest defect, anywhere in the element, with which no more than ``defect_failure_probability`` of parts
        fail. None if no model knows defects.
    stress_amplitude
        The element's largest amplitude [MPa] at this load, as the life model sees it: corrected for mean stress.
    """

    mesh: Mesh
    cycles: float
    load_factor: float
    failure_probability: float
    risk_shares: Array
    allowable_sqrt_area_um: Array | None
    stress_amplitude: Array
    defect_failure_probability: float = 0.5

    @property
    def title(self) -> str:
        return f"Maps of {len(self.risk_shares):,} elements at {self._conditions('risk_shares')}"

    def _conditions(self, quantity: str) -> str:
        share = f"{self.failure_probability:.2g} at best estimate"
        if quantity == "allowable_sqrt_area_um":
            share = f"{self.defect_failure_probability:g} with such a defect"
        return f"{self.cycles:,.0f} cycles and a load factor of {self.load_factor:.3g}: failure probability {share}"

    @property
    def _arrays(self) -> dict[str, Array]:
        return {name: getattr(self, name) for name in _QUANTITIES if getattr(self, name) is not None}

    def summary(self) -> pd.DataFrame:
        """The elements with the largest shares of the risk, and where they are."""
        elements = np.lexsort((-self.stress_amplitude, -self.risk_shares))[:_LISTED_ELEMENTS]
        x, y, z = np.array([self._nodes_mm(element).mean(axis=0) for element in elements]).T
        columns = {"x_mm": x, "y_mm": y, "z_mm": z} | {name: array[elements] for name, array in self._arrays.items()}
        return pd.DataFrame(columns, index=pd.Index(elements, name="element"))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a .vtu file for ParaView. It adds ``risk_share_per_mm3``, which does not depend on an element's size.

        An allowable size without limit is written as NaN, which viewers leave out of their colour scale.
        """
        if not os.fspath(path).lower().endswith(".vtu"):
            raise InputError(f"Maps are saved as VTU, so the name must end in .vtu, but got {os.fspath(path)!r}.")
        fields = {name: np.where(np.isinf(array), np.nan, array) for name, array in self._arrays.items()}
        fields["risk_share_per_mm3"] = self.risk_shares / self.mesh.element_volumes_mm3
        conditions = {name: getattr(self, name) for name in _CONDITIONS}
        write_whole(path, vtu_text(self.mesh, fields, conditions))

    def plot(
        self,
        ax: Axes | None = None,
        *,
        quantity: Literal["risk_shares", "allowable_sqrt_area_um", "stress_amplitude"] = "risk_shares",
        view: ArrayLike | None = None,
    ) -> Axes:
        """Draw the mesh in the colours of one map, beside a close-up of its worst element.

        ``view`` is the direction from the part to the eye, such as (1, 1, 2). By default it shows the worst element.
        """
        if checks.one_of("quantity", quantity, _QUANTITIES) not in self._arrays:
            raise InputError("There are no allowable defect sizes, because none of the part's models knows defects.")
        eye = None if view is None else checks.finite.array("view", view)
        if eye is not None and (eye.shape != (3,) or not eye.any()):
            raise InputError(f"view must be a direction of three numbers, such as (1, 1, 2), but got {view!r}.")
        values, scale = self._scaled(quantity)
        badness = values if scale.worst > scale.harmless else -values
        worst = int(np.lexsort((self.stress_amplitude, badness))[-1])
        faces = outer_faces(self.mesh)
        title = f"At {self._conditions(quantity)}"
        if worst not in faces.element:
            title += "\nThe worst element is inside the part: save the maps, and cut them open in ParaView"
        return draw_part(
            ax,
            faces.grid_mm,
            values[faces.element],
            scale=scale,
            critical_mm=self._nodes_mm(worst),
            title=title,
            view=eye,
        )

    def _scaled(self, quantity: str) -> tuple[Array, Scale]:
        values = self._arrays[quantity]
        usable = values[np.isfinite(values) & (values > 0)]
        least, most = (usable.min(), usable.max()) if usable.size else (1.0, 1.0)
        if quantity == "risk_shares":
            return 100 * values, Scale("Element's share of the risk [%]", 100 * most / _SHOWN_RISK_RANGE, 100 * most)
        if quantity == "allowable_sqrt_area_um":
            # Sizes end at the final crack. Where that is all that limits them, the part stays grey.
            harmless = min(least * _SHOWN_SIZE_RANGE, 0.999 * most)
            return values, Scale("Allowable defect, √area [µm]", max(harmless, 1.1 * least), least)
        return values, Scale("Equivalent stress amplitude [MPa]", most / 10, most, log=False)

    def _nodes_mm(self, element: int) -> Array:
        _, nodes, first, _ = [block for block in self.mesh._blocks() if block[2] <= element][-1]
        return np.asarray(self.mesh.points_mm[nodes[element - first]])
