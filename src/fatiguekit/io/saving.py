"""Records and models as JSON."""

from __future__ import annotations

import dataclasses
import datetime
import json
import math
import os
from collections.abc import Mapping
from functools import cache
from importlib import import_module
from typing import Any

import numpy as np

from fatiguekit.core.errors import InputError
from fatiguekit.core.files import write_whole
from fatiguekit.core.result import Result
from fatiguekit.io.cells.file_bytes import open_source
from fatiguekit.io.cells.memory import within_memory
from fatiguekit.io.records.profiles import MeasuredProfile

FORMAT_VERSION = 1

_PARTS = ("", "sn", "defects", "crack_growth", "initiation", "damage", "topography", "inspection", "probabilistic")
_RECORDS = ("Block", "Campaign", "Defect", "DefectList", "Material", "Specimen")
_MOMENTS: dict[str, Any] = {"datetime": datetime.datetime, "date": datetime.date, "time": datetime.time}


@cache
def saveable_types() -> dict[str, type]:
    """The public records and models by their name in a file. Loading builds nothing else."""
    # A Mesh, and so a Part, is kept in its solver's file.
    found: dict[str, type] = {"part.WeakestLink": import_module("fatiguekit.part").WeakestLink}
    for part in _PARTS:
        module = import_module(f"fatiguekit.{part}".rstrip("."))
        for name in module.__all__ if part else _RECORDS:
            kind = getattr(module, name)
            if isinstance(kind, type) and dataclasses.is_dataclass(kind) and not issubclass(kind, Result):
                found[f"{part}.{name}".lstrip(".")] = kind
    return found


def save(obj: object, path: str | os.PathLike[str]) -> None:
    """Write a material, campaign or model, or a list or dict of them, as readable JSON.

    ``load`` gives back an equal object. If saving fails, a file already at ``path`` stays whole.
    """
    document = {"format": "fatiguekit", "version": FORMAT_VERSION, "content": _encode(obj)}
    write_whole(path, json.dumps(document, indent=2, ensure_ascii=False, allow_nan=False) + "\n")


@within_memory
def load(path: str | os.PathLike[str]) -> Any:
    """Read what ``save`` wrote. Nothing in the file is run, and its values are checked like any other input."""
    file = open_source(path, may_be_empty=True)
    try:
        document = json.loads(file.data)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not a whole JSON file ({error}). For a table, use fk.read_tests.") from None
    if not isinstance(document, dict) or document.get("format") != "fatiguekit":
        raise InputError(f"{path} is JSON, but was not written by fk.save.")
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise InputError(f"{path} is damaged: its format version is {version!r}.")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, and this release reads up to {FORMAT_VERSION}. Update fatiguekit."
        )
    try:
        return _decode(document["content"])
    except (ValueError, TypeError, LookupError, AttributeError, ArithmeticError, RecursionError) as error:
        raise InputError(f"{path} cannot be loaded: {error}") from None


def _encode(value: Any) -> Any:
    if isinstance(value, np.number | np.bool_):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return {"type": "float", "value": str(value)}
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, tuple):
        return [_encode(item) for item in value]
    if isinstance(value, list):
        return {"type": "list", "value": [_encode(item) for item in value]}
    if isinstance(value, np.ndarray) and value.dtype == np.float64:
        return {"type": "array", "shape": value.shape, "value": [_encode(item) for item in value.ravel().tolist()]}
    if isinstance(value, Mapping):
        if all(isinstance(key, str) for key in value):
            return {"type": "dict", "value": {key: _encode(item) for key, item in value.items()}}
        return {"type": "pairs", "value": [_encode(pair) for pair in value.items()]}
    if isinstance(value, datetime.timedelta):
        return {"type": "timedelta", "value": [value.days, value.seconds, value.microseconds]}
    for name, kind in _MOMENTS.items():
        if isinstance(value, kind):
            return {"type": name, "value": value.isoformat()}
    for name, kind in saveable_types().items():
        if type(value) is kind or (type(value) is MeasuredProfile and kind is MeasuredProfile.__base__):
            given = [field.name for field in dataclasses.fields(kind) if field.init]
            return {"type": name} | {field: _encode(getattr(value, field)) for field in given}
    hint = "Save its .model" if isinstance(value, Result) and hasattr(value, "model") else "Use pickle for it"
    raise InputError(f"fk.save takes fatiguekit's records and models, but not a {type(value).__name__}. {hint}.")


def _decode(node: Any) -> Any:
    if isinstance(node, list):
        return tuple(_decode(item) for item in node)
    if not isinstance(node, dict):
        return node
    name, value = node["type"], node.get("value")
    match name:
        case "float":
            return float(node["value"])
        case "list":
            return list(_decode(value))
        case "array":
            return np.array(_decode(value), dtype=np.float64).reshape(node["shape"])
        case "dict":
            return {key: _decode(item) for key, item in node["value"].items()}
        case "pairs":
            return dict(_decode(value))
        case "timedelta":
            return datetime.timedelta(*node["value"])
    if name in _MOMENTS:
        return _MOMENTS[name].fromisoformat(value)
    if name not in saveable_types():
        raise InputError(f"it holds a {name!r}, which this release does not know.")
    return saveable_types()[name](**{field: _decode(item) for field, item in node.items() if field != "type"})
