import numpy as np
import pytest

from fatiguekit.core.roots import falling_root


def test_roots_inside_and_outside_the_bracket_with_infinite_ends():
    def function(x):
        return np.where(x < 0.1, np.inf, np.where(x > 9, -np.inf, [2, 27, 1e-9, 1e9] - x**3))

    found = falling_root(function, np.array([0, 0, 1, 0.0]), np.array([10, 10, 10, 5.0]), tolerance=1e-12)
    assert found == pytest.approx([2 ** (1 / 3), 3, 1, 5], abs=1e-11)


def test_a_single_root_is_found_in_few_calls():
    calls = []

    def function(x):
        calls.append(x)
        assert len(calls) < 30
        return 2 - x**3

    assert falling_root(function, np.array(0.0), np.array(10.0), tolerance=1e-12) == pytest.approx(2 ** (1 / 3))
