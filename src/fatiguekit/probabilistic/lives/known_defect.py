"""The life that a known defect allows, and the defect that a life allows, with the scatter that size leaves."""

from __future__ import annotations

from functools import partial

import numpy as np

from fatiguekit.core.checks import Array
from fatiguekit.core.chunks import in_chunks
from fatiguekit.core.lazy import special
from fatiguekit.core.roots import bisect
from fatiguekit.estimation.quantiles import where_share_is
from fatiguekit.probabilistic.lives import scatter
from fatiguekit.probabilistic.lives.defect_model import DefectModel
from fatiguekit.probabilistic.lives.growth_table import bounded_log

_SOLVED_SINGLY = 200
_ANGLES = np.linspace(0, np.pi / 2, 13)


def life(model: DefectModel, stress: Array, size: Array, depth: Array, share: Array) -> Array:
    """All arrays have one shape, here and below."""
    in_strength, in_life = model._ln_stds
    if in_strength and in_life:
        return in_chunks(partial(_life_under_both, model), stress, size, depth, share, size=128)
    z = special.ndtri(share) if in_strength or in_life else 0.0
    return np.asarray(model._life_of(stress * np.exp(-in_strength * z), size, depth) * np.exp(in_life * z))


def allowable_size(model: DefectModel, stress: Array, cycles: Array, depth: Array, share: Array) -> Array:
    """With both scatters, more than 200 sizes come from the worst equally likely pair of z, which is first-order."""
    in_strength, in_life = model._ln_stds
    z = -special.ndtri(share) if in_strength or in_life else 0.0
    many = stress.size > _SOLVED_SINGLY and bool(in_strength or in_life or np.any(depth != model._own_depth))
    critical = model._quick_critical_size if many else model._critical_size
    if not (in_strength and in_life):
        return critical(stress * np.exp(in_strength * z), cycles * np.exp(in_life * z), depth)

    extreme = None
    for angle in _ANGLES if np.any(z) else [0.0]:
        moved = stress * np.exp(in_strength * z * np.cos(angle)), cycles * np.exp(in_life * z * np.sin(angle))
        sizes = model._quick_critical_size(*moved, depth)
        extreme = sizes if extreme is None else np.where(z > 0, np.minimum(extreme, sizes), np.maximum(extreme, sizes))
    assert extreme is not None
    if many:
        return extreme

    def failed_by(size: Array) -> Array:
        ln_lives, weights = _ln_lives(model, stress, size, depth, cycles)
        return _share(model, ln_lives, weights, cycles)

    usable = (extreme > 0) & (extreme < np.inf)
    centre = np.log(np.where(usable, extreme, 1.0))
    solved = where_share_is(failed_by, share, (centre - 3, centre + 3), tolerance=1e-7)
    return np.where(usable & (solved < np.inf), solved, extreme)


def _life_under_both(model: DefectModel, stress: Array, size: Array, depth: Array, share: Array) -> Array:
    cycles = model._life_of(stress, size, depth)
    # The nodes crowd around the life that is sought, so a second round starts from the first one's answer.
    for _ in range(2):
        failed_by = partial(_share, model, *_ln_lives(model, stress, size, depth, cycles))
        cycles = where_share_is(failed_by, share, scatter.LOG_CYCLES_SEARCH)
    return cycles


def _ln_lives(model: DefectModel, stress: Array, size: Array, depth: Array, cycles: Array) -> tuple[Array, Array]:
    """At nodes of the strength's z on a new last axis, with weights. They crowd at the fatigue limit and at a life."""

    def at(z: Array) -> Array:
        moved = stress[..., None] * np.exp(model._ln_stds[0] * z)
        return bounded_log(model._life_of(*np.broadcast_arrays(moved, size[..., None], depth[..., None])))

    wanted = np.stack(np.broadcast_arrays(np.minimum(bounded_log(cycles), 100), 100), axis=-1)
    anchors = bisect(lambda z: at(z) < wanted, np.full(wanted.shape, scatter.LOWEST_Z), scatter.HIGHEST_Z, steps=20)
    z, weights = scatter.normal_rule(anchors[..., 0], anchors[..., 1])
    return at(z), weights / weights.sum(axis=-1, keepdims=True)


def _share(model: DefectModel, ln_lives: Array, weights: Array, cycles: Array) -> Array:
    z = (np.minimum(bounded_log(cycles), 150)[..., None] - ln_lives) / model._ln_stds[1]
    return np.asarray(np.minimum((special.ndtr(z) * weights).sum(axis=-1), 1))
