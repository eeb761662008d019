"""Write simulated_coupons.csv, the coupons that go with the bracket. No real specimen is behind any of its rows."""

from pathlib import Path

import numpy as np
import pandas as pd

# The truth. Pore sizes are √area in µm, and stress intensities are ranges in MPa√m at R = 0.1.
GAUGE_DIAMETER_MM, GAUGE_VOLUME_MM3 = 6.0, 500.0
PORES_PER_MM3, SMALLEST_UM, SCALE_UM = 2.0, 20.0, 25.0
COEFFICIENT, EXPONENT, FINAL_RADIUS_MM = 4e-12, 3.2, 2.0
THRESHOLD, PLAIN_FATIGUE_LIMIT = 4.5, 300.0
INTERNAL, SURFACE = 0.5, 0.65
LOG10_LIFE_STD, LOG10_STRENGTH_STD = 0.10, 0.02
RUNOUT_CYCLES = 10_000_000
AMPLITUDES = np.repeat([280, 230, 190, 165, 150, 140], 5)


def growth_cycles(start_m, end_m, factor, stress_range):
    """Paris's law between two radii of a round crack, with ΔK = factor Δσ √(π √area)."""
    power = 1 - EXPONENT / 2
    return (end_m**power - start_m**power) / (power * COEFFICIENT * (factor * stress_range * np.pi**0.75) ** EXPONENT)


def coupon(amplitude, rng):
    """The life, size and site of the pore that breaks a gauge first."""
    count = rng.poisson(PORES_PER_MM3 * GAUGE_VOLUME_MM3)
    size_um = SMALLEST_UM + rng.exponential(SCALE_UM, count)
    depth = GAUGE_DIAMETER_MM / 2000 * (1 - np.sqrt(rng.random(count)))
    stress_range = 2 * amplitude / 10 ** rng.normal(0, LOG10_STRENGTH_STD)
    radius, final = 1e-6 * size_um / np.sqrt(np.pi), FINAL_RADIUS_MM / 1000
    # A crack is at the surface once its radius exceeds 0.8 of its depth.
    at_surface, breaks_through = radius > 0.8 * depth, np.clip(0.8 * depth, radius, final)
    cycles = growth_cycles(radius, breaks_through, INTERNAL, stress_range)
    cycles += growth_cycles(breaks_through, final, SURFACE, stress_range)
    # El-Haddad's fatigue limit.
    delta_k = np.where(at_surface, SURFACE, INTERNAL) * stress_range * np.sqrt(np.pi * 1e-6 * size_um)
    cycles[np.hypot(delta_k / THRESHOLD, stress_range / (2 * PLAIN_FATIGUE_LIMIT)) < 1] = np.inf
    first = cycles.argmin()
    life = cycles[first] * 10 ** rng.normal(0, LOG10_LIFE_STD)
    if life > RUNOUT_CYCLES:
        return RUNOUT_CYCLES, True, np.nan, ""
    return int(round(life, -2)), False, round(size_um[first], 1), "surface" if at_surface[first] else "internal"


def simulate(seed: int = 1) -> pd.DataFrame:
    """Five coupons at each of six amplitudes."""
    rng = np.random.default_rng(seed)
    rows = [(f"simulated-{n}", amplitude, 0.1, *coupon(amplitude, rng)) for n, amplitude in enumerate(AMPLITUDES, 1)]
    columns = ["specimen", "stress_amplitude", "stress_ratio", "cycles", "runout", "sqrt_area_um", "location"]
    return pd.DataFrame(rows, columns=columns)


if __name__ == "__main__":
    simulate().to_csv(Path(__file__).with_name("simulated_coupons.csv"), index=False, lineterminator="\n")
