"""How far a point lies below a surface of curved faces."""

from __future__ import annotations

from typing import Any

import numpy as np

from fatiguekit.core.checks import Array
from fatiguekit.core.chunks import batches
from fatiguekit.core.lazy import spatial
from fatiguekit.part.geometry.shapes import within

# Faces are cut into facets that turn by no more than this angle [rad], and are no more slender than this.
_TURN, _SLENDER, _MOST_CUTS = 0.15, 2.5, 48
_SIZE_STEP = 3.0
# From this many of its radii away, the facet with the nearest centre is within about 1 % of the nearest one.
_FAR = 6.0


class Depths:
    """Call it with points [mm] for their distance [mm] from the nearest of some faces, given as (face, 3, 3, xyz)."""

    def __init__(self, faces: Array) -> None:
        triangles, normals = _triangles(_cut(faces))
        centres = triangles[:, :3].mean(axis=1)
        radii = np.linalg.norm(triangles[:, :3] - centres[:, None], axis=2).max(axis=1)
        # A large facet's centre hides behind those of small ones, so each size is searched on its own.
        sizes = np.floor(np.log(radii.max(initial=0) / radii) / np.log(_SIZE_STEP))
        alike = (sizes == size for size in np.unique(sizes))
        frames = _frames(triangles, normals)
        self._groups = [_Facets(frames[some], centres[some], radii[some]) for some in alike]

    def __call__(self, points: Array) -> Array:
        depths = np.full(len(points), np.inf)
        for some in batches(len(points), 8192):
            at, best = points[some], depths[some]
            reaches = [group.try_nearest(at, best) for group in self._groups]
            for group, reach in zip(self._groups, reaches, strict=True):
                group.try_others(at, best, reach)
        return depths


class _Facets:
    """Curved triangles of about one size. The two searches lower ``best`` in place."""

    def __init__(self, frames: Array, centres: Array, radii: Array) -> None:
        self.tree, self.radii, self.largest, self.frames = _tree(centres), radii, radii.max(), frames
        # A search from deep in the solid visits much of the tree, so it goes to ever thinner samples of the facets.
        self.samples = []
        kept, spacing = np.arange(len(centres)), _FAR * self.largest / 2
        while len(kept) > 100:
            cells = ((centres[kept] - centres.min(axis=0)) / spacing).astype(np.int64)
            kept = kept[np.unique(cells @ [1 << 42, 1 << 21, 1], return_index=True)[1]]
            self.samples.append((_tree(centres[kept]), kept))
            spacing *= 4

    def try_nearest(self, points: Array, best: Array) -> Array:
        """Measure to the facet with the nearest centre, and return how far that centre is."""
        limit = _FAR * self.largest
        reach, nearest = self.tree.query(points, distance_upper_bound=limit if self.samples else np.inf)
        left = np.flatnonzero(reach == np.inf)
        for tree, kept in self.samples:
            left, limit = left[best[left] > limit - self.largest], 4 * limit
            found = tree.query(points[left], distance_upper_bound=np.inf if len(kept) <= 100 else limit)[1]
            done, frames = left[found < tree.n], self.frames[kept[found[found < tree.n]]]
            # The sample shows where the surface lies, and a search from there is quick.
            heights = ((points[done] - frames[:, :3]) * frames[:, 9:12]).sum(axis=1, keepdims=True)
            nearest[done] = self.tree.query(points[done] - heights * frames[:, 9:12], eps=1)[1]
            best[done] = np.minimum(best[done], _distances(points[done], frames))
            left = left[found == tree.n]
        near = nearest < self.tree.n
        best[near] = np.minimum(best[near], _distances(points[near], self.frames[nearest[near]]))
        return np.asarray(reach)

    def try_others(self, points: Array, best: Array, reach: Array) -> None:
        """Measure to more and more facets, until none is left that could lie right above a point and be nearer."""
        left = np.flatnonzero((reach < _FAR * self.largest) & (reach - self.largest < best) & (best > 1e-6 * reach))
        tried = 0
        while len(left) and tried < self.tree.n:
            count = min(max(4 * tried, 8), self.tree.n)
            reaches, facets = self.tree.query(points[left], k=list(range(tried + 1, count + 1)))
            row, column = np.nonzero(reaches - self.radii[facets] < best[left, None])
            np.minimum.at(best, left[row], _distances(points[left[row]], self.frames[facets[row, column]]))
            left, tried = left[reaches[:, -1] < np.hypot(best[left], self.largest)], count


def _tree(centres: Array) -> Any:
    return spatial.KDTree(centres, balanced_tree=False, compact_nodes=False)


