"""Inverting a monotonic function for whole arrays at once."""

import itertools
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core.checks import Array, Mask
from fatiguekit.core.progress import progress


def bisect(is_past: Callable[[Array], Mask], low: ArrayLike, high: ArrayLike, *, steps: int = 60) -> Array:
    """Where ``is_past`` turns from False to True between low and high, or the end nearest to that.

    Only a yes or no is asked for, so lives that jump to infinity at a fatigue limit do no harm.
    """
    below, above = np.asarray(low, dtype=np.float64), np.asarray(high, dtype=np.float64)
    for _ in progress(range(steps), "Searching"):
        middle = (below + above) / 2
        past = is_past(middle)
        below, above = np.where(past, below, middle), np.where(past, middle, above)
    return (below + above) / 2


def falling_root(function: Callable[[Array], Array], low: Array, high: Array, *, tolerance: float) -> Array:
    """Where a falling function crosses zero between low and high, or the end nearest to that.

    Chandrupatla's method takes about a quarter of the calls of bisection, and bisects where values are infinite.
    """
    a, b, fa, fb = low, high, function(low), function(high)
    root = np.where(fa <= 0, low, high)
    active = (fa > 0) & (fb < 0)
    step = np.full(np.shape(low), 0.5)
    for _ in progress(itertools.count(), "Searching"):
        if not active.any():
            break
        x = np.where(active, a + step * (b - a), a)
        fx = function(x)
        same_side = (fx > 0) == (fa > 0)
        c, fc = np.where(same_side, a, b), np.where(same_side, fa, fb)
        b, fb = np.where(same_side, b, a), np.where(same_side, fb, fa)
        a, fa = x, fx
        root = np.where(active, np.where(np.abs(fa) < np.abs(fb), a, b), root)
        active &= (np.abs(b - a) > 2 * tolerance) & (fa != 0)
        with np.errstate(all="ignore"):
            xi, phi, least = (a - b) / (c - b), (fa - fb) / (fc - fb), tolerance / np.abs(b - a)
            parabola = fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
            smooth = (phi**2 < xi) & ((1 - phi) ** 2 < 1 - xi)
            step = np.where(active & smooth, np.clip(parabola, least, 1 - least), 0.5)
    return root
