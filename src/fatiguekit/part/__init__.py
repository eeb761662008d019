"""From a finite-element result to the failure probability, allowable load and risk map of a part."""

from fatiguekit.part.mesh import Mesh

__all__ = ["Mesh"]
__dir__ = __all__.copy
