"""The failure probability of a part, from its mesh and stresses."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, fields, replace
from functools import cached_property, partial
from typing import Any, Self, cast

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array
from fatiguekit.core.errors import AssumptionWarning, InputError, ValidityWarning, warn
from fatiguekit.core.loading import same_ratio
from fatiguekit.core.result import Result, counted
from fatiguekit.damage.mean_stress import MeanStress
from fatiguekit.inspection.detection import Detection
from fatiguekit.part import doubts
from fatiguekit.part.arguments import Model, competing_models, ratio_of, side_by_side, stress_field
from fatiguekit.part.geometry.faces import Covered, covered_nodes, free_faces, symmetry_planes
from fatiguekit.part.integration.competition import Competition
from fatiguekit.part.integration.regions import Surface, Volume
from fatiguekit.part.loading import BREAKING, Loading
from fatiguekit.part.mesh import Mesh
from fatiguekit.part.presentation import Presentation
from fatiguekit.part.report import brief
from fatiguekit.part.weakest_link import WeakestLink
from fatiguekit.probabilistic.blind_spots import warn_of_small_defects
from fatiguekit.probabilistic.lives.largest_defect import LargestDefectModel
from fatiguekit.probabilistic.weakest_link import RULES, Cloud, typical_factors

_LEAST_PEAK = 1.0
_UNSETTLED = 0.02
_STRESS_STEP = 0.001


@dataclass(frozen=True, eq=False, repr=False)
class Part(Presentation):
    """A meshed part, which fails when any of its models does, anywhere in it.

    P = 1 - exp(-Σ ∫ n dV - Σ ∫ n dA), averaged over the scatter that size does not explain. n is each model's number of
    critical defects for each mm³ or mm², at the local stress and depth. The tensors are interpolated inside the
    elements, and points are added until the probability stands still to about 1 %.

    The stress is static + load factor × the cyclic field. Cracks lie normal to the largest principal amplitude, or to
    the most negative one if the cycle opens it. The stress is taken as uniform over each crack.

    Parameters
    ----------
    mesh
        From ``fk.read_mesh``, or a Mesh.
    models
        A DefectLife, Tiryakioglu or WeakestLink, a fit to defects, or a list of them that compete. Those with an
        ``area_mm2`` act on the free surface. If they come from ``under_spectrum``, cycles count all its levels.
    stress_amplitude
        The amplitude at load factor 1, or that of a spectrum's largest cycle: a name or position in ``mesh.stresses``,
        or an array of tensors [MPa] as a Mesh takes it.
    stress_ratio
        Of the cyclic load. By default that of the models.
    static_stress
        Residual stress or preload, given in the same way. The load factor leaves it as it is.
    mean_stress
        The correction from the local mean to the model's stress ratio, such as "swt" or ``fk.damage.Walker(0.6)``. A
        static stress needs one, and so does a load at another ratio than a model's.
    symmetry
        The planes at which the mesh was cut: "xz" for x = 0 and z = 0, or ``{"x": 40}`` for x = 40 mm. They are no
        surface, and each doubles the part. The stresses must mirror too.
    covered
        Other faces that are no free surface, such as cuts and bonded joints: those whose corners are all marked. Give
        True or False for each node, the positions of nodes, or a function such as ``lambda points: points[:, 0] > 39``.
    copies
        How often the mesh, with its mirror images, occurs in the part, such as 12 for a sector of 30°.

    Examples
    --------
    >>> from fatiguekit.probabilistic import Gumbel, Tiryakioglu
    >>> model = Tiryakioglu(Gumbel(180, 85, volume_mm3=160), coefficient=3e18, exponent=4.4)
    >>> mesh = Mesh([[0, 0, 0], [6, 0, 0], [0, 5, 0], [0, 0, 4]], {"tetra": [[0, 1, 2, 3]]})
    >>> part = Part(mesh, model, stress_amplitude=[[100, 0, 0, 0, 0, 0]] * 4, symmetry="xyz")
    >>> round(part.load_factor(model.life(200), failure_probability=0.5), 4)
    2.0
    """

    mesh: Mesh
    models: Model | Result | Sequence[Model | Result]
    _: KW_ONLY
    stress_amplitude: str | int | ArrayLike | Mapping[str, ArrayLike]
    stress_ratio: float | None = None
    static_stress: str | int | ArrayLike | Mapping[str, ArrayLike] | None = None
    mean_stress: MeanStress = None
    symmetry: str | Mapping[str, float] = ""
    covered: Covered = None
    copies: int = 1

    def __post_init__(self) -> None:
        if not isinstance(self.mesh, Mesh):
            raise InputError(f"mesh must be a Mesh, but got {type(self.mesh).__name__}. Read it with fk.read_mesh.")
        models, own = competing_models(self.models), vars(self)
        ratio = ratio_of(models) if self.stress_ratio is None else self.stress_ratio
        own.update(models=models, stress_ratio=checks.any_load_ratio.number("stress_ratio", ratio))
        own.update(copies=checks.whole_number("copies", self.copies), covered=covered_nodes(self.mesh, self.covered))
        for name in ["stress_amplitude"] + ["static_stress"] * (self.static_stress is not None):
            tensors = stress_field(self.mesh, name, own[name])
            own[name] = own[name] if np.isscalar(own[name]) else tensors
        if models[0].spectrum and not same_ratio(ratio, models[0].stress_ratio):
            raise InputError("A spectrum brings the mean of each of its levels, so leave out stress_ratio.")
        if not self._volume.planes[:2].any():
            raise InputError("stress_amplitude is zero everywhere. Choose the step that holds the cyclic load.")
        if not len(self._surface.element) and any(model._by_area for model in models):
            raise InputError("A model is counted by area, but symmetry and covered leave no free surface.")
        for loading in self._loadings:
            self._doubt(AssumptionWarning, doubts.of_reversal(loading, self._volume))

    @property
    def volume_mm3(self) -> float:
        """Of the whole part, with its mirror images and copies."""
        return self._multiple * self.mesh.volume_mm3

    @property
    def area_mm2(self) -> float:
        """The free surface of the whole part."""
        return self._multiple * float(self._surface.measure.sum())

    @property
    def notes(self) -> tuple[str, ...]:
        """What is assumed, and the warnings that the part has given so far about its mesh and load."""
        notes = ["All stresses rise and fall together, and are uniform over each crack."]
        if self._multiple > 1:
            notes.append(f"The part is {self._multiple} times the mesh, with the same stresses in each.")
        if self.mesh._is_nodal(self._volume.tensors):
            notes.append("Stresses averaged at nodes hide the solver's own error. Check it on a finer mesh.")
        if cuts := doubts.of_cuts(self._surface):
            notes.append(cuts)
        return (*notes, *self._doubts.values())

    def after_inspection(self, sqrt_area_um: float | None = None, *, detection: Detection | None = None) -> Self:
        """The part after an inspection has removed the defects that it found, in every population.

        It finds all above ``sqrt_area_um``, or each with the probability of ``detection``. If it sees only one of the
        populations, call ``after_inspection`` on that model instead.
        """
        self._defect_models("An inspection")
        inspected = [
            model if isinstance(model, WeakestLink) else model.after_inspection(sqrt_area_um, detection=detection)
            for model in self._models
        ]
        return replace(self, models=inspected)

    def risk_shares(self, cycles: float, *, load_factor: float = 1.0) -> Array:
        """Each element's share of the risk, in the order of the mesh's cells. All are zero if there is no risk."""
        return np.asarray(self._shares(cycles, load_factor).sum(axis=0))

    def model_shares(self, cycles: float, *, load_factor: float = 1.0) -> Array:
        """Each model's share of the risk, in the order of ``models``."""
        return np.asarray(self._shares(cycles, load_factor).sum(axis=1))

    def equivalent_amplitudes(self, *, load_factor: float = 1.0) -> Array:
        """The highest amplitude [MPa] at each element's nodes, as the first model sees it after any correction."""
        factor = checks.non_negative.number("load_factor", load_factor)
        return self.mesh._greatest(self._loadings[0](self._volume.planes, factor))

    def allowable_sqrt_area_um(
        self, cycles: float, *, load_factor: float = 1.0, failure_probability: float = 0.5
    ) -> Array:
        """For each element, the largest defect [µm] that lasts this long at any of its nodes, by every defect model.

        ``failure_probability`` is that of a part which holds such a defect, from the scatter that size leaves.
        """
        life, factor = RULES["cycles"].number("cycles", cycles), RULES["load_factor"].number("load_factor", load_factor)
        share = checks.probability.number("failure_probability", failure_probability)
        volume, mesh = self._volume, self.mesh
        nodes = np.arange(len(mesh.points_mm)) if mesh._is_nodal(volume.tensors) else mesh._element_nodes()
        sizes = np.full(len(nodes), np.inf)
        for model, loading in self._defect_models("An allowable size"):
            allowable = partial(model.allowable_sqrt_area_um, cycles=life, failure_probability=share)
            stress = loading(volume.planes, factor)
            if model._takes_depth:
                found = np.asarray(allowable(stress, depth_um=1e3 * volume.node_depths_mm[nodes]))
            else:
                levels, level = np.unique(_rounded_up(stress), return_inverse=True)
                found = np.asarray(allowable(levels))[level]
            acts = np.isin(nodes, self._surface.faces.corners) if model._by_area else True
            np.minimum(sizes, found, out=sizes, where=acts)
        return -mesh._greatest(-sizes)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Part):
            return NotImplemented
        pairs = zip(self.__getstate__().values(), other.__getstate__().values(), strict=True)
        return all(np.array_equal(a, b) if np.ndarray in (type(a), type(b)) else a == b for a, b in pairs)

    def __hash__(self) -> int:
        return hash(self.mesh)

    def __getstate__(self) -> dict[str, Any]:
        return {item.name: getattr(self, item.name) for item in fields(self)}

    def __repr__(self) -> str:
        elements = counted(len(self.mesh.element_volumes_mm3), "element")
        models = [f"{type(m).__name__} of {m.gumbel}" if isinstance(m, LargestDefectModel) else m for m in self._models]
        load = "under a spectrum" if self._models[0].spectrum else f"at R = {self.stress_ratio:g}"
        return (
            f"Part of {elements}{f' × {self._multiple}' * (self._multiple > 1)}: {self.volume_mm3:.6g} mm³, "
            f"{self.area_mm2:.6g} mm² of free surface, amplitudes up to {self.equivalent_amplitudes().max():.4g} MPa "
            f"{load}" + "".join(f"\n  {brief(model)}" for model in models)
        )

    @property
    def _multiple(self) -> int:
        return self.copies << len(self.symmetry)

    @cached_property
    def _surface(self) -> Surface:
        static = None if self.static_stress is None else self._field(self.static_stress)
        tensors = side_by_side(self.mesh, self._field(self.stress_amplitude), static)
        return Surface(self.mesh, tensors, free_faces(self.mesh, symmetry_planes(self.symmetry), self.covered))

    def _field(self, checked: Any) -> Array:
        return checked if isinstance(checked, np.ndarray) else stress_field(self.mesh, "A stress", checked)

    @cached_property
    def _volume(self) -> Volume:
        with_depths = any(model._takes_depth for model in self._models)
        return Volume(self.mesh, self._surface.tensors, self._surface.faces if with_depths else None)

    @cached_property
    def _loadings(self) -> list[Loading]:
        has_static = self.static_stress is not None
        return [Loading(model, self.stress_ratio, self.mean_stress, has_static=has_static) for model in self._models]

    @cached_property
    def _competition(self) -> Competition:
        return Competition(self._models, self._loadings, self._volume, self._surface, self._multiple)

    def _defect_models(self, asked: str) -> list[tuple[LargestDefectModel, Loading]]:
        pairs = zip(self._models, self._loadings, strict=True)
        found = [(model, loading) for model, loading in pairs if isinstance(model, LargestDefectModel)]
        if not found:
            raise InputError(f"{asked} needs a model of defects, and a WeakestLink knows none.")
        return found

    def _shares(self, cycles: float, load_factor: float) -> Array:
        """For each model and element."""
        life, factor = RULES["cycles"].number("cycles", cycles), RULES["load_factor"].number("load_factor", load_factor)
        while self._refined(life, factor):
            pass
        risks = self._competition.by_element(life, factor, typical_factors(*self._bodies(factor), life))
        return risks / (risks.sum() or 1.0)

    # What RiskQuestions asks for.

    @property
    def _models(self) -> tuple[Model, ...]:
        return cast("tuple[Model, ...]", self.models)

    @property
    def _is_proportional(self) -> bool:
        return all(loading.is_proportional for loading in self._loadings)

    def _clouds(self, load_factor: float) -> Sequence[Cloud]:
        return self._competition.clouds(load_factor)

    def _refined(self, cycles: float, load_factor: float) -> bool:
        if not (cycles > 0 and 0 < load_factor < np.inf):
            return False
        return self._competition.refine(cycles, load_factor, typical_factors(*self._bodies(load_factor), cycles))

    def _warn_at(self, cycles: Array, load_factor: Array) -> None:
        cycles, load_factor = cycles[load_factor < np.inf], load_factor[load_factor < np.inf]
        if not len(cycles):
            return
        factors, which = np.unique(load_factor, return_inverse=True)
        planes = self._volume.planes
        peaks = np.array([[loading(planes, factor).max() for factor in factors] for loading in self._loadings])
        if not any(isinstance(model, WeakestLink) for model in self._models):
            for (model, _), peak in zip(self._defect_models("This"), peaks, strict=True):
                warn_of_small_defects(model, peak[which], cycles, 0.0)
        if (largest := planes[:2].max() * factors[-1]) < _LEAST_PEAK:
            self._doubt(ValidityWarning, f"The amplitude is {largest:.3g} MPa at most, which looks like GPa.")
        if not self._is_proportional and peaks.max() >= BREAKING:
            self._doubt(ValidityWarning, "The local mean stress reaches the strength that the correction holds.")
        if (error := self._competition.error) > _UNSETTLED:
            self._doubt(
                ValidityWarning, f"The integration ran out of points. The risk may be {error:.0%} off, or more."
            )
        if self._jumps is not None:
            self._doubt(ValidityWarning, doubts.of_jumps(self._jumps, self._shares(cycles[-1], load_factor[-1]).sum(0)))

    @cached_property
    def _jumps(self) -> Array | None:
        return doubts.stress_jumps(self._volume)

    @cached_property
    def _doubts(self) -> dict[str, str]:
        """The latest warning of each kind, by its first words."""
        return {}

    def _doubt(self, category: type[ValidityWarning | AssumptionWarning], message: str | None) -> None:
        if message:
            self._doubts[message[:16]] = message
            warn(category, message)


def _rounded_up(stress: Array) -> Array:
    """To steps down from the highest, so that a million nodes share a few thousand values."""
    peak = stress.max() or 1.0
    with np.errstate(divide="ignore"):
        return np.asarray(peak * np.exp(_STRESS_STEP * np.ceil(np.log(stress / peak) / _STRESS_STEP)))
