"""Growth of elliptical cracks, whose two axes each follow their own K."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fatiguekit.core.checks import Array
from fatiguekit.core.errors import InputError
from fatiguekit.core.lazy import integrate
from fatiguekit.crack_growth.geometries.newman_raju import FLATTEST, TALLEST, EllipticalCrack
from fatiguekit.crack_growth.integration.outcome import End, Outcome
from fatiguekit.crack_growth.laws.interface import FullRange

_TOLERANCE = 1e-9
_ARRIVED = 1e-10
_LONGEST_STEP = 0.1
_MOST_STEPS = 100_000


class EllipticalGrowth(NamedTuple):
    """Cracks as one-dimensional arrays. A state has three rows: ln a, ln c and the cycles so far.

    The variable of integration is the logarithm of the crack's area, which keeps rising when one tip is below the
    threshold. scipy's solvers take one system at a time, so their Dormand-Prince step is applied here to all cracks
    at once, each with its own step length.
    """

    law: FullRange
    geometry: EllipticalCrack
    initial: Array
    final: Array
    load: Array
    ratio: Array
    onset: Array
    fracture: Array
    yield_factor: Array

    def outcome(self) -> Outcome:
        """Where, why and when each crack's growth ends."""
        state = self._start()
        for state in self.states():  # noqa: B007
            pass
        reached = self._margins(state) <= _ARRIVED
        end = np.where(reached[End.NET_SECTION] & ~reached[End.FRACTURE], End.NET_SECTION, np.argmax(reached, axis=0))
        size = np.where(end == End.FINAL_SIZE, self.final, np.exp(state[0]))
        return Outcome(np.where(end == End.THRESHOLD, np.inf, state[2]), size, end)

    def states(self, longest_step: float = _LONGEST_STEP) -> Iterator[Array]:
        """The state of all cracks at the start and after each step. One array is updated in place."""
        state = self._start()
        yield state
        margins = self._margins(state)
        step = np.minimum(longest_step, margins[End.THRESHOLD] / 10)
        for _ in range(_MOST_STEPS):
            rows = np.flatnonzero(margins.min(axis=0) > _ARRIVED)
            if not rows.size:
                return
            cracks, before = self._selected(rows), margins[:, rows]
            moved, error = cracks._step(state[:, rows], step[rows], np.minimum(before[End.THRESHOLD], 1) / 100)
            after = cracks._margins(moved)
            # Close to the threshold the rate is partly rounding error, which no shorter step removes.
            error /= _TOLERANCE + 1e-14 / before[End.THRESHOLD]
            overshot = after < -_ARRIVED
            with np.errstate(divide="ignore", invalid="ignore"):
                to_the_end = np.where(overshot, before / (before - after), np.inf).min(axis=0)
                change = np.minimum(np.fmax(0.2, np.minimum(0.8 * error**-0.2, 4.0)), to_the_end)
            good = (error <= 1) & ~overshot.any(axis=0)
            state[:, rows[good]], margins[:, rows[good]] = moved[:, good], after[:, good]
            step[rows] = np.minimum(step[rows] * change, longest_step)
            if good.any():
                yield state
        raise InputError("The crack's growth could not be integrated. Check that the law's rate rises with ΔK.")

    def delta_k(self, state: Array) -> Array:
        """At the end of a and at the end of c."""
        return self.load * self.geometry._unit_k_at_tips(np.exp(state[0]), np.exp(state[0] - state[1]))

    def _start(self) -> Array:
        return np.array([np.log(self.initial), np.log(self.initial / self.geometry.aspect_ratio), 0 * self.initial])

    def _selected(self, rows: NDArray[np.intp]) -> EllipticalGrowth:
        return EllipticalGrowth(self.law, self.geometry, *(array[rows] for array in self[2:]))

    def _step(self, state: Array, step: Array, least: Array) -> tuple[Array, Array]:
        """The state one step on, and its error. That of the cycles is relative to a step of ``least`` or more."""
        method = integrate.RK45
        slopes = np.zeros((len(method.E), *state.shape))
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            for stage, weights in enumerate([*method.A, method.B]):
                moved = state + step * np.tensordot(weights[:stage], slopes[:stage], 1)
                slopes[stage] = self._slope(moved)
            error = np.abs(step * np.tensordot(method.E, slopes, 1))
            return moved, np.maximum(error[0], error[2] / np.maximum(np.abs(moved[2]), least * slopes[0, 2]))

    def _slope(self, state: Array) -> Array:
        # A trial step may pass fracture or the threshold. It is then refused, but must stay finite until then.
        delta_k = np.minimum(self.delta_k(state), self.fracture * (1 - _ARRIVED / 100))
        axes = np.exp(state[:2])
        growth = 1000 * self.law.rate(delta_k, self.ratio, axes.min(axis=0)) / axes + 1e-150
        return np.asarray(np.vstack([growth, np.ones(len(self.load))]) / growth.sum(axis=0))

    def _margins(self, state: Array) -> Array:
        """How far each crack is from each ``End``, in logarithms."""
        log_a, log_c = state[:2]
        largest = np.maximum(self.delta_k(state).max(axis=0), 1e-300)
        deepest, longest = np.log(self.geometry._largest_axes())
        # A crack may start exactly at a limit of shape and grow away from it.
        shape = np.minimum(log_a - log_c - np.log(FLATTEST), np.log(TALLEST) - log_a + log_c) + 1e-6
        axes = np.exp(state[:2])
        onset = self.onset * self.law.threshold_share(axes.min(axis=0))
        return np.array(
            [
                np.log(self.fracture) - np.log(largest),
                np.log(self.final) - log_a,
                np.log(largest) - np.log(np.maximum(onset, 1e-300)),
                np.minimum(np.minimum(deepest - log_a, longest - log_c), shape),
                np.log(self.yield_factor / self.geometry._net_factor_of(*axes)),
            ]
        )
