"""The critical defects of one population in a body that is given by its integration points."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Protocol

import numpy as np

from fatiguekit.core.checks import Array, Floats
from fatiguekit.probabilistic.lives import scatter
from fatiguekit.probabilistic.lives.defect_model import Cloud, DefectModel

_STRESS_STEP, _DEPTH_STEP = 0.005, 0.04  # in ln amplitude, and in ln(1 + depth / _SKIN_UM)
_SKIN_UM, _DEEPEST_UM = 50.0, 1e5
_LEAST_STRESS = 0.01  # of the peak; lower ones count as this
_LIFE_NODES, _STRENGTH_NODES = 69, 69
_FACTOR_STEP = 0.3  # in ln load factor
_NEGLIGIBLE = 1e-7


class RiskModel(Protocol):
    """What a body needs of a model."""

    @property
    def _ln_stds(self) -> tuple[float, float]: ...

    def _risk_density(self, stress: Array, cycles: Floats, depth_um: Array | None = None) -> Array: ...


class Lattice:
    """A cloud's weights, shared out to the nearest nodes of an even grid of stress, from the peak down, and depth."""

    def __init__(self, cloud: Cloud, coarseness: int = 1) -> None:
        self.peak, self.step = float(cloud.stress.max()), coarseness * _STRESS_STEP
        down = -np.log(np.maximum(cloud.stress / self.peak, _LEAST_STRESS)) / self.step
        depth = np.zeros(1) if cloud.depth_um is None else np.minimum(cloud.depth_um, _DEEPEST_UM)
        across = np.log1p(depth / _SKIN_UM) / (coarseness * _DEPTH_STEP)
        row, column = down.astype(np.intp), across.astype(np.intp)
        shape = row.max() + 2, column.max() + 2
        cell, weights = row * shape[1] + column, np.zeros(shape[0] * shape[1])
        for i, along in enumerate([1 - (down - row), down - row]):
            for j, inwards in enumerate([1 - (across - column), across - column]):
                weights += np.bincount(cell + i * shape[1] + j, cloud.weight * along * inwards, weights.size)
        used = weights.reshape(shape).any(axis=0)
        self.weights = weights.reshape(shape)[:, used]
        depths = _SKIN_UM * np.expm1(np.flatnonzero(used) * coarseness * _DEPTH_STEP)
        self.depth_um = None if cloud.depth_um is None else depths

    def stress(self, rows: Array) -> Array:
        return np.asarray(self.peak * np.exp(-self.step * rows))

    def cloud(self) -> Cloud:
        rows, columns = np.nonzero(self.weights)
        depths = None if self.depth_um is None else self.depth_um[columns]
        return Cloud(self.stress(rows.astype(float)), depths, self.weights[rows, columns])


