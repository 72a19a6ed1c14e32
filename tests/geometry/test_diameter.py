import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scenegraph.arrays import unit
from scenegraph.geometry.diameter import diameter


@given(st.integers(0, 10_000), st.integers(1, 400), st.booleans())
def test_it_is_the_longest_of_all_distances(seed, count, round):
    points = np.random.default_rng(seed).normal(size=(count, 3))
    points = (unit(points) if round else points) + 100
    assert diameter(points) == pytest.approx(np.linalg.norm(points[:, None] - points, axis=2).max(), rel=2e-6)


def test_a_dense_scan_of_a_ball_is_sampled():
    points = unit(np.random.default_rng(0).normal(size=(100_000, 3)))
    assert diameter(points) == pytest.approx(2, rel=1e-5)
