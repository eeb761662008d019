"""One fatigue test."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from fatiguekit.core.checks import any_load_ratio, check_fields, finite, flag, non_negative, positive, warn_if_percent
from fatiguekit.core.errors import InputError
from fatiguekit.core.records.cells import named, plain
from fatiguekit.core.records.defect import Defect, records_of


@dataclass(frozen=True)
class Block:
    """One level of a block programme.

    Parameters
    ----------
    cycles
        Cycles at this level in each repeat of the programme.
    stress_amplitude, stress_mean
        [MPa].
    strain_amplitude
        A fraction, where strain was controlled or measured.
    """

    cycles: float
    _: KW_ONLY
    stress_amplitude: float
    stress_mean: float = 0.0
    strain_amplitude: float | None = None

    def __post_init__(self) -> None:
        check_fields(
            self, cycles=non_negative, stress_amplitude=non_negative, stress_mean=finite, strain_amplitude=non_negative
        )
        warn_if_percent("strain_amplitude", self.strain_amplitude or 0.0)

    @property
    def stress_max(self) -> float:
        """[MPa]."""
        return self.stress_mean + self.stress_amplitude


@dataclass(frozen=True)
class Specimen:
    """One test: stress-controlled, strain-controlled, or a repeated programme of blocks.

    Parameters
    ----------
    stress_amplitude
        [MPa]. In a strain-controlled test, that of the stable loop, if known.
    cycles
        Cycles to failure, or to the stop of a run-out. In a block test, those of all levels together.
    runout
        True if the test stopped before failure.
    retest
        True if the specimen had already run out in an earlier test. Fits leave a re-test out, and count the run-out.
    stress_ratio
        Minimum over maximum stress. In compression it is above 1, or minus infinity where the maximum is zero.
    defect
        The defect at which the crack began.
    strain_amplitude, plastic_strain_amplitude
        Fractions.
    blocks
        The levels of one repeat of a block test.
    extra
        Anything else that the lab recorded, by column name.

    Examples
    --------
    >>> Specimen("P1", stress_amplitude=180, cycles=2e5, stress_ratio=0.1).stress_max
    400.0
    """

    name: str
    _: KW_ONLY
    stress_amplitude: float | None = None
    cycles: float
    runout: bool = False
    retest: bool = False
    stress_ratio: float = -1.0
    defect: Defect | None = None
    strain_amplitude: float | None = None
    plastic_strain_amplitude: float | None = None
    blocks: Sequence[Block] = ()
    extra: Mapping[str, Any] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", str(self.name))
        try:
            self._check()
        except InputError as error:
            raise InputError(f"Specimen {self.name!r}: {error}") from None

    def _check(self) -> None:
        check_fields(
            self,
            stress_amplitude=positive,
            cycles=positive,
            stress_ratio=any_load_ratio,
            strain_amplitude=positive,
            plastic_strain_amplitude=non_negative,
        )
        for name in ("runout", "retest"):
            object.__setattr__(self, name, flag(name, getattr(self, name)))
        object.__setattr__(self, "blocks", records_of(Block, self.blocks))
        object.__setattr__(self, "extra", {str(name): plain(cell) for name, cell in named("extra", self.extra)})
        if not isinstance(self.defect, Defect | None):
            raise InputError(f"defect must be a Defect, such as Defect(120.0), but got {self.defect!r}.")
        if not (self.stress_amplitude or self.strain_amplitude or self.plastic_strain_amplitude or self.blocks):
            raise InputError("it has no load. Give stress_amplitude, strain_amplitude or blocks.")
        warn_if_percent("strain_amplitude", self.strain_amplitude or self.plastic_strain_amplitude or 0.0)

    @property
    def stress_max(self) -> float | None:
        """[MPa], or None without a stress amplitude."""
        return None if self.stress_amplitude is None else 2 * self.stress_amplitude / (1 - self.stress_ratio)

    @property
    def location(self) -> str | None:
        """Where the crack began. Without a measured defect, this is ``extra["location"]``, if there is one."""
        return self.extra.get("location") if self.defect is None else self.defect.location
