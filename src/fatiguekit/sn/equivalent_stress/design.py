"""A campaign's conditions as the columns of a regression, and any other condition as a row of it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Mask
from fatiguekit.core.errors import FitError, InputError, ValidityWarning, warn
from fatiguekit.core.loading import has_tension, ratio_groups
from fatiguekit.core.records.campaign import Campaign
from fatiguekit.core.records.cells import named
from fatiguekit.core.result import counted
from fatiguekit.sn.equivalent_stress.terms import Covariate, Form, Group, Ratios, labelled, series_of, shown

Names: TypeAlias = str | Sequence[str]
Covariates: TypeAlias = Names | Mapping[str, Form]

SIZE = "sqrt_area_um"
_INDEPENDENT = 1e-6
# In a figure, ratios that wander as measured loads do share a curve.
_ONE_CURVE_WITHIN = 0.045


class Condition(NamedTuple):
    """A stress ratio, and a value for each group and covariate and for the defect's size."""

    stress_ratio: float
    values: dict[str, Any]

    def describe(self) -> str:
        return labelled({"R": self.stress_ratio} | self.values)


@dataclass(frozen=True, eq=False)
class Design:
    """The tests, with what varies among them. The defect's size, if it is used, is the last of ``others``."""

    tests: Campaign
    series: Array
    ratios: Ratios
    others: tuple[Group | Covariate, ...]
    cells: dict[str, list[Any]]
    has_size: bool

    @cached_property
    def ln_stress(self) -> Array:
        return np.log(self.tests.stress_amplitude)

    @cached_property
    def ln_life(self) -> Array:
        return np.log(self.tests.cycles)

    @cached_property
    def names(self) -> list[str]:
        """Of the columns."""
        return self.ratios.names + [name for term in self.others for name in term.names]

    @cached_property
    def places(self) -> dict[str, list[int]]:
        """The columns of each of ``others``."""
        ends = np.cumsum([len(self.ratios.names)] + [len(term.names) for term in self.others]).tolist()
        return {term.name: list(range(ends[i], ends[i + 1])) for i, term in enumerate(self.others)}

    @property
    def groups(self) -> list[Group]:
        return [term for term in self.others if isinstance(term, Group)]

    @cached_property
    def unknown_size(self) -> Mask:
        return ~self.tests.has_defect if self.has_size else np.zeros(len(self.tests), dtype=bool)

    @cached_property
    def columns(self) -> Array:
        """A row for each test. A size that is not known stands at the reference."""
        blocks = [np.array([self.ratios.row(ratio) for ratio in self.series.tolist()])]
        for term in self.others:
            cells = self.cells[term.name]
            stand_in = term.typical(cells) if None in cells else None
            blocks.append(term.columns([stand_in if cell is None else cell for cell in cells]))
        return np.hstack(blocks)

    def without_size(self) -> Design:
        return replace(self, others=self.others[:-1], has_size=False)

    def row(self, condition: Condition) -> Array:
        rows = [term.columns([condition.values[term.name]])[0] for term in self.others]
        return np.concatenate([self.ratios.row(condition.stress_ratio), *rows])

    @property
    def reference(self) -> Condition:
        """Where the equivalent stress is the amplitude."""
        return Condition(self.ratios.reference, {t.name: t.typical(self.cells[t.name]) for t in self.others})

    def subsets(self, *, by_ratio: bool = True) -> list[tuple[str, list[int], Condition]]:
        """Each tested combination of ratio and groups: a label, its tests, and their typical condition."""
        varied = {group.name: self.cells[group.name] for group in self.groups if group.names}
        series = np.where(has_tension(self.series), ratio_groups(self.series, tolerance=_ONE_CURVE_WITHIN), self.series)
        if by_ratio and np.unique(series).size > 1:
            varied = {"R": series.tolist(), **varied}
        members: dict[tuple[Any, ...], list[int]] = {}
        for test in np.argsort(self.series, kind="stable").tolist():
            members.setdefault(tuple(cells[test] for cells in varied.values()), []).append(test)
        subsets = []
        for key, rows in members.items():
            label = labelled(dict(zip(varied, key, strict=True)))
            values = {term.name: term.typical([self.cells[term.name][i] for i in rows]) for term in self.others}
            subsets.append((label, rows, Condition(float(series[rows[0]]), values)))
        return subsets

    def shown_at(self, rows: list[int], ratio: float, factors: Array | None = None) -> Campaign:
        """These tests for a figure, at one ratio, with their amplitudes multiplied by ``factors``."""
        stress = self.tests.stress_amplitude * (1.0 if factors is None else factors)
        moved = [replace(self.tests[i], stress_amplitude=stress[i], stress_ratio=ratio) for i in rows]
        return replace(self.tests, specimens=moved)

    def describe(self) -> str:
        """The tests in a few words, for a title."""
        counts = f"{len(self.tests)} tests, {counted(self.tests.runout.sum(), 'run-out')}"
        tested = self.ratios.tested
        ratios = ", ".join(map(shown, tested)) if len(tested) <= 6 else f"{min(tested):g} to {max(tested):g}"
        return ", ".join(filter(None, [self.tests.label, counts, f"R = {ratios}"]))

    def checked_values(self, sqrt_area_um: object, conditions: Mapping[str, Any] | None) -> dict[str, Any]:
        """The values that a user gave, by name. It warns of those outside the tests."""
        given = {} if conditions is None else dict(named("conditions", conditions))
        if sqrt_area_um is not None:
            if SIZE not in self.places:
                raise InputError("This fit has no term for sqrt_area_um. Fit with defect_size=True.")
            given[SIZE] = sqrt_area_um
        terms = {term.name: term for term in self.others}
        if unknown := [name for name in given if name not in terms]:
            known = f"its groups and covariates are {_listed(terms)}" if terms else "it has no groups or covariates"
            raise InputError(f"The fit has no condition {unknown[0]!r}: {known}.")
        return {name: terms[name].checked(value) for name, value in given.items()}

    def condition(self, stress_ratio: object, sqrt_area_um: object, conditions: Mapping[str, Any] | None) -> Condition:
        """From the arguments of ``at``. What the tests do not vary may be left out."""
        given = self.checked_values(sqrt_area_um, conditions)
        missing = [term for term in self.others if term.names and term.name not in given]
        if missing or (stress_ratio is None and len(self.ratios.tested) > 1):
            raise InputError(self._advice([term.name for term in missing], stress_ratio is None))
        ratio = self.ratios.reference if stress_ratio is None else self.ratios.checked(stress_ratio)
        values = {term.name: given.get(term.name, self.cells[term.name][0]) for term in self.others}
        levels = {group.name: values[group.name] for group in self.groups}
        if len(levels) > 1 and tuple(levels.values()) not in zip(*(self.cells[name] for name in levels), strict=True):
            warn(ValidityWarning, f"No test has {labelled(levels)} together. Their factors were taken to multiply.")
        return Condition(ratio, values)

    def _advice(self, missing: list[str], no_ratio: bool) -> str:
        ratio = ["stress_ratio"] if no_ratio and len(self.ratios.tested) > 1 else []
        arguments = ["stress_ratio=..."] * len(ratio)
        if missing:
            arguments.append("conditions={" + ", ".join(f"{name!r}: ..." for name in missing) + "}")
        return (
            f"The tests differ in {_listed(ratio + missing)}, so there is no single curve. "
            f"Say which you mean: .at({', '.join(arguments)})."
        )

    def require_separate(self, rows: Mask, among: str, *, skip: Iterable[int] = (), stress: bool = True) -> None:
        """Refuse a column that, in these tests, is constant or follows from the others."""
        kept = [column for column in range(len(self.names)) if column not in skip]
        if not kept:
            return
        names = ["stress_amplitude"] * stress + [self.names[column] for column in kept]
        columns = np.column_stack([self.ln_stress] * stress + [self.columns[:, kept]])[rows]
        spread = np.ptp(columns, axis=0)
        if not spread.all():
            name = names[int(spread.argmin())]
            raise FitError(f"{name!r} is the same in all {among}, so they do not show its effect. Leave it out.")
        columns = (columns - columns.mean(axis=0)) / columns.std(axis=0)
        values, vectors = np.linalg.eigh(columns.T @ columns / len(columns))
        if values[0] < _INDEPENDENT:
            tied = [name for name, part in zip(names, vectors[:, 0], strict=True) if abs(part) > 0.02]
            raise FitError(
                f"The {among} cannot tell {tied[-1]!r} from {_listed(tied[:-1])}: they change together. "
                "Leave one out, or add tests that separate them."
            )


