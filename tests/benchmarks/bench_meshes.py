"""A large CalculiX result, read beside ``pandas.read_csv`` on as many numbers."""

import io

import numpy as np
import pandas as pd

from tests.benchmarks import harness
from tests.io.meshes.samples import blocks, frd, read


def result(elements):
    points, cells, _ = blocks("hexahedron", counts=(elements // 400, 20, 20))
    stress = np.random.default_rng(0).normal(0, 100, (len(points), 6))
    return points, cells, stress


def speed():
    points, cells, stress = result(200_000)
    text, binary = (frd(points, cells, [(1, 1, stress)], form=form) for form in (1, 3))
    tables = [pd.DataFrame(table).to_csv(float_format="%.5E").encode() for table in (points, *cells.values(), stress)]
    peer, _ = harness.best_seconds(lambda: [pd.read_csv(io.BytesIO(table)) for table in tables], repeats=3)
    for form, content in (("text", text), ("binary", binary)):
        ours, mesh = harness.best_seconds(lambda content=content: read(io.BytesIO(content)), repeats=3)
        np.testing.assert_allclose(mesh.stresses["step 1"], stress, rtol=1e-5)
        job = f"read_mesh with its checks, 2e5 hexahedra, .frd as {form}"
        harness.report(job, "pandas.read_csv of its numbers", ours, peer, goal=0.5)
