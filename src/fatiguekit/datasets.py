"""The published tables that ship with the package, simulated campaigns, and a solved bracket."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from fatiguekit.core.checks import one_of
from fatiguekit.core.lazy import pd
from fatiguekit.core.records.campaign import Campaign
from fatiguekit.core.records.cells import plain
from fatiguekit.core.records.defect import Defect, DefectList
from fatiguekit.core.records.material import Material
from fatiguekit.core.records.specimen import Block, Specimen

__all__ = ["load", "names", "path", "source"]
__dir__ = __all__.copy

# A wheel holds the tables inside the package; a checkout keeps its one copy at the top.
_PACKAGED = Path(__file__).with_name("_data")
_FOLDER = _PACKAGED if _PACKAGED.is_dir() else Path(__file__).parents[2] / "data"

_SOURCES = {
    "cheng2023": "Cheng, Li, Dai, Gao and Pang (2023), Metals 13, 1210, doi 10.3390/met13071210, CC BY 4.0",
    "wang2021": "Wang, Wang, Zhang, Zhou and Gao (2021), Coatings 11, 1244, doi 10.3390/coatings11101244, CC BY 4.0",
    "springer2022": "Springer, Leitner, Gruber, Oberwinkler, Lasnik and Grün (2022), Metals 12, 795, "
    "doi 10.3390/met12050795, CC BY 4.0",
    "ye2023": "Ye, Syed, Zhang, Eimer and Williams (2023), Fatigue Fract. Eng. Mater. Struct., "
    "doi 10.1111/ffe.14113, CC BY",
    "macek2024": "Macek, Marciniak, Lesiuk, Podulka and Jiang (2024), Theoretical and Applied Fracture Mechanics",
    "materials": "The papers that its keys name",
    "simulated": "Simulated, not measured: see the simulate_*.py scripts among the data files",
}
_CAMPAIGNS = (
    "cheng2023_forged",
    "cheng2023_waam",
    "wang2021_inclusions",
    "macek2024_blocks",
    "simulated_campaign",
    "simulated_coupons",
)


def names() -> list[str]:
    """The names that ``load`` takes."""
    return sorted(path.stem for path in _FOLDER.glob("*.csv"))


def path(name: str) -> Path:
    """Where a bundled file is, to read it as you would your own.

    "bracket.frd" is the CalculiX result of a notched bracket, in mm and MPa, and "bracket.inp" its input. The model is
    half the thickness, cut at z = 0. Step 1 is a force of 1 kN on the whole bracket, and step 2 a residual stress.

    >>> path("bracket.frd").name
    'bracket.frd'
    """
    return _FOLDER / one_of("name", name, sorted(file.name for file in _FOLDER.iterdir() if file.is_file()))


def source(name: str) -> str:
    """Whom to credit for a data set."""
    return _SOURCES[one_of("name", name, names()).partition("_")[0]]


def load(name: str) -> Any:
    """A bundled data set.

    Tests come as a Campaign with its material, Springer's pores as a DefectList, "materials" as a dict of
    Material, and every other table as a DataFrame.

    >>> load("cheng2023_forged").material.hardness_hv
    280.0
    """
    credit = source(name)
    table = pd.read_csv(_FOLDER / f"{name}.csv")
    if name == "materials":
        rows = table.set_index("key").iterrows()
        return {key: Material(**{str(field): plain(cell) for field, cell in row.items()}) for key, row in rows}
    if name == "springer2022_pores":
        return _pores(table)
    if name not in _CAMPAIGNS:
        return table
    tests = _block_tests(table) if name == "macek2024_blocks" else Campaign.from_frame(table)
    materials = {} if name == "simulated_coupons" else load("materials")
    material = next((material for key, material in materials.items() if name.startswith(key)), None)
    return replace(tests, material=material, source=credit, simulated=name.startswith("simulated"))


def _pores(table: pd.DataFrame) -> DefectList:
    sizes_and_sites = zip(table.pop("area_um2"), table.pop("location"), strict=True)
    pores = [Defect.from_area_um2(size, location=site, kind="pore") for size, site in sizes_and_sites]
    return DefectList(pores, extra={str(name): cells.tolist() for name, cells in table.items()})


def _block_tests(table: pd.DataFrame) -> Campaign:
    specimens = []
    for name, levels in table.groupby("specimen"):
        blocks = [
            Block(1, stress_amplitude=(high - low) / 2, stress_mean=(high + low) / 2, strain_amplitude=strain)
            for strain, high, low in levels[["strain_amplitude", "stress_max", "stress_min"]].to_numpy()
        ]
        specimens.append(Specimen(str(name), cycles=levels["cycles"].iloc[0], blocks=blocks))
    return Campaign(specimens)