def _cut(faces: Array) -> Array:
    """The faces as nearly flat and nearly square pieces, each with a grid of its own."""
    lines = np.stack([faces, faces.swapaxes(1, 2)])
    lengths = np.linalg.norm(lines[:, :, 2] - lines[:, :, 0], axis=-1).max(axis=-1)
    bends = np.linalg.norm(lines[:, :, 0] - 2 * lines[:, :, 1] + lines[:, :, 2], axis=-1).max(axis=-1)
    cuts = np.maximum(np.ceil(4 * bends / lengths / _TURN), 1)
    cuts = np.maximum(cuts, np.ceil(lengths / (_SLENDER * (lengths / cuts)[::-1])))
    cuts = np.minimum(cuts, _MOST_CUTS).astype(np.intp).T
    counts = cuts.prod(axis=1)
    face = np.repeat(np.arange(len(faces)), counts)
    place = np.stack(np.divmod(np.arange(len(face)) - (counts.cumsum() - counts)[face], cuts[face, 1]), axis=1)
    if not len(face):
        return faces
    return within(faces.reshape(-1, 9, 3)[face], place / cuts[face], 1 / cuts[face]).reshape(-1, 3, 3, 3)


def _triangles(pieces: Array) -> tuple[Array, Array]:
    """Each piece's two halves, as three corners and then the middles of the edges that follow them, and its normal."""
    grid = pieces.reshape(-1, 9, 3).copy()
    normals = _unit(np.cross(grid[:, 7] - grid[:, 1], grid[:, 5] - grid[:, 3]))
    tiny = 1e-6 * np.ptp(grid, axis=1).max(axis=1)
    # Where an edge has collapsed, one half is all there is, and the diagonal is that half's third edge.
    for start, end, middle in ((0, 6, 7), (6, 8, 3), (8, 2, 1), (2, 0, 5)):
        collapsed = np.linalg.norm(grid[:, start] - grid[:, end], axis=1) < tiny
        grid[collapsed, 4] = grid[collapsed, middle]
    halves = grid[:, [[0, 6, 8, 3, 7, 4], [0, 8, 2, 4, 5, 1]]]
    spans = np.cross(halves[:, :, 1] - halves[:, :, 0], halves[:, :, 2] - halves[:, :, 0])
    piece, half = np.nonzero((spans * normals[:, None]).sum(axis=2) > 1e3 * tiny[:, None] ** 2)
    return halves[piece, half], normals[piece]


def _unit(vectors: Array) -> Array:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=1, keepdims=True))


def _frames(triangles: Array, normals: Array) -> Array:
    """For each: its first corner a, three axes, b and c in the tangent plane, and heights above that plane."""
    offsets = triangles - triangles[:, :1]
    across = _unit(np.cross(normals, offsets[:, 1]))
    axes = np.stack([np.cross(across, normals), across, normals], axis=1)
    x, y, z = axes.swapaxes(0, 1)[:, :, None] @ offsets.swapaxes(1, 2)
    x, y, z = x[:, 0], y[:, 0], z[:, 0]
    bulges = z[:, 3:] - (z[:, :3] + z[:, [1, 2, 0]]) / 2
    return np.column_stack([triangles[:, 0], axes.reshape(-1, 9), x[:, 1:3], y[:, 2], z[:, 1:3], bulges])


def _distances(points: Array, frames: Array) -> Array:
    """From each point to its facet."""
    frames = np.ascontiguousarray(frames.T)
    dx, dy, dz = points.T - frames[:3]
    x, y, z = frames[3:12:3] * dx + frames[4:12:3] * dy + frames[5:12:3] * dz
    bx, cx, cy, bz, cz, on_ab, on_bc, on_ca = frames[12:]
    b, c, aside = _nearest_in_plane(x, y, bx, cx, cy)
    a = 1 - b - c
    height = b * bz + c * cz + 4 * (a * b * on_ab + b * c * on_bc + c * a * on_ca)
    return np.asarray(np.sqrt(aside + (z - height) ** 2))


def _nearest_in_plane(x: Array, y: Array, bx: Array, cx: Array, cy: Array) -> tuple[Array, Array, Array]:
    """In the triangle (0, 0), (bx, 0), (cx, cy): the nearest point's weights of b and c, and its squared distance."""
    of_c = y / cy
    of_b = (x - of_c * cx) / bx
    least = np.where((of_b >= 0) & (of_c >= 0) & (of_b + of_c <= 1), 0.0, np.inf)
    for start, end_b, end_c in ((0, 1, 0), (0, 0, 1), (1, -1, 1)):
        px, ex, ey = x - start * bx, end_b * bx + end_c * cx, end_c * cy
        t = np.clip((px * ex + y * ey) / (ex * ex + ey * ey), 0, 1)
        squared = (px - t * ex) ** 2 + (y - t * ey) ** 2
        nearer = squared < least
        of_b, of_c = np.where(nearer, start + t * end_b, of_b), np.where(nearer, t * end_c, of_c)
        least = np.minimum(least, squared)
    return of_b, of_c, least
