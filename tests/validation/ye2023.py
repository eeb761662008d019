import fatiguekit as fk
from tests.validation.row import Row

TITLE = "Ye, Syed, Zhang, Eimer and Williams 2023: crack growth in WAAM Al-Mg-0.3Sc (doi 10.1111/ffe.14113)"
NOTES = [
    "The paper prints its constants (Table 3) but shows its rates only in figures, so no printed value can be set "
    "beside these. They are worked from Table 3; lives are for Y = 1.12, from a crack of 0.5 mm to fracture.",
    "D is taken as 3.3e-9, and Eq. 2 as da/dN = C (ΔK - ΔKth)^m / ((1 - R) Kc - ΔK).",
]

RATES = {
    (0.1, "vertical"): {5: "3.40483e-8", 18: "1.47910e-6"},
    (0.1, "horizontal"): {5: "1.84827e-8", 18: "1.33068e-6"},
    (0.5, "vertical"): {5: "4.60513e-8", 18: "5.02012e-6"},
}
LIVES = {
    (0.1, "vertical"): {100: ("36175.62", "19.880"), 41: ("5524262", "118.26")},
    (0.1, "horizontal"): {100: ("52024.07", "19.880")},
    (0.5, "vertical"): {100: ("23851.18", "10.150")},
}


def rows():
    cg = fk.crack_growth
    table = fk.datasets.load("ye2023_constants").set_index(["stress_ratio", "orientation"])
    for (ratio, orientation), rates in RATES.items():
        law, group = cg.HartmanSchijve(**table.loc[ratio, orientation]), f"R = {ratio}, {orientation}"
        for delta_k, expected in rates.items():
            yield Row(f"{group}: rate at ΔK = {delta_k} [m/cycle]", "", expected, law.rate(delta_k, ratio))
        for stress, (cycles, size) in LIVES[ratio, orientation].items():
            curve = cg.grow(law, cg.ConstantFactor(1.12), initial_mm=0.5, stress_range=stress, stress_ratio=ratio)
            yield Row(f"{group}: life at a range of {stress} MPa", "", cycles, curve.life)
            yield Row(f"{group}: last crack at a range of {stress} MPa [mm]", "", size, curve.final_mm)
