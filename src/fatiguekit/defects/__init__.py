"""What a defect does to the fatigue limit: Murakami, roughness, and the Kitagawa-Takahashi diagram."""

from fatiguekit.defects.chapetti import Chapetti
from fatiguekit.defects.diagram import kitagawa_diagram
from fatiguekit.defects.el_haddad import ElHaddad
from fatiguekit.defects.el_haddad_fit import ElHaddadFit, fit_el_haddad
from fatiguekit.defects.intensity import at_gbf, equivalent_internal, stress_intensity
from fatiguekit.defects.kitagawa import KitagawaTakahashi
from fatiguekit.defects.location import location_from_depth
from fatiguekit.defects.murakami import Murakami, roughness_sqrt_area_um

__all__ = [
    "Chapetti",
    "ElHaddad",
    "ElHaddadFit",
    "KitagawaTakahashi",
    "Murakami",
    "at_gbf",
    "equivalent_internal",
    "fit_el_haddad",
    "kitagawa_diagram",
    "location_from_depth",
    "roughness_sqrt_area_um",
    "stress_intensity",
]
__dir__ = __all__.copy
