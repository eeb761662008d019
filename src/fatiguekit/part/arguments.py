"""The models and stress fields that a Part is given, checked."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from fatiguekit.core.checks import Array
from fatiguekit.core.errors import InputError
from fatiguekit.core.life_model import LifeModel
from fatiguekit.core.loading import same_ratio
from fatiguekit.core.result import Result
from fatiguekit.part.mesh import Mesh
from fatiguekit.part.weakest_link import WeakestLink
from fatiguekit.probabilistic.lives.largest_defect import LargestDefectModel

Model: TypeAlias = LargestDefectModel | WeakestLink


def competing_models(given: Any) -> tuple[Model, ...]:
    """One model or fit, or several, each of which knows the volume or area that it stands for."""
    models = tuple(given) if isinstance(given, list | tuple) else (given,)
    models = tuple(getattr(each, "model", each) if isinstance(each, Result) else each for each in models)
    if not models:
        raise InputError("A Part needs at least one model.")
    for model in models:
        if isinstance(model, LargestDefectModel):
            model.gumbel._extent()
        elif not isinstance(model, WeakestLink):
            hint = isinstance(model, LifeModel) * (
                " Of a fit to defects, pass the fit itself. Give any other curve its coupon's size: "
                "fk.part.WeakestLink(model, volume_mm3=...) or area_mm2=."
            )
            raise InputError(
                f"models must be DefectLife, Tiryakioglu or WeakestLink, but got {type(model).__name__}.{hint}"
            )
    spectra = [model.spectrum for model in models]
    if len({each and (each.amplitudes, each.means, each.counts) for each in spectra}) > 1:
        raise InputError("Models that compete bear the same load, so put all of them under the same spectrum, or none.")
    return models


def ratio_of(models: Sequence[Model]) -> float:
    """The stress ratio of a load that was given none."""
    ratios = [model.stress_ratio for model in models]
    if not models[0].spectrum and not same_ratio(ratios, ratios[0]).all():
        raise InputError(
            f"The models hold at different stress ratios ({', '.join(f'{ratio:g}' for ratio in ratios)}). Give the "
            "load's stress_ratio, and a mean_stress correction."
        )
    return ratios[0]


def stress_field(mesh: Mesh, name: str, given: Any) -> Array:
    """The tensors that a name or position in the mesh's stresses stands for, or the checked array."""
    names = list(mesh.stresses)
    if isinstance(given, str) and given in names:
        return mesh.stresses[given]
    if isinstance(given, int | np.integer) and not isinstance(given, bool) and -len(names) <= given < len(names):
        return mesh.stresses[names[given]]
    if given is None or np.isscalar(given):
        listed = ", ".join(f"{position} {known!r}" for position, known in enumerate(names)) or "it has none"
        raise InputError(
            f"{name} must be the name or position of one of the mesh's stresses ({listed}), or an array of tensors, "
            f"but got {given!r}. To scale a stress, use load_factor."
        )
    return mesh._tensors(name, given)


def side_by_side(mesh: Mesh, amplitude: Array, static: Array | None) -> Array:
    """The columns of both fields. If only one is by node, it is repeated for each element's nodes."""
    if static is None:
        return amplitude
    fields = [amplitude, static]
    if len(amplitude) != len(static):
        nodes = mesh._element_nodes()
        fields = [field[nodes] if mesh._is_nodal(field) else field for field in fields]
    return np.hstack(fields)