class Body:
    """One model on its integration points, at any multiple of their stresses."""

    def __init__(self, model: RiskModel, cloud: Cloud) -> None:
        loaded = (cloud.stress > 0) & (cloud.weight > 0)
        self.model, self.cloud = model, Cloud(*(None if column is None else column[loaded] for column in cloud))  # type: ignore[arg-type]
        # A mean stress at the material's strength has an infinite equivalent amplitude.
        np.minimum(self.cloud.stress, 1e5, out=self.cloud.stress)
        self._last: tuple[tuple[float, float], Callable[[Array, Array], Array]] | None = None

    def risk(self, cycles: float, factor: float) -> float:
        """Without the scatter that size does not explain."""
        stress, depth, weight = self._few_points
        return float(weight @ self.model._risk_density(stress * factor, cycles, depth))

    def risk_under_scatter(self, cycles: float, factor: float) -> Callable[[Array, Array], Array]:
        """The risk as a function of the two z, interpolated in a table."""
        in_strength, in_life = self.model._ln_stds
        if not (self.cloud.weight.size and (in_strength or in_life)):
            risk = self.risk(cycles, factor)
            return lambda z1, z2: np.full(np.broadcast(z1, z2).shape, risk)
        if not in_strength or not 0 < factor < np.inf:
            return self._table(cycles, factor, 0.0)
        # Another factor is another z of the strength, so one table serves the neighbouring steps of a search.
        anchor = _FACTOR_STEP * round(np.log(factor) / _FACTOR_STEP)
        if self._last is None or self._last[0] != (cycles, anchor):
            self._last = (cycles, anchor), self._table(cycles, np.exp(anchor), _FACTOR_STEP / 2)
        table, offset = self._last[1], (np.log(factor) - anchor) / in_strength
        return lambda z1, z2: table(z1 + offset, z2)

    def _table(self, cycles: float, factor: float, margin: float) -> Callable[[Array, Array], Array]:
        """It reaches further than the strength's scatter by this margin in ln stress."""
        in_strength, in_life = self.model._ln_stds
        lattice, span = self._lattice, scatter.HIGHEST_Z - scatter.LOWEST_Z
        weights = self._weights_that_matter(cycles * np.exp(3 * in_life), factor * np.exp(3 * in_strength + margin))
        # A step in the strength's z is a shift by whole rows, so the densities are worked out once for all of them.
        stride = max(round(span * in_strength / _STRENGTH_NODES / lattice.step), 1)
        reach = np.array([scatter.LOWEST_Z, scatter.HIGHEST_Z]) * in_strength + [-margin, margin]
        reach /= stride * lattice.step
        shifts = stride * np.arange(np.floor(reach[0]), np.ceil(reach[1]) + 1).astype(int)
        z2_nodes = np.linspace(scatter.LOWEST_Z, scatter.HIGHEST_Z, _LIFE_NODES) if in_life else np.zeros(1)
        stress = factor * lattice.stress(np.arange(-shifts[-1], len(weights) - shifts[0], dtype=float))
        depth = None if lattice.depth_um is None else lattice.depth_um[:, None]
        density = self.model._risk_density(stress[:, None, None], cycles * np.exp(in_life * z2_nodes), depth)
        risks = np.array([np.tensordot(weights, density[i : i + len(weights)]) for i in shifts[-1] - shifts])
        most = max(float(risks.max()), 1e-250) * 20
        values = scatter.straightened(risks, most)

        def at(z1: Array, z2: Array) -> Array:
            (row, down), (column, across) = _cell(z1 * in_strength, shifts * lattice.step), _cell(z2, z2_nodes)
            below, beside = np.minimum(row + 1, len(values) - 1), np.minimum(column + 1, len(z2_nodes) - 1)
            left, right = (values[row, c] + down * (values[below, c] - values[row, c]) for c in (column, beside))
            return scatter.unstraightened(left + across * (right - left), most)

        return at

    def coarse_points(self, model: DefectModel) -> Cloud:
        """Few enough for a bound, with weights as shares of the population's volume or area."""
        cloud = self.cloud if model._takes_depth else self.cloud._replace(depth_um=None)
        if cloud.depth_um is None and (gauge := model._gauge):
            stress, depth = np.meshgrid(cloud.stress, np.asarray(gauge.depth_um), indexing="ij")
            cloud = Cloud(stress.ravel(), depth.ravel(), np.outer(cloud.weight, gauge.weight).ravel())
        cloud = cloud if cloud.weight.size < 2000 else Lattice(cloud, 2).cloud()
        return cloud._replace(weight=cloud.weight / model.gumbel._extent())

    @cached_property
    def _lattice(self) -> Lattice:
        return Lattice(self.cloud)

    @cached_property
    def _few_points(self) -> Cloud:
        return self.cloud if self.cloud.weight.size < 30_000 else self._lattice.cloud()

    def _weights_that_matter(self, cycles: float, factor: float) -> Array:
        """The lattice without its lowest stresses, where these hold next to none of the risk."""
        lattice = self._lattice
        stress = factor * lattice.stress(np.arange(len(lattice.weights), dtype=float))
        risks = (lattice.weights * self.model._risk_density(stress[:, None], cycles, lattice.depth_um)).sum(axis=1)
        from_below = np.cumsum(risks[::-1])
        return lattice.weights[: max(np.count_nonzero(from_below >= _NEGLIGIBLE * from_below[-1]), 1)]


def _cell(values: Array, nodes: Array) -> tuple[np.typing.NDArray[np.intp], Array]:
    position = np.interp(values, nodes, np.arange(len(nodes)))
    index = np.asarray(position, dtype=np.intp)
    return index, position - index
