"""From a finite-element result to the failure probability, allowable load and risk map of a part."""

from fatiguekit.part.maps import Maps
from fatiguekit.part.mesh import Mesh
from fatiguekit.part.part import Part
from fatiguekit.part.weakest_link import WeakestLink

__all__ = ["Maps", "Mesh", "Part", "WeakestLink"]
__dir__ = __all__.copy
