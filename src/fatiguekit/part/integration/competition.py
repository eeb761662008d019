"""The models that compete in a part, each on the points of its region."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from fatiguekit.core.checks import Array
from fatiguekit.part.arguments import Model
from fatiguekit.part.integration.adaptive import Density, Integration
from fatiguekit.part.integration.regions import Surface, Volume
from fatiguekit.part.loading import Loading
from fatiguekit.probabilistic.lives.defect_model import Cloud

# Before any question, the points are made to follow this gentle power of the stress, to this tolerance.
_FIRST_POWER, _FIRST_TOLERANCE = 6, 0.01


class Competition:
    """``factors`` has a row for each model: the factors on stress and on life that stand for its other scatter."""

    def __init__(
        self, models: Sequence[Model], loadings: Sequence[Loading], volume: Volume, surface: Surface, multiple: int
    ) -> None:
        self.models, self.loadings, self.multiple, self.elements = models, loadings, multiple, len(volume.element)
        by_area = {kind: Integration(surface if kind else volume) for kind in {model._by_area for model in models}}
        self.integrations = [by_area[model._by_area] for model in models]
        self._last: tuple[float, list[Cloud]] | None = None
        peak = volume.planes[:2].max()
        for integration in by_area.values():
            integration.refine(lambda planes, _: (planes[:2].max(axis=0) / peak) ** _FIRST_POWER, _FIRST_TOLERANCE)

    @property
    def error(self) -> float:
        """The largest relative error that the last refinement left."""
        return max(integration.error for integration in self.integrations)

    def clouds(self, load_factor: float) -> list[Cloud]:
        """The same list comes back until the load factor or the points change."""
        if self._last is None or self._last[0] != load_factor:
            self._last, clouds = None, []
            for model, loading, integration in zip(self.models, self.loadings, self.integrations, strict=True):
                planes, depth_um, weight = integration.points
                stress = loading(planes, load_factor)
                clouds.append(Cloud(stress, depth_um if model._takes_depth else None, self.multiple * weight))
            self._last = load_factor, clouds
        return self._last[1]

    def refine(self, cycles: float, load_factor: float, factors: Array) -> bool:
        """Make each model's integral stand still, and say whether that took more points."""
        densities = self._densities(cycles, load_factor, factors)
        changed = [each.refine(density) for each, density in zip(self.integrations, densities, strict=True)]
        if any(changed):
            self._last = None
        return any(changed)

    def by_element(self, cycles: float, load_factor: float, factors: Array) -> Array:
        """The risk of each model in each element of the mesh."""
        pairs = zip(self.integrations, self._densities(cycles, load_factor, factors), strict=True)
        return np.array([integration.by_element(density, self.elements) for integration, density in pairs])

    def _densities(self, cycles: float, load_factor: float, factors: Array) -> list[Density]:
        def density(model: Model, loading: Loading, on: Array, planes: Array, depth_um: Array) -> Array:
            stress = loading(planes, load_factor) * on[0]
            return model._risk_density(stress, cycles * on[1], depth_um if model._takes_depth else None)

        return [partial(density, *own) for own in zip(self.models, self.loadings, factors, strict=True)]
