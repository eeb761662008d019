import io

import numpy as np
import pytest

import fatiguekit as fk
from fatiguekit.io.meshes.fixed_width import numbered_rows
from tests.io.meshes.samples import blocks, expected, frd, read
from tests.part.meshes import KINDS

POINTS, CELLS, STRESS = blocks("hexahedron20", "tetra", counts=(1, 1, 1))
TEXT = frd(POINTS, CELLS, [(1, 1, STRESS)])


@pytest.mark.parametrize("form", [0, 1, 2, 3])
def test_all_six_kinds_in_one_file_as_text_and_binary_with_scattered_node_numbers(form):
    points, cells, stress = blocks(*KINDS)
    numbers = np.random.default_rng(1).choice(np.arange(1, 99_999), len(points), replace=False)
    mesh = read(io.BytesIO(frd(points, cells, [(1, 1, stress)], form=form, numbers=numbers)))
    assert mesh == expected(points, cells, stress)
    assert mesh.volume_mm3 == pytest.approx(6 * 8**3)


def test_steps_are_named_and_stay_in_file_order():
    steps = [(1, 1, STRESS), (2, 1, 2 * STRESS), (2, 2, 3 * STRESS), (10, 1, 4 * STRESS)]
    content = frd(POINTS, CELLS, steps)
    stresses = read(io.BytesIO(content)).stresses
    assert list(stresses) == ["step 1", "step 2, increment 1", "step 2, increment 2", "step 10"]
    assert [field[0, 0] for field in stresses.values()] == [100, 200, 300, 400]
    assert list(read(io.BytesIO(content), stresses="step 10").stresses) == ["step 10"]


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace(b"\n", b"\r\n"),
        lambda text: text.replace(b"\n", b"\r"),
        lambda text: text.replace(b"\n", b"  \n"),
        lambda text: b"\xef\xbb\xbf" + text.rstrip(),
        lambda text: text.decode("latin-1").encode("utf-16"),
        lambda text: text.replace(b"E+0", b"E+00").replace(b"E-0", b"E-00"),
        lambda text: text.replace(b"E+0", b"E+00").replace(b"E-0", b"E-00").replace(b" 1.", b"1."),
        lambda text: text.replace(b"E+0", b"e+0"),
    ],
    ids=["crlf", "cr", "padded", "bom", "utf-16", "long exponents", "long exponents that touch", "small e"],
)
def test_text_as_other_systems_write_it(change):
    assert read(io.BytesIO(change(TEXT))) == expected(POINTS, CELLS, STRESS)


def test_numbers_are_rounded_exactly_as_float_rounds_them():
    rng = np.random.default_rng(2)
    words = [f"{value:12.5E}" for value in rng.normal(size=3000) * 10.0 ** rng.integers(-40, 40, 3000)]
    block = "".join(f" -1{row:10}{''.join(words[3 * row : 3 * row + 3])}\n" for row in range(1000))
    assert numbered_rows(block.encode(), 10, 3)[1].ravel().tolist() == [float(word) for word in words]


def test_fortrans_exponent_without_its_letter():
    assert numbered_rows(b" -1         1 1.50000-100-2.00000E+01\n", 10, 2)[1].tolist() == [[1.5e-100, -20]]


@pytest.mark.parametrize("form", [1, 3])
def test_a_file_cut_off_anywhere_is_refused(form):
    content = frd(POINTS, CELLS, [(1, 1, STRESS), (2, 1, STRESS)], form=form)
    line_ends = [at + 1 for at in range(40, len(content) - 1) if content[at] == 10]
    for end in [*range(40, len(content) - 2, 61), *line_ends]:
        with pytest.raises(fk.InputError, match="cut off"):
            read(io.BytesIO(content[:end]))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b" 1.00000E+02", b"         NaN", "not finite"),
        (b" 1.00000E+02", b"************", "expected 6 numbers"),
        (b" -1         2 0.0", b" -1         1 0.0", "node 1 twice"),
        (b" -2         1", b" -2       999", "uses node 999"),
        (b" -2         1", b" -2", "does not have 20 nodes"),
        (b"    4    0    1", b"   44    0    1", "no type of element"),
        (b"STRESS", b"FORC  ", r"no stress tensors.*\*EL FILE"),
        (b"3C" + b"7".rjust(30), b"3C" + b"8".rjust(30), "announces 8 elements"),
        (b"3C" + b"7".rjust(30), b"3C" + b"900000000".rjust(30), "limit"),
        (b" 9999\n", b" 9999\n" + TEXT, "more than one mesh"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_damage_is_named(old, new, message):
    assert old in TEXT
    with pytest.raises(fk.InputError, match=message):
        read(io.BytesIO(TEXT.replace(old, new, 1)))


def test_stresses_written_for_some_nodes_only_are_refused():
    with pytest.raises(fk.InputError, match="missing or not finite in 3 of"):
        read(io.BytesIO(frd(POINTS, CELLS, [(1, 1, STRESS[:-3])])))


def test_shells_are_refused():
    with pytest.raises(fk.InputError, match="no solid elements, only 1 quad"):
        read(io.BytesIO(frd(POINTS, {"quad": np.array([[0, 1, 2, 3]])}, [(1, 1, STRESS)])))
