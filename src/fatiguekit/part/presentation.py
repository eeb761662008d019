"""A part's maps and its report, gathered from the answers that it gives."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array
from fatiguekit.core.errors import FitError, InputError, cautions
from fatiguekit.core.files import write_whole
from fatiguekit.core.lazy import pd
from fatiguekit.damage.mean_stress import MeanStress
from fatiguekit.part import report
from fatiguekit.part.geometry.faces import Covered, symmetry_planes
from fatiguekit.part.maps import Maps
from fatiguekit.part.mesh import Mesh
from fatiguekit.probabilistic.lives.largest_defect import LargestDefectModel
from fatiguekit.probabilistic.weakest_link import RULES, RiskQuestions


class Presentation(RiskQuestions):
    """The base of Part that shows its answers."""

    if TYPE_CHECKING:
        mesh: Mesh
        stress_amplitude: Any
        stress_ratio: float | None
        static_stress: Any
        mean_stress: MeanStress
        symmetry: str | Mapping[str, float]
        covered: Covered

        @property
        def volume_mm3(self) -> float: ...
        @property
        def area_mm2(self) -> float: ...
        @property
        def notes(self) -> tuple[str, ...]: ...
        @property
        def _doubts(self) -> dict[str, str]: ...
        def risk_shares(self, cycles: float, *, load_factor: float) -> Array: ...
        def model_shares(self, cycles: float, *, load_factor: float) -> Array: ...
        def equivalent_amplitudes(self, *, load_factor: float) -> Array: ...
        def allowable_sqrt_area_um(self, cycles: float, *, load_factor: float, failure_probability: float) -> Array: ...

    def maps(self, cycles: float, *, load_factor: float = 1.0, defect_failure_probability: float = 0.5) -> Maps:
        """Each element's share of the risk, allowable defect and stress: as arrays, with ``.plot()`` and ``.save()``.

        ``defect_failure_probability`` is that of a part which holds a defect of the allowable size. It matters where
        the model has scatter that size does not explain: for an acceptance limit, give the design's own.
        """
        life, factor = RULES["cycles"].number("cycles", cycles), RULES["load_factor"].number("load_factor", load_factor)
        with_defect = checks.probability.number("defect_failure_probability", defect_failure_probability)
        share, sizes = float(self.failure_probability(life, load_factor=factor)), None
        if any(isinstance(model, LargestDefectModel) for model in self._models):
            sizes = self.allowable_sqrt_area_um(life, load_factor=factor, failure_probability=with_defect)
        shares, amplitudes = self.risk_shares(life, load_factor=factor), self.equivalent_amplitudes(load_factor=factor)
        return Maps(self.mesh, life, factor, share, shares, sizes, amplitudes, with_defect)

    def to_html(
        self,
        path: str | os.PathLike[str],
        *,
        cycles: ArrayLike,
        failure_probability: float,
        confidence: float = 0.95,
        title: str = "Fatigue assessment of a part",
        load: str | None = None,
    ) -> Path:
        """Write one self-contained report: the allowable load and its bound, the maps, and what was assumed.

        Warnings go into the report. Of several ``cycles``, the first is the answer and the others join it in a table.
        ``load`` says in words what a load factor of 1 is, such as "a force amplitude of 1 kN".
        """
        lives = RULES["cycles"].array("cycles", cycles).ravel()
        if not lives.size:
            raise InputError("cycles is empty. Give the life that the part must reach.")
        share = checks.probability.number("failure_probability", failure_probability)
        level: float | None = checks.probability.number("confidence", confidence)
        with cautions() as doubts:
            loads = {"Best estimate": np.asarray(self.load_factor(lives, failure_probability=share))}
            try:
                bounds = self.load_factor_bound(lives, failure_probability=share, confidence=confidence)
                loads[f"With {100 * confidence:g} % confidence"] = np.asarray(bounds)
            except (InputError, FitError) as error:
                level = None
                doubts.append(f"There is no confidence bound. {error}")
            table = pd.DataFrame(loads, index=lives).map(report.rounded_down)
            factor = table.to_numpy()[0, -1]
            maps = self.maps(lives[0], load_factor=factor if factor < np.inf else 1, defect_failure_probability=share)
            model_shares = self.model_shares(lives[0], load_factor=maps.load_factor)
        doubts += [doubt for doubt in self._doubts.values() if doubt not in doubts]
        findings = report.Findings(
            failure_probability=share,
            confidence=level,
            loads=table,
            maps=maps,
            models=tuple(self._models),
            model_shares=model_shares,
            inputs=self._inputs(),
            assumptions=tuple(note for note in self.notes if note not in doubts),
            doubts=tuple(doubts),
        )
        write_whole(path, report.page(findings, str(title), None if load is None else str(load)))
        return Path(path)

    def _inputs(self) -> dict[str, str]:
        planes = ", ".join(f"{axis} = {at:g} mm" for axis, at in symmetry_planes(self.symmetry).items())
        spectrum = getattr(self._models[0], "spectrum", None)
        return {
            "Mesh": repr(self.mesh).partition("\n")[0].removeprefix("Mesh of "),
            "Whole part": f"{self.volume_mm3:.6g} mm³, with {self.area_mm2:.6g} mm² of free surface",
            "Planes of symmetry": planes or "none",
            "Covered faces": "none" if self.covered is None else "as marked",
            "Cyclic stress": self._field_name(self.stress_amplitude)
            + (", as the largest cycle of the models' spectrum" if spectrum else f", at R = {self.stress_ratio:g}"),
            "Static stress": self._field_name(self.static_stress),
            "Mean stress correction": "none given" if self.mean_stress is None else str(self.mean_stress),
        }

    def _field_name(self, given: Any) -> str:
        if isinstance(given, int | np.integer):
            given = list(self.mesh.stresses)[given]
        return f'"{given}"' if isinstance(given, str) else "none" if given is None else "given as an array"
