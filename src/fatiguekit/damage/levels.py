"""The forms in which a loading may come, as one set of arrays."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from fatiguekit.core import checks
from fatiguekit.core.checks import Array
from fatiguekit.core.errors import AssumptionWarning, InputError, warn
from fatiguekit.core.loading import mean_per_amplitude
from fatiguekit.core.records.specimen import Block, Specimen
from fatiguekit.damage.cycles.counting import Cycles
from fatiguekit.damage.strain.loops import Loops

if TYPE_CHECKING:
    import pandas as pd

Loading: TypeAlias = "Cycles | Loops | Block | Sequence[Block] | Specimen | pd.DataFrame | Mapping[str, Any]"

_HEADERS = {
    "count": ("count", "counts", "cycles"),
    "stress_range": ("range", "ranges", "stress_range"),
    "stress_amplitude": ("amplitude", "amplitudes", "stress_amplitude"),
    "stress_mean": ("mean", "means", "stress_mean", "mean_stress"),
    "stress_ratio": ("stress_ratio", "r"),
    "strain_amplitude": ("strain_amplitude",),
}
_POSITIONS = ("start", "end")


class Levels(NamedTuple):
    """One entry for each cycle or level. ``strain`` is the strain amplitude, where every level has one."""

    cycles: Array
    amplitude: Array
    mean: Array
    strain: Array | None = None


def levels_of(loading: Loading) -> Levels:
    """The levels of a rainflow count, of loops, of blocks or of a table."""
    if isinstance(loading, Cycles):
        return Levels(loading.count, loading.amplitude, loading.mean)
    if isinstance(loading, Loops):
        return Levels(loading.count, loading.stress_amplitude, loading.stress_mean, loading.strain_amplitude)
    if isinstance(loading, Mapping) or hasattr(loading, "columns"):
        return _from_table(loading)
    given = loading.blocks if isinstance(loading, Specimen) else loading
    blocks = list(given) if isinstance(given, Iterable) else [given]
    if not blocks or not all(isinstance(block, Block) for block in blocks):
        raise InputError(
            "The cycles must be the result of rainflow, loops, one or more fk.Block, one Specimen with blocks, or a "
            'DataFrame with the columns "range", "mean" and "count". Count a history with rainflow first; type a '
            "level as fk.Block(1000, stress_amplitude=200)."
        )
    count, amplitude, mean = np.array([(b.cycles, b.stress_amplitude, b.stress_mean) for b in blocks]).T
    strains = [block.strain_amplitude for block in blocks]
    return Levels(count, amplitude, mean, None if None in strains else np.array(strains))


def warn_if_residue_discarded(loading: Loading) -> None:
    """For results that have no notes in which to say so."""
    if getattr(loading, "residue", None) == "discard":
        warn(AssumptionWarning, 'The count lacks its residue, and so its largest range. Count with residue="repeat".')


def _from_table(table: Any) -> Levels:
    columns, unread = _named_columns(table)
    if "count" not in columns or not columns.keys() & {"stress_range", "stress_amplitude"}:
        raise InputError(
            'A table of cycles needs the columns "count" and either "range" or "amplitude", and may have "mean" or '
            f'"stress_ratio". Stresses are in MPa. This one has {[str(name) for name in table][:12]}: rename them, '
            "or count a history with rainflow first."
        )
    rules = {"stress_mean": checks.finite, "stress_ratio": checks.any_load_ratio}
    values = {name: rules.get(name, checks.non_negative).array(name, cells) for name, cells in columns.items()}
    if len(checks.common_shape(**values)) > 1:
        raise InputError("Each column of a table of cycles must hold one number for each level.")
    values = dict(zip(values, map(np.array, np.broadcast_arrays(*map(np.atleast_1d, values.values()))), strict=True))

    amplitude = values["stress_range"] / 2 if "stress_range" in values else values["stress_amplitude"]
    if not np.allclose(values.get("stress_amplitude", amplitude), amplitude, rtol=0.02, atol=0):
        raise InputError("The table's amplitudes are not half its ranges. Drop the column that is wrong.")
    if not values.keys() & {"stress_mean", "stress_ratio"} and unread:
        warn(
            AssumptionWarning,
            f'The table has no column "mean" or "stress_ratio", so its cycles were taken as fully reversed, and '
            f"{unread} went unread. Rename the column that holds the mean, or add one of zeros.",
        )
    mean = values.get("stress_mean", amplitude * mean_per_amplitude(values.get("stress_ratio", -1.0)))
    checks.warn_if_percent("strain_amplitude", values.get("strain_amplitude", 0.0))
    return Levels(values["count"], amplitude, mean, values.get("strain_amplitude"))


def _named_columns(table: Any) -> tuple[dict[str, Any], list[str]]:
    """The table's columns under our names, and the headers of the others."""
    columns: dict[str, Any] = {}
    unread = []
    for header, cells in table.items():
        words = re.sub(r"[\s_]*[\[(]?MPa[])]?$", "", str(header).strip(), flags=re.IGNORECASE)
        key = "_".join(words.lower().split())
        name = next((name for name, spellings in _HEADERS.items() if key in spellings), None)
        if name in columns:
            raise InputError(f"Two columns of the table could be its {name}; the second is {header!r}. Drop one.")
        if name:
            columns[name] = cells
        elif key not in _POSITIONS:
            unread.append(str(header))
    return columns, unread
