"""What ``assess`` returns."""

import os
from dataclasses import dataclass
from pathlib import Path

from fatiguekit.assessment import report
from fatiguekit.assessment.analysis import Analyses
from fatiguekit.core.files import write_whole


@dataclass(frozen=True, eq=False, repr=False)
class Assessment(Analyses):
    """All analyses of a campaign. ``assessment["basquin"]`` is the result of one.

    With several stress ratios, each name carries its ratio: ``assessment["basquin, R = 0.1"]``.

    Attributes
    ----------
    analyses
        Every analysis, whether it was done, distrusted or skipped.
    assumptions
        What was taken for granted where the tests are silent.
    settings
        The options that ``assess`` was given, as text.
    """

    def to_html(self, path: str | os.PathLike[str]) -> Path:
        """Write one self-contained report with inputs, assumptions, warnings, tables, figures and sources."""
        write_whole(path, report.page(self))
        return Path(path)

    def __repr__(self) -> str:
        return report.text(self)

    def _repr_html_(self) -> str:
        return report.fragment(self)
