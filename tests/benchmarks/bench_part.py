"""A million hexahedra from arrays to an allowable load, beside pyLife's search for their surface."""

import tracemalloc

import numpy as np
import pandas as pd

import fatiguekit as fk
from tests.benchmarks import harness
from tests.part.meshes import along_x, unit_grid
from tests.part.reference import PORES

PEER_ELEMENTS = 8000
SIZE_MM = 50.0
FIELDS = {
    "a notch": lambda x, y, z: 100 + 200 / (1 + ((x - SIZE_MM / 2) ** 2 + y**2) / 16),
    "bending": lambda x, y, z: 100 * (1 - 2 * y / SIZE_MM),
    "uniform stress": lambda x, y, z: 100 + 0 * x,
}


def cube(elements, field="a notch"):
    unit, nodes = unit_grid("hexahedron", (round(elements ** (1 / 3)),) * 3)
    return SIZE_MM * unit, nodes, along_x(FIELDS[field](*(SIZE_MM * unit).T))


def allowable_load(points, nodes, tensors):
    mesh = fk.part.Mesh(points, {"hexahedron": nodes}, stresses={"load": tensors})
    return fk.part.Part(mesh, PORES, stress_amplitude="load").load_factor(1e6, failure_probability=1e-4)


def peer_seconds_for_each_element():
    import pylife.mesh.surface  # noqa: F401

    points, nodes, _ = cube(PEER_ELEMENTS)
    ids = [np.repeat(np.arange(len(nodes)), 8) + 1, nodes.ravel() + 1]
    index = pd.MultiIndex.from_arrays(ids, names=["element_id", "node_id"])
    table = pd.DataFrame(points[nodes.ravel()], columns=list("xyz"), index=index)
    return harness.best_seconds(table.surface_3D.is_at_surface, repeats=1)[0] / len(nodes)


def speed():
    peer = 1e6 * peer_seconds_for_each_element()
    for field in FIELDS:
        arrays = cube(1e6, field)
        tracemalloc.start()
        seconds, _ = harness.best_seconds(lambda arrays=arrays: allowable_load(*arrays), repeats=1)
        gigabytes = (tracemalloc.get_traced_memory()[1] + sum(array.nbytes for array in arrays)) / 1e9
        tracemalloc.stop()
        job = f"Allowable load of 1e6 hexahedra, {field} ({gigabytes:.1f} GB)"
        harness.report(job, f"pyLife's surface_3D on {PEER_ELEMENTS:,}, scaled", seconds, peer, goal=20)


def scaling():
    harness.report_scaling("Allowable load of hexahedra with a notch", cube, allowable_load, 100_000)
