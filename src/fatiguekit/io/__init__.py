"""Reading tables, height maps and meshes as labs save them, and saving results."""

from fatiguekit.io.heights.maps import read_height_map
from fatiguekit.io.meshes.reading import read_mesh
from fatiguekit.io.records.campaigns import read_tests
from fatiguekit.io.records.crack_lengths import CrackLengths, read_crack_lengths
from fatiguekit.io.records.data_frames import read_table
from fatiguekit.io.records.defect_lists import read_defects
from fatiguekit.io.records.histories import History, read_history
from fatiguekit.io.records.profiles import MeasuredProfile, read_profile
from fatiguekit.io.records.rates import read_rates
from fatiguekit.io.saving import load, save

__all__ = [
    "CrackLengths",
    "History",
    "MeasuredProfile",
    "load",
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
]
__dir__ = __all__.copy
