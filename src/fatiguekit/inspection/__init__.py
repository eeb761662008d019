"""Inspection that can miss: detection curves, their fits, and how often to inspect a growing crack."""

from fatiguekit.inspection.detection import Detection

__all__ = ["Detection"]
__dir__ = __all__.copy
