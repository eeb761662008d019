"""Tick placers and labellers. They are classes, and not closures, so that figures pickle.

This module loads matplotlib, so import it inside the function that draws.
"""

from collections.abc import Sequence

from matplotlib.ticker import Formatter, LogLocator, MaxNLocator


class MinorLogLocator(LogLocator):
    """Within a factor of 5, whole multiples of a power of ten are too few to read values from, so it adds more."""

    def tick_values(self, vmin: float, vmax: float) -> Sequence[float]:
        if max(vmin, vmax) < 5 * min(vmin, vmax):
            return MaxNLocator(9, steps=[1, 2, 5]).tick_values(vmin, vmax)
        return super().tick_values(vmin, vmax)


class MinorLogFormatter(Formatter):
    """Plain numbers, on fewer ticks the more decades the axis spans."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        assert self.axis is not None
        low, high = sorted(self.axis.get_view_interval())
        shown = "123456789" if high < 6 * low else "2346" if high < 30 * low else "25" if high < 2000 * low else ""
        return f"{x:g}" if f"{x:e}"[0] in shown else ""


class PercentFormatter(Formatter):
    """A fraction in percent, without the sign."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return f"{round(100 * x, 10) + 0:g}"
