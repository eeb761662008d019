import pickle
from collections import Counter
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import fatiguekit as fk
from fatiguekit.damage import rainflow
from fatiguekit.damage.cycles import counting, pairing, reversals

RESIDUES = ("half", "repeat", "discard")


def by_range(cycles):
    totals = Counter()
    for span, count in zip(cycles.range.round(9).tolist(), cycles.count.tolist(), strict=True):
        totals[span] += count
    return totals


def by_range_and_mean(cycles):
    totals = Counter()
    for span, mean, count, *_ in rows(cycles):
        totals[span, mean] += count
    return totals


def rows(cycles):
    columns = (cycles.range, cycles.mean, cycles.count, cycles.start, cycles.end)
    return list(zip(*(column.tolist() for column in columns), strict=True))


def plain_reversals(x):
    points = []
    for i, value in enumerate(x):
        if points and value == x[points[-1]]:
            continue
        if len(points) > 1 and (value > x[points[-1]]) == (x[points[-1]] > x[points[-2]]):
            points.pop()
        points.append(i)
    return points


def four_point_stack(x):
    stack, found = [], []
    for point in plain_reversals(x):
        stack.append(point)
        while len(stack) > 3:
            a, b, c, d = (x[i] for i in stack[-4:])
            if abs(b - c) > min(abs(a - b), abs(c - d)):
                break
            found.append((stack[-3], stack[-2], 1.0))
            del stack[-3:-1]
    found += [(i, j, 0.5) for i, j in pairwise(stack)]
    return [(abs(x[i] - x[j]), (x[i] + x[j]) / 2, count, i, j) for i, j, count in sorted(found)]


def three_point_totals(x):
    """The procedure as ASTM E1049 words it."""
    stack, totals = [], Counter()
    for point in plain_reversals(x):
        stack.append(x[point])
        while len(stack) > 2 and abs(stack[-1] - stack[-2]) >= abs(stack[-2] - stack[-3]):
            key, holds_start = (abs(stack[-2] - stack[-3]), (stack[-2] + stack[-3]) / 2), len(stack) == 3
            totals[key] += 0.5 if holds_start else 1
            del stack[slice(0, 1) if holds_start else slice(-3, -1)]
    for a, b in pairwise(stack):
        totals[abs(a - b), (a + b) / 2] += 0.5
    return totals


