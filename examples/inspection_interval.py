"""From a table of growth rates to an inspection interval, for a crack at an open hole in an aluminium strap.

The rates, the flight loads and the inspection trial are all simulated.
"""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import fatiguekit as fk

cg, inspection = fk.crack_growth, fk.inspection
rng = np.random.default_rng(0)
folder = Path("figures")
folder.mkdir(exist_ok=True)

# A lab's table: rates down the side, and a column of ΔK for each stress ratio.
alloy = cg.Nasgro(
    2e-10, 3, 1.6, 40, threshold_exponent=0.5, toughness_exponent=1, constraint_factor=2, threshold_coefficient=1.5
)
table = pd.DataFrame({"da/dN (mm/cycle)": np.geomspace(1e-7, 1e-2, 21)})
for ratio in (0, 0.3, 0.7):
    delta_k = np.geomspace(alloy.onset_delta_k(ratio) + 1e-6, alloy.fracture_delta_k(ratio) - 1e-6, 2000)
    scattered = table["da/dN (mm/cycle)"] / 1000 * rng.lognormal(0, 0.15, len(table))
    table[f"ΔK at R = {ratio} (N/mm^1.5)"] = np.interp(scattered, alloy.rate(delta_k, ratio), delta_k) * 1000**0.5
table.to_csv(folder / "simulated_rates.csv", index=False, float_format="%.4g")

# 1. One law for all the ratios.
rates = fk.read_rates(folder / "simulated_rates.csv")
growth = cg.fit_nasgro(rates)
print(growth, end="\n\n")

# 2. The crack under the flight loads [MPa], by the law's upper bound, until the strap breaks or yields.
gusts = 50 + rng.uniform(10, 35, 40) * np.resize([1, -1], 40)
flight = fk.damage.rainflow([0, *gusts, 0], residue="repeat")
strap = cg.CrackAtHole(hole_diameter_mm=8, width_mm=60)
curve = cg.grow(growth.upper_bound(), strap, flight, initial_mm=0.25, yield_strength=350)
print(curve.title, end="\n\n")

# 3. What the inspection finds, from a trial on 120 known cracks.
size_um = np.geomspace(400, 8000, 120)
found = rng.random(120) < inspection.Detection(median_um=1500, ln_std=0.45).probability(size_um)
trial = inspection.fit_detection(size_um, found=found)
print(trial, end="\n\n")

# 4. The interval at which all inspections miss the crack once in a thousand times, with 95 % confidence.
interval = inspection.interval_cycles(curve, trial, miss_probability=1e-3)
print(
    f"Inspect every {interval / curve.cycles_per_repeat:,.0f} flights; the crack lasts {curve.repeats_to_failure:,.0f}."
)

figure, axes = plt.subplots(1, 3, figsize=(16, 4.8), layout="constrained")
growth.plot(axes[0]).set_title("Simulated rates and the fitted NASGRO law")
trial.plot(axes[1]).set_title("Simulated inspection trial")
for cycles in np.arange(interval, curve.life, interval):
    axes[2].axvline(cycles, color="0.6", linewidth=0.8)
curve.plot(axes[2]).set_title("The crack, and its inspections")
figure.savefig(folder / "inspection_interval.png", dpi=110)
plt.close("all")
