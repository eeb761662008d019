"""Assess a table of fatigue tests. Without one, show a bracket's allowable load and the papers' values beside ours."""

import argparse
import re
import runpy
from pathlib import Path

import fatiguekit as fk

FIGURES = Path("figures")


def assess_and_save(tests, stem):
    result = fk.assess(tests)
    for name, figure in result.figures().items():
        figure.savefig(FIGURES / f"{stem}_{re.sub('[ ,=]+', '_', name)}.png", dpi=150)
    result.to_html(FIGURES / f"{stem}.html")
    return result


def published():
    rows = []
    for steel, name, location, limit, size in [
        ("forged", "Forged", "surface", "457", "231"),
        ("waam", "WAAM", "internal", "656", "47"),
    ]:
        model = assess_and_save(fk.datasets.load(f"cheng2023_{steel}"), f"cheng2023_{steel}").models["el_haddad"]
        rows.append((f"{name} 13Cr4Ni: plain fatigue limit", f"{model.plain_fatigue_limit:.0f}", limit, "MPa"))
        rows.append((f"{name} 13Cr4Ni: El-Haddad size", f"{model.intrinsic_sqrt_area_um(location):.0f}", size, "µm"))

    fit = fk.probabilistic.fit_gumbel(fk.datasets.load("springer2022_pores"), measure="diameter")
    life = fk.probabilistic.Tiryakioglu(fit.model, coefficient=3e18, exponent=4.4, stress_ratio=0.1)
    fit.plot().figure.savefig(FIGURES / "springer2022_gumbel.png", dpi=150)
    life.plot_survival(stress_amplitude=[200, 300, 350]).figure.savefig(FIGURES / "springer2022_survival.png", dpi=150)
    rows.append(("Ti-6Al-4V pores: Gumbel location", f"{fit.model.loc_um:.1f}", "202.3", "µm"))
    rows.append(("Ti-6Al-4V pores: Gumbel scale", f"{fit.model.scale_um:.1f}", "96.3", "µm"))
    rows.append(("Ti-6Al-4V: median life at 200 MPa", f"{life.life(200):.1e}".replace("e+0", "e"), "3.7e5", "cycles"))

    for row in [("Cheng 2023 and Springer 2022", "computed", "paper", ""), *rows]:
        print("{:38}{:>9}{:>8} {}".format(*row))


def tour():
    print(fk.assess(fk.datasets.load("simulated_coupons")), end="\n\n")
    runpy.run_path(str(Path(__file__).with_name("bracket.py")))
    print()
    published()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", nargs="?", type=Path, help="a CSV, text or Excel table of tests")
    file = parser.parse_args().file
    FIGURES.mkdir(exist_ok=True)
    try:
        print(assess_and_save(file, file.stem)) if file else tour()
    except (fk.InputError, OSError) as error:
        parser.exit(1, f"{error}\n")
    print(f"\nFigures and reports are in {FIGURES}/")