def awkward_signals(count):
    """Whole numbers, so that ties and plateaus abound: noise, walks, beats and ring-downs."""
    rng = np.random.default_rng(6)
    for case in range(count):
        size = int(rng.integers(0, rng.choice([12, 60, 900])))
        t = np.arange(size)
        yield [
            rng.integers(0, rng.integers(2, 9), size),
            np.cumsum(rng.integers(-2, 3, size)),
            np.round(20 * np.sin(t / rng.uniform(3, 60))) * (-1) ** t,
            np.round(50 * np.exp(-(t % 200) / 70)) * (-1) ** t + (t // 200),
        ][case % 4].astype(float)


@pytest.fixture(params=[False, True], ids=["usual blocks", "tiny blocks"])
def _block_sizes(request, monkeypatch):
    if request.param:
        for module in (counting, pairing, reversals):
            monkeypatch.setattr(module, "BLOCK", 37)
        monkeypatch.setattr(pairing, "_TOO_FEW_FOR_A_PASS", 3)


def test_the_example_of_astm_e1049():
    assert by_range(rainflow([-2, 1, -3, 5, -1, 3, -4, 4, -2])) == {3: 0.5, 4: 1.5, 6: 0.5, 8: 1, 9: 0.5}


@pytest.mark.parametrize(
    ("history", "options", "expected"),
    [
        ([0, 10], {}, {10: 0.5}),
        ([1, 2, 3, 4], {}, {3: 0.5}),
        ([0, 5, 5, 5, 1, 1, 4, 4, 0], {}, {3: 1, 5: 1}),
        ([0, 2, 2, 5, 0], {}, {5: 1}),
        ([0, 10, 4, 6, -10, 0], {}, {2: 1, 10: 1, 20: 0.5}),
        ([0, 10, 4, 6, -10, 0], {"residue": "repeat"}, {2: 1, 20: 1}),
        ([0, 10, 4, 6, -10, 0], {"residue": "discard"}, {2: 1}),
        ([0, 10, 4, 6, -10, 0], {"gate": 2}, {2: 1, 10: 1, 20: 0.5}),
        ([0, 10, 4, 6, -10, 0], {"gate": 2.1}, {10: 1, 20: 0.5}),
        ([0, 10, 4.1, 4.9, 0], {}, {0.8: 1, 10: 1}),
        ([0, 10, np.nan, 2, 8, 0], {"nan_policy": "omit"}, {6: 1, 10: 1}),
        (np.array([-128, 127], dtype=np.int8), {}, {255: 0.5}),
    ],
)
def test_small_histories(history, options, expected):
    assert by_range(rainflow(history, **options)) == expected


@pytest.mark.parametrize("residue", RESIDUES)
@pytest.mark.parametrize("history", [[], [5], [3, 3, 3]])
def test_a_history_that_never_moves_has_no_cycles(history, residue):
    cycles = rainflow(history, residue=residue, gate=1)
    assert len(cycles) == 0
    assert "0 cycles" in str(cycles)


@pytest.mark.usefixtures("_block_sizes")
def test_cycles_and_positions_are_those_of_a_plain_stack():
    for x in awkward_signals(400):
        cycles, expected = rainflow(x), four_point_stack(x.tolist())
        assert rows(cycles) == expected
        assert rows(rainflow(x, residue="discard")) == [row for row in expected if row[2] == 1]
        assert by_range_and_mean(cycles) == three_point_totals(x.tolist())


@pytest.mark.usefixtures("_block_sizes")
def test_a_repeating_history_has_the_cycles_that_one_more_repeat_adds():
    for x in awkward_signals(200):
        cycles = rainflow(x, residue="repeat")
        assert by_range_and_mean(cycles) == three_point_totals(x.tolist() * 3) - three_point_totals(x.tolist() * 2)
        assert np.all(cycles.count == 1)
        assert np.array_equal(np.abs(x[cycles.start] - x[cycles.end]), cycles.range)


@pytest.mark.parametrize("residue", RESIDUES)
def test_chunks_gaps_and_a_gate_change_no_other_cycle(residue):
    rng = np.random.default_rng(2)
    for x in awkward_signals(120):
        gate = int(rng.integers(0, 6))
        gaps = np.insert(x, rng.integers(0, len(x) + 1, len(x) // 3), np.nan)
        place = np.flatnonzero(~np.isnan(gaps))
        expected = [(*row[:3], *place[list(row[3:])]) for row in rows(rainflow(x, residue=residue)) if row[0] >= gate]
        chunks = np.split(gaps, np.sort(rng.integers(0, len(gaps) + 1, 15)))
        assert rows(rainflow(iter(chunks), residue=residue, gate=gate, nan_policy="omit")) == expected


def test_a_ring_down_that_a_late_peak_closes_across_many_blocks():
    size = 300_000
    x = np.append(np.arange(size, 0, -1) * (-1.0) ** np.arange(size), 2 * size)
    cycles = rainflow(x, residue="discard")
    assert np.array_equal(cycles.range, np.arange(2 * size - 5, 0, -4))


def test_a_memory_map_and_a_file_read_in_chunks(tmp_path):
    x = np.random.default_rng(0).integers(-99, 99, 500).astype(np.int16)
    x.tofile(tmp_path / "x.bin")
    pd.DataFrame({"load": x}).to_csv(tmp_path / "x.csv", index=False)
    assert rows(rainflow(np.memmap(tmp_path / "x.bin", dtype=np.int16, mode="r"))) == rows(rainflow(x))
    with pd.read_csv(tmp_path / "x.csv", chunksize=70) as chunks:
        assert rows(rainflow(chunks)) == rows(rainflow(x))


def test_a_series_is_located_by_position():
    x = [0, 10, 4, 6, -10, 0]
    assert rows(rainflow(pd.Series(x, index=np.linspace(3, 0.5, 6)))) == four_point_stack(x)


def test_quantities_are_converted():
    units = pytest.importorskip("pint").UnitRegistry()
    assert by_range(rainflow(np.array([0, 0.2, 0.19, 0.21]) * units.GPa, gate=0.02 * units.GPa)) == {210: 0.5}
    assert by_range(rainflow(np.array([0, 500.0]) * units.N)) == {0.5: 0.5}
    assert by_range(rainflow(np.array([0, 0.5]) * units.percent)) == {0.005: 0.5}


def test_outside_histories(outside):
    transmission = rainflow(np.loadtxt(outside / "loads" / "sae_transmission.txt"))
    assert (transmission.count.sum(), transmission.count @ transmission.range**3) == (853.5, 90_246_482_052.5)
    sea = rainflow(np.loadtxt(outside / "loads" / "wafo_sea.dat")[:, 1])
    assert sea.count.sum() == 1085.5
    assert sea.count @ sea.range**3 == pytest.approx(1617.157213, abs=5e-7)


@pytest.mark.parametrize("history", [[0, 10, 4, 6, -10, 0], [-1, 1, -1, 1], [1e6, 1e6 + 1]])
def test_the_matrix_holds_every_cycle_in_its_class(history):
    cycles = pickle.loads(pickle.dumps(rainflow(history)))
    matrix = cycles.matrix(5)
    assert matrix.to_numpy().sum() == cycles.count.sum() == cycles.to_frame()["count"].sum()
    for span, mean, count, *_ in rows(cycles):
        assert matrix.loc[span, mean] >= count


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rainflow([0, 10, np.nan, 2, 8, 0]), "NaN at position 2.*omit"),
        (lambda: rainflow(iter([[0, 1], [2, np.nan]])), "NaN at position 3"),
        (lambda: rainflow(np.ma.masked_equal([0, 9, 1], 9)), "NaN at position 1"),
        (lambda: rainflow([0, np.nan, np.inf], nan_policy="omit"), "infinite at position 2"),
        (lambda: rainflow([np.nan, np.nan], nan_policy="omit"), "all 2 samples"),
        (lambda: rainflow(np.zeros((5, 2))), "one column"),
        (lambda: rainflow(5), "one column"),
        (lambda: rainflow("history.csv"), "numbers"),
        (lambda: rainflow([0, 1], residue="full"), "residue"),
        (lambda: rainflow([0, 1], nan_policy="skip"), "nan_policy"),
        (lambda: rainflow([0, 1], gate=-1), "gate"),
        (lambda: rainflow([]).matrix(), "no cycles"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(fk.InputError, match=message):
        call()
