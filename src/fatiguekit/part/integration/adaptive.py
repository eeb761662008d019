"""Integration that cuts cells into ever smaller boxes, where a density of risk needs it."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fatiguekit.core.checks import Array, Mask
from fatiguekit.core.chunks import batches
from fatiguekit.part.geometry.shapes import Indices, simpson_rule, stretch, within
from fatiguekit.part.integration.regions import Region, depth_tolerance_mm, planes_of

# From stresses on planes (along the first axis) and depths [µm] to the risk in each mm³ or mm².
Density: TypeAlias = Callable[[Array, Array], Array]
_Boxes: TypeAlias = NDArray[Any]

# Of the estimated error over the integral.
TOLERANCE = 0.002
_NEGLIGIBLE_RISK = 1e-30
_UNCANCELLED = 0.04
_MOST_BOXES = 1_000_000
_SAME_STRESS, _SAME_DEPTH_UM = 0.002, 1.0
_LEAST_SIZE = 2.0**-24


class Integration:
    """Points over a region. A cell starts as one point, becomes a box of Simpson's points, and is then halved.

    Simpson's rule has points on the box's faces, so it cannot overlook a hot node or a sliver under the surface.
    A box is halved along one axis at a time, so that a sliver costs only a few boxes. Points are never taken back.
    """

    def __init__(self, region: Region) -> None:
        self.region = region
        self._planes, self._depths_um = region.plane_ranges(), 1e3 * region.depth_ranges_mm()
        self._whole = np.arange(len(region.element))
        axes, points = region.dimensions, 3**region.dimensions
        self._boxes: _Boxes = np.empty(
            0,
            dtype=[
                ("cell", np.intp),
                ("low", float, axes),
                ("size", float, axes),
                ("planes", np.float32, (self._planes.shape[1], points)),
                ("depth_um", np.float32, points),
                ("weight", np.float32, points),
                ("slant", np.float32, axes),
            ],
        )
        self.error = 0.0

    @cached_property
    def points(self) -> tuple[Array, Array, Array]:
        """The stresses on planes, the depth [µm] and the weight of every point."""
        whole = self._whole
        pieces = [(self._planes[1][:, whole], self._depths_um[1, whole], self.region.measure[whole])]
        pieces += [_points_of(self._boxes[some], self.region.dimensions) for some in batches(len(self._boxes))]
        planes, depths, weights = (np.concatenate(columns, axis=-1) for columns in zip(*pieces, strict=True))
        return planes, depths, weights

    def by_element(self, density: Density, elements: int) -> Array:
        """The integral over each element of the mesh."""
        integrals = np.concatenate([self._judge_whole(density)[0], self._judge(self._boxes, density)[0]])
        cells = np.concatenate([self._whole, self._boxes["cell"]])
        return np.asarray(np.bincount(self.region.element[cells], integrals, elements), dtype=np.float64)

    def refine(self, density: Density, tolerance: float = TOLERANCE) -> bool:
        """Add points until the integral stands still, and say whether any were needed. It sets ``error``."""
        whole, boxes = self._judge_whole(density), self._judge(self._boxes, density)
        changed = False
        while True:
            # Where boxes lie along the surface, the sliver ends at the same place in all, and their errors add up.
            # Where they slant, it ends anywhere, and the errors of many largely cancel.
            cancelling = 1 - np.clip(10 / np.sqrt(len(self._boxes) + 1), _UNCANCELLED, 1)
            by_axis = boxes[1:] * (1 - cancelling * self._boxes["slant"].T)
            errors = np.concatenate([whole[1], by_axis.sum(axis=0)])
            total = whole[0].sum() + boxes[0].sum() + _NEGLIGIBLE_RISK
            self.error = errors.sum() / total
            # Once started, go a little further, so that a question close to this one needs nothing more.
            goal = tolerance * (0.8 if changed else 1.0)
            errors[len(self._whole) :][self._boxes["size"].min(axis=1) < _LEAST_SIZE] = 0
            room = _MOST_BOXES - len(self._boxes)
            if not errors.sum() > goal * total or room <= 0:
                return changed
            chosen = _largest(errors, leaving=max(0.7 * goal * total, 0.15 * errors.sum()), most=room)
            opened, halved = np.split(chosen, [len(self._whole)])
            cells, parents, axes = self._whole[opened], self._boxes[halved], by_axis[:, halved].argmax(axis=0)
            new = np.concatenate(
                [self._first_boxes(cells[some]) for some in batches(len(cells), 1024)]
                + [self._halves(parents[some], axes[some]) for some in batches(len(parents), 512)]
            )
            new["slant"] = _slants(new["depth_um"], self.region.dimensions)
            vars(self).pop("points", None)
            self._whole, whole = self._whole[~opened], whole[:, ~opened]
            self._boxes = np.concatenate([self._boxes[~halved], new])
            boxes, changed = np.hstack([boxes[:, ~halved], self._judge(new, density)]), True

    def _judge_whole(self, density: Density) -> Array:
        """The integral over each cell that is still one point, and its error."""
        judged = np.empty((2, len(self._whole)))
        for some in batches(len(self._whole), 65536):
            cells = self._whole[some]
            values = density(self._planes[:, :, cells].swapaxes(0, 1), self._depths_um[::-1, cells])
            low, high = values.min(axis=0), values.max(axis=0)
            # The midpoint's error is of second order where the density changes little, and of first where much.
            change = (high - low) / (high + low + 1e-300)
            judged[:, some] = self.region.measure[cells] * [values[1], (high - low) * change * (1 / 6 + change**2 / 2)]
        return judged

    def _judge(self, boxes: _Boxes, density: Density) -> Array:
        """The integral over each box, and its error along each axis."""
        axes = self.region.dimensions
        judged = np.empty((1 + axes, len(boxes)))
        for some in batches(len(boxes)):
            values = density(boxes["planes"][some].swapaxes(0, 1).astype(float), boxes["depth_um"][some].astype(float))
            values, weights = (
                np.ascontiguousarray(v.T).reshape(*[3] * axes, -1) for v in (values, boxes["weight"][some])
            )
            roots = np.sqrt(values)
            judged[0, some] = (values * weights).sum(axis=tuple(range(axes)))
            for axis in range(axes):
                a, b, c = np.moveaxis(roots, axis, 0)
                # Simpson's rule, less the same on two halves with the density exponential between the points.
                misses = np.abs(a * a + 6 * b * b + c * c - 4 * b * (a + c)) / 12
                judged[1 + axis, some] = (misses * weights.sum(axis=axis)).sum(axis=tuple(range(axes - 1)))
        return judged

    def _first_boxes(self, cells: Indices) -> _Boxes:
        boxes = np.empty(len(cells), self._boxes.dtype)
        boxes["cell"], boxes["low"], boxes["size"] = cells, 0, 1
        boxes["depth_um"] = 1e3 * self.region.depth_grids_mm(cells, self._fill(boxes))
        # With all its faces at the surface, a cell has one point inside, which may miss how deep it gets.
        hollow = np.count_nonzero(boxes["depth_um"] > _SAME_DEPTH_UM, axis=1) == 1
        pieces = boxes[hollow]
        for axis in range(3 * hollow.any()):
            pieces = self._halves(pieces, np.full(len(pieces), axis))
        return np.concatenate([boxes[~hollow], pieces])

    def _halves(self, parents: _Boxes, axes: Indices) -> _Boxes:
        boxes, axis = np.repeat(parents, 2), np.repeat(axes, 2)
        along = np.eye(self.region.dimensions)[axis] / 2
        low = along * (np.arange(len(boxes)) % 2)[:, None]
        boxes["low"] += low * boxes["size"]
        boxes["size"] *= 1 - along
        points = self._fill(boxes)
        if self.region.depth_mm:
            before = boxes["depth_um"] / 1e3
            depths = within(before[..., None], low, 1 - along)[..., 0]
            bent = _bent_middles(before, axis)
            depths[bent] = self.region.depth_mm(points[bent])
            boxes["depth_um"] = 1e3 * np.maximum(depths, 0)
        return boxes

    def _fill(self, boxes: _Boxes) -> Array:
        """Set the stresses and weights, and return where the points lie."""
        region = self.region
        fields = [region.grids(field, boxes["cell"]) for field in (region.mesh.points_mm, region.tensors)]
        values = within(np.concatenate(fields, axis=2), boxes["low"], boxes["size"])
        derivatives, weights = simpson_rule(region.dimensions)
        boxes["weight"] = np.maximum(stretch(derivatives, values[..., :3]), 0) * weights
        boxes["planes"] = planes_of(values[..., 3:]).swapaxes(0, 1)
        return values[..., :3]


def _points_of(boxes: _Boxes, axes: int) -> tuple[Array, Array, Array]:
    """A line of three points along which nothing changes counts as one."""
    planes, depths, weights = (
        np.moveaxis(boxes[name], 0, -1).astype(float, order="C").reshape(-1, *[3] * axes, len(boxes))
        for name in ("planes", "depth_um", "weight")
    )
    same_stress = _SAME_STRESS * np.abs(planes).max(axis=0, keepdims=True)
    for axis in range(1, axes + 1):
        flat = (np.ptp(planes, axis=axis) <= same_stress.min(axis=axis)).all(axis=0)
        flat &= np.ptp(depths, axis=axis)[0] <= _SAME_DEPTH_UM
        first, middle, last = np.moveaxis(weights[0], axis - 1, 0)
        middle += (first + last) * flat
        first[flat] = last[flat] = 0
    kept = weights[0] > 0
    return planes[:, kept], depths[0, kept], weights[0, kept]


def _bent_middles(depths_mm: Array, axes: Indices) -> Mask:
    """Marks the middle of each line of three points, along each box's axis, on which the depth is not straight."""
    grids, bent = depths_mm.reshape(-1, 3, 3, 3), np.zeros((len(axes), 3, 3, 3), dtype=bool)
    for axis in range(3):
        a, b, c = np.moveaxis(grids, axis + 1, 0)
        off_line = np.abs((a + c) / 2 - b) > depth_tolerance_mm(np.minimum(a, c))
        np.moveaxis(bent, axis + 1, 0)[1] |= off_line & (axes == axis)[:, None, None]
    return bent.reshape(-1, 27)


def _slants(depths_um: Array, axes: int) -> Array:
    """For each box and axis, from 0 where its lines all cross the same depths, to 1 where they differ widely."""
    grids = np.ascontiguousarray(depths_um.T).reshape(*[3] * axes, -1)
    slants = []
    for axis in range(axes):
        a, b, c = np.moveaxis(grids, axis, 0).reshape(3, 3 ** (axes - 1), -1)
        spans = np.abs(c - a)
        # At an edge of the part, some lines run along the other face. They say nothing about this one.
        middles = np.where(spans >= 0.6 * spans.max(axis=0), b, np.nan)
        slants.append(4 * (np.nanmax(middles, axis=0) - np.nanmin(middles, axis=0)) / (spans.max(axis=0) + 1))
    return np.asarray(np.minimum(slants, 1).T)


def _largest(errors: Array, *, leaving: float, most: int) -> Mask:
    """The fewest of the errors that leave no more than this sum."""
    ascending = np.sort(errors)
    first = max(int(np.searchsorted(ascending.cumsum(), leaving, side="right")), len(errors) - most)
    # Equal cells are treated alike, so that a symmetric part gets a symmetric map.
    return np.asarray(errors >= ascending[min(first, len(errors) - 1)] * (1 - 1e-6))
