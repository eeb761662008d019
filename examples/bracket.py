"""From a table of coupons to the allowable load and the risk map of a notched bracket. The coupons are simulated."""

from pathlib import Path

import fatiguekit as fk

# Your own table would come from fk.read_tests. Each coupon's gauge is 6 mm across and holds 500 mm³.
coupons = fk.datasets.load("simulated_coupons")
fit = fk.probabilistic.fit_defect_life(coupons, volume_mm3=500, gauge_diameter_mm=6)

# Half the bracket, solved with CalculiX for a force of 1 kN. So a load factor is a force amplitude in kN.
mesh = fk.read_mesh(fk.datasets.path("bracket.frd"), length_unit="mm", stress_unit="MPa")
bracket = fk.part.Part(mesh, fit.model, stress_amplitude="step 1", symmetry="z")

best = bracket.load_factor(1e6, failure_probability=1e-4)
allowable = bracket.load_factor_bound(1e6, failure_probability=1e-4)
print("From simulated coupons: the force amplitude at R = 0.1 that 1 bracket in 10,000 fails to bear for 1e6 cycles")
print(f"is {best:.2f} kN at best estimate, and {allowable:.2f} kN with 95 % confidence.")

Path("figures").mkdir(exist_ok=True)
maps = bracket.maps(1e6, load_factor=allowable)
maps.plot().figure.savefig("figures/bracket.png", dpi=150)
maps.save("figures/bracket.vtu")
title = "Notched bracket, from simulated coupons"
bracket.to_html(
    "figures/bracket.html", cycles=1e6, failure_probability=1e-4, title=title, load="a force amplitude of 1 kN"
)