def design_of(tests: Campaign, groups: Names, covariates: Covariates, *, defect_size: bool = False) -> Design:
    """Read the named columns, and refuse those that are unknown or have a gap."""
    group_names, covariate_names = _names("groups", groups), _names("covariates", covariates)
    names = group_names + covariate_names + [SIZE] * defect_size
    if len(set(names)) < len(names):
        raise InputError(f"{max(names, key=names.count)!r} is named twice among the groups, covariates and size.")
    cells = columns_of(tests, group_names + covariate_names)
    specimens = [specimen.name for specimen in tests]
    for name, column in cells.items():
        _refuse_gaps(name, [test for test, cell in zip(specimens, column, strict=True) if is_blank(cell)])
    others: list[Group | Covariate] = [Group(name, levels_of(name, cells[name])) for name in group_names]
    for name in covariate_names:
        form = covariates[name] if isinstance(covariates, Mapping) else None
        checks.one_of(f"The form of {name!r}", form, ("power", "exponential", None))
        others.append(Covariate.of(name, cells[name], specimens, form))
    if defect_size:
        advice = " Fit without defect_size, or fit tests[tests.has_defect]."
        _refuse_gaps(SIZE, [test.name for test in tests if not (test.defect or test.runout)], advice)
        cells[SIZE] = [test.defect.sqrt_area_um if test.defect else None for test in tests]
        sized = [test.name for test in tests if test.defect]
        if not sized:
            raise FitError("All tests are run-outs, and none has a defect. Add tests at higher amplitudes.")
        others.append(Covariate.of(SIZE, [size for size in cells[SIZE] if size], sized, "power"))
    series = series_of(tests.stress_ratio)
    return Design(tests, series, Ratios.of(series), tuple(others), cells, defect_size)


