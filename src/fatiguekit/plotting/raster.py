"""Which triangle of a solid's surface shows in each pixel. Matplotlib's 3-D axes sort faces and misplace them."""

from __future__ import annotations

from itertools import permutations, product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fatiguekit.core.checks import Array

# A direction that is mostly along one axis, and still shows the faces that are normal to the other two.
_OBLIQUE = (0.78, 0.55, 0.3)


def normals(triangles: Array) -> Array:
    """Outward, and as long as each triangle is large."""
    return np.asarray(np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]) / 2)


def screen_axes(towards_eye: Array) -> Array:
    """Rows for right, up and towards the eye. Up is z, or y for a look that is mostly along z."""
    eye = towards_eye / np.linalg.norm(towards_eye)
    right = np.cross([0, 1, 0] if np.abs(eye).argmax() == 2 else [0, 0, 1], eye)
    right /= np.linalg.norm(right)
    return np.array([right, np.cross(eye, right), eye])


def best_view(triangles: Array, wanted: Array) -> Array:
    """The oblique direction that shows most of the solid and of the triangles in ``wanted``."""
    views = [np.multiply(order, signs) for order in permutations(_OBLIQUE) for signs in product((1, -1), repeat=3)]
    outward, wanted_outward = normals(triangles), normals(wanted)
    allowance = 0.3 * np.linalg.norm(wanted_outward, axis=1).sum()

    def score(view: Array) -> float:
        facing, axes = outward @ view, screen_axes(view)
        front = triangles[facing > 0] @ axes.T
        clear = [not _is_hidden(point, front) for point in wanted.mean(axis=1) @ axes.T]
        shown = np.maximum(wanted_outward @ view, 0) @ np.array(clear, float)
        # Other things being equal, a part is easier to recognise from above.
        from_above = 1.25 if view[axes[1].argmax()] > 0 else 1.0
        return float(from_above * facing[facing > 0].sum() ** 2 * (shown + allowance))

    scores = np.array([score(view) for view in views])
    return np.asarray(views[np.argmax(scores >= 0.99 * scores.max())])


def _is_hidden(point: Array, front: Array) -> bool:
    x, y, z = (front - point).transpose(2, 0, 1)
    around = (x.min(axis=1) < 0) & (x.max(axis=1) > 0)
    x, y, z = x[around], y[around], z[around]
    weights = np.roll(x, -1, 1) * np.roll(y, 1, 1) - np.roll(y, -1, 1) * np.roll(x, 1, 1)
    above = np.sum(weights * z, axis=1) > 1e-6 * np.sum(weights, axis=1) * np.ptp(x, axis=1)
    return bool(np.any((weights > 0).all(axis=1) & above))


def nearest_triangles(on_screen: Array, shape: tuple[int, int]) -> NDArray[np.intp]:
    """For each pixel, by row and column, the position of the nearest triangle or -1.

    ``on_screen`` is (triangle, corner, xyz) in pixels, with z towards the eye.
    """
    normal = normals(on_screen)
    y = on_screen[..., 1]
    own, row = _ranges(y.min(axis=1), np.where(normal[:, 2] > 1e-9, y.max(axis=1), -np.inf), shape[0])
    start, end = on_screen[own], np.roll(on_screen[own], -1, axis=1)
    rise, above = end[..., 1] - start[..., 1], row[:, None] + 0.5 - start[..., 1]
    crossing = start[..., 0] + above * (end[..., 0] - start[..., 0]) / np.where(rise == 0, 1, rise)
    # Seen from the front the corners run anticlockwise, so falling edges bound a row on the left.
    left, right = np.where(rise < 0, crossing, -np.inf).max(axis=1), np.where(rise > 0, crossing, np.inf).min(axis=1)
    span, column = _ranges(left - 1e-6, right + 1e-6, shape[1])
    own, row = own[span], row[span]
    corner, slope = on_screen[own, 0], normal[own, :2] / normal[own, 2:]
    height = corner[:, 2] - slope[:, 0] * (column + 0.5 - corner[:, 0]) - slope[:, 1] * (row + 0.5 - corner[:, 1])
    pixel = row * shape[1] + column
    highest, nearest = np.full(shape[0] * shape[1], -np.inf), np.full(shape[0] * shape[1], -1)
    np.maximum.at(highest, pixel, height)
    on_top = height == highest[pixel]
    nearest[pixel[on_top]] = own[on_top]
    return nearest.reshape(shape)


def _ranges(low: Array, high: Array, size: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """Each pixel whose centre lies in an interval, with the position of that interval."""
    first, stop = (np.ceil(np.clip(end - 0.5, 0, size)).astype(np.intp) for end in (low, high))
    counts = np.maximum(stop - first, 0)
    own = np.repeat(np.arange(len(counts)), counts)
    return own, np.arange(len(own)) + (first - np.cumsum(counts) + counts)[own]
