"""The measured rates that a fit takes, however they were given."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Mask
from fatiguekit.core.errors import InputError
from fatiguekit.core.loading import KRange, check_k_range, counted_share, ratio_groups
from fatiguekit.core.records.cells import plain
from fatiguekit.crack_growth.rates.measured import GrowthRates, warn_if_beyond_metals, warn_if_millimetres
from fatiguekit.crack_growth.rates.seven_point import smoothing_bias

RatesLike: TypeAlias = GrowthRates | Sequence[GrowthRates] | Mapping[Any, GrowthRates]
Window: TypeAlias = tuple[float, float]

# Ratios closer than this say nothing of how a law changes with R.
RATIO_SPREAD = 0.05 - 1e-9


@dataclass(frozen=True, eq=False)
class RatePoints:
    """All points, with ΔK in the convention ``k_range``. Only those marked ``used`` enter a fit.

    ``group`` indexes ``names``. ``record`` indexes ``records``, the tests, or is None for bare arrays.
    """

    delta_k: Array
    rate: Array
    ratio: Array
    used: Mask
    group: NDArray[np.intp]
    names: tuple[Hashable, ...]
    record: NDArray[np.intp] | None
    records: tuple[GrowthRates, ...]
    k_range: KRange | None
    notes: tuple[str, ...]
    has_ratios: bool = True

    @property
    def k_max(self) -> Array:
        """[MPa√m]."""
        return self.delta_k / counted_share(self.ratio, self.k_range) / (1 - self.ratio)

    def ratios(self, among: Mask) -> list[float]:
        """The distinct stress ratios of some points."""
        return sorted(set(ratio_groups(self.ratio[among]).tolist()))

    @property
    def counted_ratio(self) -> Array:
        """The stress ratio as a law sees it: the tensile part of a cycle below R = 0 is at R = 0."""
        return np.maximum(self.ratio, 0.0) if self.k_range == "tensile" else self.ratio

    def spans_ratios(self, among: Mask) -> bool:
        """True if some points can show how the rate changes with the stress ratio."""
        return bool(np.ptp(self.counted_ratio[among]) >= RATIO_SPREAD)

    def members(self, name: Hashable) -> Mask:
        """The used points of a group."""
        return np.asarray(self.used & (self.group == self.names.index(name)))

    def remembered(self, laws: Mapping[Hashable, Any]) -> dict[Hashable, Any]:
        """The law of each group, knowing the stress ratios at which it was measured."""
        return {name: replace(law, measured_ratios=self.measured(self.members(name))) for name, law in laws.items()}

    def measured(self, among: Mask) -> tuple[float, ...] | None:
        """The stress ratios of some points, or None if they were not stated."""
        return tuple(self.ratios(among)) if self.has_ratios and among.any() else None

    def bias(self, true_rate: Array) -> Array:
        """Of ln rate at each used point, from the seven-point method, if all points had these true rates."""
        bias = np.zeros(len(self.rate))
        for index, test in enumerate(self.records):
            own = self.record == index
            if test.centred.any():
                bias[own] = smoothing_bias(test.crack_mm, true_rate[own]) * test.centred
        return bias[self.used]

    def within(self, name: str, window: Window | None) -> RatePoints:
        """The same points, no longer using those whose "delta_k" or "rate" is outside a window."""
        if window is None:
            return self
        unit = "meter" if name == "rate" else None
        ends = checks.non_negative_or_infinite.array(f"{name}_window", window, unit=unit)
        if ends.shape != (2,) or ends[0] >= ends[1]:
            raise InputError(f"{name}_window must be (lowest, highest), but got {window!r}.")
        values = getattr(self, name)
        inside = (values >= ends[0]) & (values <= ends[1])
        outside = np.sum(self.used & ~inside)
        note = f"Outside the {name} window of {ends[0]:g} to {ends[1]:g}: {outside} of {len(values)} points."
        return replace(self, used=self.used & inside, notes=(*self.notes, note))


def rate_points(
    rates: RatesLike | None,
    delta_k: ArrayLike | None,
    rate: ArrayLike | None,
    stress_ratio: ArrayLike | None,
    k_range: KRange | None,
    group: Any = None,
    *,
    needs_ratio: bool = True,
) -> RatePoints:
    """From the data arguments that the fits share. Without ``needs_ratio``, a ratio that is not stated counts as 0."""
    records: list[GrowthRates] = []
    if rates is None:
        if delta_k is None or rate is None:
            raise InputError("Give either rates, as reduce or read_rates returns them, or the arrays delta_k and rate.")
        k, speed = checks.positive.array("delta_k", delta_k), checks.finite.array("rate", rate)
        stated = needs_ratio or stress_ratio is not None
        ratio = checks.load_ratio.array("stress_ratio", stress_ratio if stated else 0.0)
        checks.same_length(delta_k=k, rate=speed, **({"stress_ratio": ratio} if ratio.ndim else {}))
        ratio, used, record = ratio + np.zeros(k.shape), speed > 0, None
        check_k_range(k_range, ratio)
        warn_if_beyond_metals(k, "Is it in MPa√mm?")
    elif delta_k is not None or rate is not None or stress_ratio is not None:
        raise InputError("rates already holds delta_k, rate and stress_ratio. Give either it or those arrays.")
    else:
        records = _records(rates)
        if isinstance(rates, Mapping) and group is None:
            group = list(rates)
        k, speed, ratio, used = (
            np.concatenate([getattr(one, name) for one in records])
            for name in ("delta_k", "rate", "stress_ratio", "valid")
        )
        stated = not np.isnan(ratio).any()
        if needs_ratio and not stated:
            raise InputError("This fit needs the stress ratio, which the table does not state. Pass it to read_rates.")
        ratio, sources = np.nan_to_num(ratio), {one.source_k_range for one in records} - {None}
        k_range = sources.pop() if k_range is None and len(sources) == 1 else k_range
        k = k * counted_share(ratio, k_range)
        record = np.repeat(np.arange(len(records)), [len(one) for one in records])

    labels = _labels(group, len(k), record)
    position = {name: index for index, name in enumerate(dict.fromkeys(labels))}
    warn_if_millimetres(speed[used])
    indices = np.array([position[label] for label in labels])
    notes = _left_out(speed, used)
    return RatePoints(k, speed, ratio, used, indices, tuple(position), record, tuple(records), k_range, notes, stated)


def pooled_points(
    rates: RatesLike | None,
    delta_k: ArrayLike | None,
    rate: ArrayLike | None,
    stress_ratio: ArrayLike | None,
    k_range: KRange | None,
    *,
    needs_ratio: bool = True,
) -> RatePoints:
    """The points as one group."""
    records = list(rates.values()) if isinstance(rates, Mapping) else rates
    return rate_points(records, delta_k, rate, stress_ratio, k_range, needs_ratio=needs_ratio)


def _records(rates: Any) -> list[GrowthRates]:
    records = list(rates.values() if isinstance(rates, Mapping) else rates if isinstance(rates, Sequence) else [rates])
    if not records or not all(isinstance(record, GrowthRates) for record in records):
        raise InputError(
            "rates must be what reduce or read_rates returns, or a list or dict of those. For arrays, use delta_k= and "
            "rate=."
        )
    return records


def _labels(group: Any, points: int, record: NDArray[np.intp] | None) -> list[Hashable]:
    if group is None:
        return [None] * points
    if isinstance(group, str) or not hasattr(group, "__len__"):
        raise InputError(f"group must hold a label for each point or for each test, but got {group!r}.")
    labels = [tuple(map(plain, item)) if isinstance(item, tuple | list | np.ndarray) else plain(item) for item in group]
    if None in labels:
        raise InputError(f"group has no label at position {labels.index(None)}. Every point needs one.")
    if record is not None and len(labels) == record[-1] + 1:
        return [labels[index] for index in record]
    if len(labels) != points:
        raise InputError(f"The lengths do not match: group has {len(labels)} labels, for {points} points.")
    return list(labels)


def _left_out(rate: Array, used: Mask) -> tuple[str, ...]:
    stalled, flagged = np.sum(rate <= 0), np.sum(~used & (rate > 0))
    notes = [f"Left out for failing a check: {flagged} of {len(rate)} points."] if flagged else []
    if stalled:
        notes.append(
            f"Left out for showing no growth: {stalled} of {len(rate)} points. If they are many, the fit is too fast "
            "there; use readings that lie further apart."
        )
    return tuple(notes)
