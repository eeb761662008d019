import ast
import graphlib
import json
import subprocess
import sys
from pathlib import Path

import pytest

import fatiguekit as fk
from fatiguekit.io.saving import saveable_types
from tests.released_api import public_api

LAYERS = [
    "core",
    "estimation",
    "plotting",
    "sn",
    "defects",
    "crack_growth",
    "initiation",
    "damage",
    "topography",
    "inspection",
    "probabilistic",
    "part",
    "io",
    "datasets",
    "assessment",
]
PACKAGE = Path(fk.__file__).parent


def imported_modules(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_only_to_earlier_layers(layer):
    files = [*PACKAGE.glob(f"{layer}/**/*.py"), *PACKAGE.glob(f"{layer}.py")]
    used = {name.split(".")[1] for file in files for name in imported_modules(file) if name.startswith("fatiguekit.")}
    assert files
    assert used <= set(LAYERS[: LAYERS.index(layer) + 1])


def import_graph():
    """Each module's imports, those inside functions and for type checkers included."""
    modules = {".".join(file.relative_to(PACKAGE.parent).with_suffix("").parts): file for file in PACKAGE.rglob("*.py")}
    modules = {
        name.removesuffix(".__init__"): file for name, file in modules.items() if file != PACKAGE / "__init__.py"
    }
    return {
        name: {used if used in modules else used.rpartition(".")[0] for used in imported_modules(file)} & set(modules)
        for name, file in modules.items()
    }


def test_no_modules_import_each_other_in_a_circle():
    graph = import_graph()
    assert "fatiguekit.core.checks" in graph["fatiguekit.core.records.campaign"]
    graphlib.TopologicalSorter(graph).prepare()


def test_data_flow_one_way_through_the_readers():
    steps = [f"fatiguekit.io.{name}" for name in ("notation", "cells", "tables", "records")]
    for module, used in import_graph().items():
        for position, step in enumerate(steps):
            if module.startswith(step):
                assert not [name for name in used if name.startswith(tuple(steps[position + 1 :]))], module


def test_every_released_name_argument_and_position_still_holds():
    today = public_api()
    for name, released in json.loads((Path(__file__).parent / "files" / "released_api.json").read_text()).items():
        assert name in today
        if released is None:
            continue
        old, new = ({text.split()[0]: text.split()[1:] for text in given} for given in (released, today[name]))
        in_order = [argument for argument, (kind, *_) in old.items() if "positional" in kind]
        assert list(new)[: len(in_order)] == in_order, name
        for argument, (kind, *optional) in old.items():
            assert new.get(argument) in ([kind, "optional"], [kind, *optional]), f"{name}: {argument}"
        for argument in new.keys() - old.keys():
            assert "optional" in new[argument] or "var_" in new[argument][0], f"{name} now needs {argument}"


@pytest.mark.parametrize("part", [name for name in fk.__all__ if name in LAYERS])
def test_completion_on_a_part_shows_its_public_names_only(part):
    assert dir(getattr(fk, part)) == sorted(getattr(fk, part).__all__)


def test_no_part_loads_scipy_pandas_or_matplotlib_until_it_needs_them():
    code = (
        "import sys, fatiguekit as fk; [getattr(fk, name) for name in fk.__all__];"
        "fk.defects.Murakami(300).fatigue_limit(50, location='surface');"
        "print(*{'scipy', 'pandas', 'matplotlib', 'pint'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.strip() == ""


def test_an_unknown_name_is_an_attribute_error():
    assert not hasattr(fk, "read_nothing")
    assert set(fk.__all__) <= set(dir(fk))


def test_every_from_material_names_a_missing_material_or_property():
    kinds = [kind for kind in saveable_types().values() if hasattr(kind, "from_material")]
    assert len(kinds) >= 10
    for kind in kinds:
        with pytest.raises(fk.InputError, match="must be a Material"):
            kind.from_material(None)
        with pytest.raises(fk.InputError, match="'bare' has no "):
            kind.from_material(fk.Material("bare"))
