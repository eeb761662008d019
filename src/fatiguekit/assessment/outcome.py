"""What ``assess`` returns."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from fatiguekit.assessment.analysis import Analyses
from fatiguekit.assessment.reporting import answer, report
from fatiguekit.core.files import write_whole

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Assessment(Analyses):
    """All analyses of a campaign. ``assessment["basquin"]`` is the result of one.

    With several stress ratios, each name carries its ratio: ``assessment["basquin, R = 0.1"]``. Where a column
    splits the tests, a group's names carry that too: ``assessment["design_values, direction = vertical"]``.

    Attributes
    ----------
    analyses
        Every analysis, whether it was done, distrusted or skipped.
    assumptions
        What was taken for granted where the tests are silent.
    settings
        The options that ``assess`` was given, as text.
    """

    def plot(self, ax: Axes | None = None) -> Axes:
        """All the stress-controlled tests, with the median and the design curve of each series."""
        return answer.overview(self, ax)

    def to_html(self, path: str | os.PathLike[str]) -> Path:
        """Write one self-contained report that opens with the answer. Each analysis, the inputs and sources follow."""
        write_whole(path, report.page(self))
        return Path(path)

    def __repr__(self) -> str:
        return answer.text(self)

    def _repr_html_(self) -> str:
        return report.for_a_notebook(self)
