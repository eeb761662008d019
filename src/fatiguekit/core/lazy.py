"""scipy, pandas and pyplot, imported on first use. Type checkers see the real modules."""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = ["integrate", "interpolate", "ndimage", "optimize", "pd", "plt", "spatial", "special", "stats"]


class _Deferred:
    def __init__(self, module: str) -> None:
        self._module = module

    def __getattr__(self, name: str) -> object:
        # doctest, pickle and inspect probe for these; answering would import the module.
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(import_module(self._module), name)


if TYPE_CHECKING:
    import matplotlib.pyplot as plt
    import pandas as pd
    from scipy import integrate, interpolate, ndimage, optimize, spatial, special, stats
else:
    pd = _Deferred("pandas")
    plt = _Deferred("matplotlib.pyplot")
    integrate = _Deferred("scipy.integrate")
    interpolate = _Deferred("scipy.interpolate")
    ndimage = _Deferred("scipy.ndimage")
    optimize = _Deferred("scipy.optimize")
    spatial = _Deferred("scipy.spatial")
    special = _Deferred("scipy.special")
    stats = _Deferred("scipy.stats")
