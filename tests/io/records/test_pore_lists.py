"""A list from a file is held as columns, and behaves as one made of records."""

import copy
import dataclasses
import io
import pickle

import numpy as np
import pandas as pd
import pytest

import fatiguekit as fk
from fatiguekit.io.tables import long_text, long_text_pieces

COUNT = 600
RNG = np.random.default_rng(1)
FRAME = pd.DataFrame(
    {
        "sqrt_area_um": (20 + RNG.exponential(15, COUNT)).round(2),
        "location": RNG.choice(["surface", "internal"], COUNT),
        "kind": RNG.choice(["gas pore", "lack of fusion", None], COUNT),
        "depth_um": RNG.uniform(0, 900, COUNT).round(1),
        "gbf_sqrt_area_um": RNG.uniform(200, 300, COUNT).round(1),
        "z": np.where(np.arange(COUNT) == 300, np.nan, RNG.uniform(0, 9, COUNT).round(2)),
        "label": [f"P{i}" for i in range(COUNT)],
    }
)
OWN = FRAME.iloc[:, :5].astype(object).where(FRAME.iloc[:, :5].notna(), None)
RECORDS = fk.DefectList(
    [fk.Defect(**row) for row in OWN.to_dict("records")], extra=FRAME[["z", "label"]].to_dict("list")
)


@pytest.fixture
def pores(monkeypatch):
    """Read the long way, in several pieces."""
    monkeypatch.setattr(long_text, "SHORTEST_TEXT", 0)
    monkeypatch.setattr(long_text_pieces, "PIECE", 5000)
    return fk.read_defects(io.StringIO(FRAME.to_csv(index=False)))


def test_columns_and_records_are_the_same_list(pores, tmp_path):
    assert (pores, hash(pores), repr(pores)) == (RECORDS, hash(RECORDS), repr(RECORDS))
    pd.testing.assert_frame_equal(pores.to_frame(), RECORDS.to_frame())
    assert (pores[-1], pores[5:50:3], pores[[4, 2]]) == (RECORDS[-1], RECORDS[5:50:3], RECORDS[[4, 2]])
    assert pickle.loads(pickle.dumps(pores)) == copy.deepcopy(pores) == RECORDS != pores[1:]
    assert (pores.defects, pores.extra, pores.extra["z"][300]) == (RECORDS.defects, RECORDS.extra, None)
    assert dataclasses.replace(pores, extra={}) == fk.DefectList(list(RECORDS)) != pores
    fk.save(pores[:20], tmp_path / "pores.json")
    assert fk.load(tmp_path / "pores.json") == RECORDS[:20]
    with pytest.raises(IndexError):
        pores[:3][3]


def test_a_list_cannot_be_changed_through_what_it_gives(pores):
    pores.sqrt_area_um[0] = 1
    frame = pores.to_frame()
    frame.iloc[0, 0] = frame.iloc[0, 5] = 1
    assert pores == RECORDS


@pytest.mark.parametrize(
    "job",
    [
        lambda pores: fk.defects.stress_intensity(200, pores),
        lambda pores: fk.defects.Murakami(300).fatigue_limit(pores[pores.sqrt_area_um > 30]),
        lambda pores: fk.defects.equivalent_internal(pores).to_frame().to_csv(),
        lambda pores: fk.defects.at_gbf(pores).sqrt_area_um,
        lambda pores: fk.defects.location_from_depth(pores),
        lambda pores: fk.probabilistic.fit_block_maxima(pores[:300], volume_mm3=9, blocks=9, position="z").model.loc_um,
        lambda pores: fk.probabilistic.fit_peaks_over_threshold(pores, threshold_um=30, volume_mm3=9).model.loc_um,
    ],
)
def test_models_build_no_records(job, pores, monkeypatch):
    expected = job(RECORDS)
    monkeypatch.setattr(fk.DefectList, "_records", lambda *_: pytest.fail("a record was built"))
    np.testing.assert_array_equal(job(pores), expected)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_lines_are_counted_across_pieces(pores, end):
    lines = FRAME.to_csv(index=False).splitlines()
    lines[500] = "-" + lines[500]
    lines[100:400] = [part for line in lines[100:400] for part in ("", line)]
    with pytest.raises(fk.InputError, match=r"1 bad cell:\s+line 801,"):
        fk.read_defects(io.BytesIO(end.join(lines).encode()))


@pytest.mark.parametrize("extra", [None, {"a": 1}, {"a": [1, 2]}])
def test_extra_needs_a_value_for_each_defect(extra):
    with pytest.raises(fk.InputError, match=r"extra|lengths"):
        fk.DefectList([fk.Defect(1)], extra=extra)
