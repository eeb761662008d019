"""How growth ends."""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fatiguekit.core.checks import Array


class End(IntEnum):
    """Why growth ended."""

    FRACTURE = 0
    FINAL_SIZE = 1
    THRESHOLD = 2
    GEOMETRY_LIMIT = 3
    NET_SECTION = 4


class Outcome(NamedTuple):
    """Cycles to the end of growth, the crack size there, and the ``End``."""

    cycles: Array
    crack_mm: Array
    end: NDArray[np.integer[Any]]
