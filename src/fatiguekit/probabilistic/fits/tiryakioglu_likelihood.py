"""The likelihood of lives, run-outs and killer defects under Tiryakioğlu's model."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Mask
from fatiguekit.core.errors import FitError
from fatiguekit.core.lazy import special
from fatiguekit.core.records.campaign import Campaign
from fatiguekit.probabilistic.sizes.gumbel import Gumbel

# An unmeasured size is integrated out on one of two grids: of standard normal values, or of Gumbel variates.
_NOISE = np.linspace(-7, 7, 281)
_LOG_NOISE_WEIGHTS = -(_NOISE**2) / 2 - np.log(np.exp(-(_NOISE**2) / 2).sum())
_VARIATES, _VARIATE_STEP = np.linspace(-30, 30, 301, retstep=True)
_LEAST_SCATTER = 1e-6


def too_flat(exponent: float) -> FitError:
    """The error for lives that point to m ≤ 2."""
    return FitError(
        f"The lives point to m = {exponent:.3g}, and the model needs m above 2: life does not fall fast enough with "
        "stress and defect size. Test a wider range of stress, or pass exponent=."
    )


@dataclass(frozen=True)
class Likelihood:
    """In (ln life at the centre of the data, m, scatter of ln life, Gumbel location, ln Gumbel scale).

    Stresses and sizes are logarithms about their centres, and the size is NaN where it was not measured.
    """

    log_life: Array
    log_stress: Array
    log_size: Array
    runout: Mask
    log_stress_centre: float
    log_size_centre: float

    @classmethod
    def of(cls, tests: Campaign, sizes: Gumbel, initiation: float) -> Likelihood:
        """Of these tests, with sizes centred on the Gumbel's median."""
        log_stress = np.log(tests.stress_amplitude)
        log_size = np.log([np.nan if s.defect is None else s.defect.sqrt_area_um for s in tests])
        centres = float(log_stress.mean()), float(np.log(checks.positive.number("median_um", sizes.median_um)))
        return cls(
            np.log(tests.cycles - initiation), log_stress - centres[0], log_size - centres[1], tests.runout, *centres
        )

    def start(self, sizes: Gumbel, exponent: float | None) -> tuple[Array, Array]:
        """Least squares on the failures, with the median size where none was measured; and rough errors."""
        log_size = np.nan_to_num(self.log_size)[~self.runout]
        x, y = self.log_stress[~self.runout] + log_size / 2, self.log_life[~self.runout] - log_size
        m = -np.polyfit(x, y, 1)[0] if exponent is None else exponent
        unmeasured = np.isnan(self.log_size)
        if m <= 2 and not unmeasured.any() and not self.runout.any():
            raise too_flat(m)
        m = max(m, 2.2) if exponent is None else m
        residuals = y + m * x
        scatter = max(residuals.std(), _LEAST_SCATTER)
        measured = residuals[~unmeasured[~self.runout]]
        error = (max(measured.std(), _LEAST_SCATTER) if len(measured) > 2 else max(scatter, 0.05)) / np.sqrt(len(x))
        per_size = 1 / np.sqrt(len(x))
        return (
            np.array([residuals.mean(), m, scatter, sizes.loc_um, np.log(sizes.scale_um)]),
            np.array([error, error / max(x.std(), 1e-3), error, sizes.scale_um * per_size, per_size]),
        )

    def cost(self, parameters: Array) -> float:
        """The negative log-likelihood, up to a constant."""
        centre, m, scatter, loc, log_scale = parameters
        if m <= 2:
            return np.inf
        power, scatter = m / 2 - 1, np.hypot(scatter, _LEAST_SCATTER)
        excess = self.log_life - centre + m * self.log_stress
        known = ~np.isnan(self.log_size)

        z = (excess + power * self.log_size)[known] / scatter
        y = (np.exp(self.log_size[known] + self.log_size_centre) - loc) / np.exp(log_scale)
        life_terms = np.where(self.runout[known], special.log_ndtr(-z), -(z**2) / 2 - np.log(scatter))
        measured = life_terms.sum() - np.sum(y + np.exp(-y) + log_scale)

        # The grid must follow the narrower of the two scatters, or it would step over that one's peak.
        mode = loc / np.exp(log_scale)
        integral = _over_sizes if scatter * (max(mode, 0) + 1) > 3 * power else _over_noise
        at_one_scale = excess[~known, None] + power * (log_scale - self.log_size_centre)
        # Run-outs often share their stress and life.
        _, first, repeats = np.unique(
            at_one_scale[:, 0] + 1j * self.runout[~known], return_index=True, return_counts=True
        )
        terms = integral(at_one_scale[first], self.runout[~known, None][first], power, scatter, mode)
        return float(-measured - terms @ repeats)


# Both give the log-likelihood of each test without a size. Sizes and the mode are in units of the Gumbel's scale, and
# the excess is ln(life / the life from a defect of size 1).


def _over_noise(excess: Array, runout: Mask, power: float, scatter: float, mode: float) -> Array:
    log_size = np.minimum((scatter * _NOISE - excess) / power, 300)
    y = np.exp(log_size) - mode
    terms = -np.exp(-y) + np.where(runout, 0, log_size - y - np.log(power))
    return np.asarray(np.logaddexp.reduce(terms + _LOG_NOISE_WEIGHTS, axis=1))


def _over_sizes(excess: Array, runout: Mask, power: float, scatter: float, mode: float) -> Array:
    # Even steps for large sizes, and even ratios towards size zero.
    size = np.logaddexp(0, mode + _VARIATES)
    log_weights = mode - size - np.exp(mode - size) + np.log(-np.expm1(-size) * _VARIATE_STEP)
    z = (excess + power * np.log(size)) / scatter
    terms = np.where(runout, special.log_ndtr(-z), -(z**2) / 2 - np.log(scatter * np.sqrt(2 * np.pi)))
    no_defect = np.where(runout[:, 0], -np.exp(mode), -np.inf)
    return np.asarray(np.logaddexp(np.logaddexp.reduce(terms + log_weights, axis=1), no_defect))
