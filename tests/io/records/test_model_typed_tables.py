"""A hundred tables with made-up numbers, typed and labelled by a model that saw neither the code nor the docs.

``python -m tests.io.records.test_model_typed_tables`` prints how they are read.
"""

import io
import json
import warnings
from collections import Counter
from pathlib import Path

import numpy as np

import fatiguekit as fk
from tests.io.samples import workbook

FILE = Path(__file__).parents[1] / "files" / "model_typed_tables.jsonl"


def source_of(case):
    if isinstance(case["table"], str):
        return io.BytesIO(case["table"].encode(case.get("encoding", "utf-8")))
    return workbook({"Sheet": case["table"]}, lambda sheet: [*map(sheet.merge_cells, case.get("merged", ()))])


def agrees(result, name, truth):
    values = np.asarray(result if name == "values" else getattr(result, name), dtype=float)
    # A ratio that follows from rounded loads is a little off.
    slack = 2e-3 * (name == "stress_ratio")
    return len(values) == len(truth) and np.allclose(values, np.array(truth, dtype=float), rtol=3e-3, atol=slack)


def verdict(case):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result = getattr(fk, case["reader"])(source_of(case))
        except fk.InputError:
            return "refused"
    right = all(agrees(result, name, truth) for name, truth in case["truth"].items())
    return f"{'right' if right else 'wrong'}, {'warned' if caught else 'silent'}"


def verdicts():
    return Counter(verdict(json.loads(line)) for line in FILE.read_text(encoding="utf-8").splitlines())


def test_none_is_misread_in_silence_and_most_are_right():
    counts = verdicts()
    assert counts["wrong, silent"] == 0
    assert counts["right, silent"] >= 69


if __name__ == "__main__":
    print(dict(verdicts()))