def columns_of(tests: Campaign, names: Sequence[str]) -> dict[str, list[Any]]:
    """These columns of ``to_frame``."""
    known = tests._columns() if names else {}
    if unknown := [name for name in names if name not in known]:
        raise InputError(f"The tests have no column {unknown[0]!r}. They have {_listed(known)}.")
    return {name: known[name] for name in names}


def levels_of(name: str, cells: Iterable[Any]) -> tuple[Any, ...]:
    """A column's values, in the order in which they first come."""
    try:
        return tuple(dict.fromkeys(cells))
    except TypeError:
        raise InputError(f"The column {name!r} must hold one name or number for each test.") from None


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def _names(argument: str, given: object) -> list[str]:
    names = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not all(isinstance(name, str) for name in names):
        raise InputError(f"{argument} must be names of columns, such as ['direction'], but got {given!r:.60}.")
    return [str(name) for name in names]


def _refuse_gaps(name: str, lacking: list[str], advice: str = " Fill it in, or leave those tests out.") -> None:
    if lacking:
        more = f" (and {len(lacking) - 1} more)" if len(lacking) > 1 else ""
        raise InputError(f"{name!r} is missing for specimen {lacking[0]!r}{more}.{advice}")


def _listed(names: Iterable[str]) -> str:
    return ", ".join(map(repr, names))
