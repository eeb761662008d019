"""A million-line history and a million pores, read beside a bare ``pandas.read_csv``; and tables of tests."""

import io
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import fatiguekit as fk
from tests.benchmarks import harness

LINES = 1_000_000
DIALECTS = {
    "one column": {},
    "time and stress": {},
    "semicolons, decimal commas, Windows line ends": {"sep": ";", "decimal": ","},
}


def history_bytes(lines, dialect):
    frame = pd.DataFrame({"Time [s]": np.arange(lines) / 1000})
    frame["Stress [MPa]"] = np.random.default_rng(0).normal(0, 100, lines).round(4)
    options = DIALECTS[dialect]
    frame = frame[["Stress [MPa]"]] if dialect == "one column" else frame
    return frame.to_csv(index=False, lineterminator="\r\n" if options else "\n", **options).encode()


def pore_table(count, *, words):
    """A simulated CT export: numbers only, or with a name, a location and a kind for each pore."""
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"Label": np.arange(1, count + 1), "Volume [µm³]": rng.lognormal(9, 1.5, count).round(1)})
    for axis in "XYZ":
        frame[f"{axis} [mm]"] = rng.uniform(0, 20, count).round(4)
    frame["Sphericity"] = rng.uniform(0.3, 1, count).round(3)
    if words:
        frame["Label"] = [f"P{number}" for number in frame["Label"]]
        frame["Location"] = rng.choice(["surface", "internal"], count)
        frame["Defect type"] = rng.choice(["gas pore", "lack of fusion"], count)
    return frame


def speed():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "history.csv"
        for dialect, options in DIALECTS.items():
            path.write_bytes(history_bytes(LINES, dialect))
            ours, history = harness.best_seconds(lambda: fk.read_history(path))
            peer, frame = harness.best_seconds(lambda options=options: pd.read_csv(path, **options))
            np.testing.assert_allclose(history, frame["Stress [MPa]"], rtol=1e-14)
            harness.report(f"read_history, 1e6 lines, {dialect}", "pandas.read_csv", ours, peer, goal=0.5)
        for words in (False, True):
            pore_table(LINES, words=words).to_csv(path, index=False)
            ours, pores = harness.best_seconds(lambda: fk.read_defects(path), repeats=3)
            peer, frame = harness.best_seconds(lambda: pd.read_csv(path), repeats=3)
            diameters = np.cbrt(6 / np.pi * frame["Volume [µm³]"])
            np.testing.assert_allclose(pores.sqrt_area_um, diameters * np.sqrt(np.pi) / 2, rtol=1e-12)
            job = f"read_defects, 1e6 pores, {'with three columns of text' if words else 'six columns of numbers'}"
            harness.report(job, "pandas.read_csv", ours, peer, goal=1 / 3)


def scaling():
    with tempfile.TemporaryDirectory() as folder:

        def write(lines):
            content = history_bytes(lines, "time and stress")
            Path(folder, f"{len(content)}.csv").write_bytes(content)
            return (np.frombuffer(content, dtype=np.uint8),)

        def read(content):
            return fk.read_history(Path(folder, f"{len(content)}.csv"))

        harness.report_scaling("read_history", write, read, 200_000)

    def typed_tests(count):
        """Simulated tests with names, a footnote and a few remarks, all of which are searched."""
        lives = np.random.default_rng(0).lognormal(12, 1, count).round()
        remarks = ["", "", "surface pore", "", "sent for SEM"]
        rows = [f"P{i},{200 + i % 7 * 20},{life:.0f},{remarks[i % 5]}" for i, life in enumerate(lives)]
        lines = ["Steel at R = 0.1", "ID,Sa [MPa],Nf,Remarks", *rows, "", "Tested at 20 Hz in air", ""]
        return (np.frombuffer("\n".join(lines).encode(), dtype=np.uint8),)

    harness.report_scaling("read_tests", typed_tests, lambda content: fk.read_tests(io.BytesIO(content)), 500)
