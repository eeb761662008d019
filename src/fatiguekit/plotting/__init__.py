"""Figures drawn from arrays and core types. Models reach them through their ``plot`` methods."""

from fatiguekit.plotting.stress_life.sn import sn_diagram

__all__ = ["sn_diagram"]
__dir__ = __all__.copy
