"""Inspection that can miss: detection curves, their fits, and how often to inspect a growing crack."""

from fatiguekit.inspection.detection import Detection
from fatiguekit.inspection.fit import fit_detection
from fatiguekit.inspection.intervals import interval_cycles, miss_probability
from fatiguekit.inspection.result import DetectionFit

__all__ = ["Detection", "DetectionFit", "fit_detection", "interval_cycles", "miss_probability"]
__dir__ = __all__.copy
