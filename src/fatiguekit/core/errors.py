"""The errors and warnings of the package."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType


class InputError(ValueError):
    """The input is impossible or ambiguous."""


class FitError(ValueError):
    """The data cannot determine the model."""


class ValidityWarning(UserWarning):
    """A value is outside a model's published range, or looks as if it were in another unit."""


class AssumptionWarning(UserWarning):
    """Something was assumed that changes the result."""


def warn(category: type[ValidityWarning | AssumptionWarning], message: str) -> None:
    """Warn at the user's line, however deep in the package the cause was found."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in ("fatiguekit", "dataclasses"):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


@contextmanager
def cautions() -> Iterator[list[str]]:
    """Collect the text of our own warnings, once each, and let all others through."""
    found: list[str] = []
    caught: list[warnings.WarningMessage] = []
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            yield found
    finally:
        for warning in caught:
            if not issubclass(warning.category, AssumptionWarning | ValidityWarning):
                warnings.warn_explicit(warning.message, warning.category, warning.filename, warning.lineno)
            elif str(warning.message) not in found:
                found.append(str(warning.message))
