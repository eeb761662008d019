"""Inverting a sum of two powers: the form of the strain-life, SWT, Ramberg-Osgood and Neuber equations alike."""

from dataclasses import dataclass

import numpy as np

from fatiguekit.core.checks import Array

_BLOCK = 1 << 13
# Newton's method doubles the digits with each step, so what follows a step this small is round-off.
_LAST_STEP = 1e-8
_MOST_STEPS = 100


@dataclass(frozen=True)
class PowerSum:
    """y = exp(log_a) x^p + exp(log_b) x^q, where p and q have the same sign."""

    log_a: float
    p: float
    log_b: float
    q: float

    def __call__(self, x: Array) -> Array:
        with np.errstate(divide="ignore", over="ignore"):
            log_x = np.log(x)
            return np.exp(self.log_a + self.p * log_x) + np.exp(self.log_b + self.q * log_x)

    def inverse(self, y: Array) -> Array:
        """x for each finite y ≥ 0."""
        flat = np.ravel(y)
        x = np.full(flat.shape, 0.0 if self.p > 0 else np.inf)
        with np.errstate(over="ignore"):
            for start in range(0, len(flat), _BLOCK):
                block = flat[start : start + _BLOCK]
                loaded = block > 0
                x[start : start + _BLOCK][loaded] = np.exp(self._log_root(np.log(block[loaded])))
        return x.reshape(np.shape(y))

    def _log_root(self, log_y: Array) -> Array:
        # ln y is convex in ln x, so from the root of the ruling term alone Newton's method cannot overshoot.
        root_a, root_b = (log_y - self.log_a) / self.p, (log_y - self.log_b) / self.q
        log_x: Array = np.minimum(root_a, root_b) if self.p > 0 else np.maximum(root_a, root_b)
        for _ in range(_MOST_STEPS):
            a, b = np.exp(self.p * (log_x - root_a)), np.exp(self.q * (log_x - root_b))
            total = a + b
            step = np.log(total) * total / (self.p * a + self.q * b)
            log_x -= step
            if np.abs(step).max(initial=0) < _LAST_STEP:
                break
        return log_x
