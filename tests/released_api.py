"""The public names and their arguments. ``python -m tests.released_api`` prints those of the installed release."""

import dataclasses
import inspect
import json

import numpy as np

import fatiguekit as fk

# What a class inherits from these changes with their versions, and is not ours to promise.
FOREIGN = (Exception, np.ndarray)


def arguments(function):
    """Name, kind and whether it may be left out, for each argument in order."""
    return [
        f"{p.name} {p.kind.name.lower()}{'' if p.default is p.empty else ' optional'}"
        for p in inspect.signature(function).parameters.values()
    ]


def members(kind):
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    for name in sorted({*dir(kind), *fields}):
        if not name.startswith("_") and not any(issubclass(kind, base) and hasattr(base, name) for base in FOREIGN):
            member = getattr(kind, name, None)
            yield name, arguments(member) if callable(member) and inspect.isroutine(member) else None


def public_api():
    """The arguments of everything public that can be called, and None for the other names."""
    parts = {"fk": fk} | {f"fk.{name}": getattr(fk, name) for name in fk.__all__ if inspect.ismodule(getattr(fk, name))}
    found = {}
    for prefix, part in parts.items():
        for name in part.__all__:
            item, path = getattr(part, name), f"{prefix}.{name}"
            is_class = inspect.isclass(item)
            found[path] = arguments(item) if callable(item) and not (is_class and issubclass(item, FOREIGN)) else None
            if is_class:
                found |= {f"{path}.{member}": signature for member, signature in members(item)}
    return found


if __name__ == "__main__":
    print(
        "{\n" + ",\n".join(f"{json.dumps(name)}: {json.dumps(given)}" for name, given in public_api().items()) + "\n}"
    )
