"""Fatigue of metals that contain defects: printed, cast, forged, welded.

Stresses are in MPa, lives in cycles, and stress intensities in MPa√m. Every other unit is in the argument's name.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from fatiguekit.core.errors import AssumptionWarning, FitError, InputError, ValidityWarning
from fatiguekit.core.life_model import LifeModel
from fatiguekit.core.progress import show_progress
from fatiguekit.core.records.campaign import Campaign
from fatiguekit.core.records.defect import Defect, DefectList
from fatiguekit.core.records.material import Material
from fatiguekit.core.records.specimen import Block, Specimen

__version__ = "0.1.0"

__all__ = [
    "AssumptionWarning",
    "Block",
    "Campaign",
    "Defect",
    "DefectList",
    "FitError",
    "InputError",
    "LifeModel",
    "Material",
    "Specimen",
    "ValidityWarning",
    "assess",
    "assessment",
    "crack_growth",
    "damage",
    "datasets",
    "defects",
    "initiation",
    "inspection",
    "io",
    "load",
    "part",
    "plotting",
    "probabilistic",
    "read_crack_lengths",
    "read_defects",
    "read_height_map",
    "read_history",
    "read_mesh",
    "read_profile",
    "read_rates",
    "read_table",
    "read_tests",
    "save",
    "score_lives",
    "show_progress",
    "sn",
    "topography",
]

if TYPE_CHECKING:
    from fatiguekit import (
        assessment,
        crack_growth,
        damage,
        datasets,
        defects,
        initiation,
        inspection,
        io,
        part,
        plotting,
        probabilistic,
        sn,
        topography,
    )
    from fatiguekit.assessment import assess, score_lives
    from fatiguekit.io import (
        load,
        read_crack_lengths,
        read_defects,
        read_height_map,
        read_history,
        read_mesh,
        read_profile,
        read_rates,
        read_table,
        read_tests,
        save,
    )
else:
    # Each part loads on first use, so that importing the package costs little more than importing numpy.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'fatiguekit' has no attribute {name!r}")
        if name in ("assess", "score_lives"):
            return getattr(_import_module("fatiguekit.assessment"), name)
        if name in ("load", "save") or name.startswith("read_"):
            return getattr(_import_module("fatiguekit.io"), name)
        return _import_module(f"fatiguekit.{name}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
