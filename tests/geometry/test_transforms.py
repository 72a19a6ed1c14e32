import numpy as np
from helpers import assert_near
from hypothesis import given
from hypothesis import strategies as st
from trimesh import transformations

from scenegraph.geometry import transforms

angles = st.tuples(*[st.floats(-720, 720)] * 3)
scales = st.tuples(*[st.floats(0.1, 10) | st.floats(-10, -0.1)] * 3)
directions = st.tuples(*[st.floats(-1, 1)] * 3).filter(lambda v: np.linalg.norm(v) > 0.1).map(np.array)


@given(angles)
def test_euler_angles_turn_about_the_fixed_axes(degrees):
    assert_near(transforms.euler_matrix(degrees), transformations.euler_matrix(*np.radians(degrees), "sxyz")[:3, :3])


@given(directions, st.floats(-720, 720))
def test_an_axis_and_an_angle(axis, degrees):
    ours = transforms.quaternion_matrix(transforms.axis_angle_quaternion(axis, degrees))
    assert_near(ours, transformations.rotation_matrix(np.radians(degrees), axis)[:3, :3])


@given(angles)
def test_a_rotation_survives_becoming_a_quaternion(degrees):
    rotation = transforms.euler_matrix(degrees)
    assert_near(transforms.quaternion_matrix(transforms.matrix_quaternion(rotation)), rotation)


@given(directions, st.floats(-179, 179), st.floats(0, 1), st.booleans())
def test_slerp_turns_evenly_the_short_way(axis, degrees, fraction, negated):
    end = transforms.axis_angle_quaternion(axis, degrees) * (-1 if negated else 1)
    between = transforms.slerp(np.array([0, 0, 0, 1.0]), end, np.array([fraction]))
    expected = transformations.rotation_matrix(np.radians(degrees * fraction), axis)[:3, :3]
    assert_near(transforms.quaternion_matrix(between), expected, 1e-7)


@given(angles, scales)
def test_decomposing_and_cofactors(degrees, scale):
    linear = transforms.euler_matrix(degrees) * scale
    translation, rotation, found = transforms.decompose(transforms.affine(linear, (1, 2, 3)))
    assert_near(rotation * found, linear)
    assert_near([*translation, np.linalg.det(rotation)], [1, 2, 3, 1])
    assert_near(transforms.cofactors(linear) / np.linalg.det(linear), np.linalg.inv(linear).T)


@given(directions, directions)
def test_facing_is_a_rotation_for_any_up(back, up):
    for hint in (up, back):
        rotation = transforms.facing(back, hint, hint)
        assert_near(rotation.T @ rotation, np.eye(3), 1e-6)
        assert_near([*rotation[:, 2], np.linalg.det(rotation)], [*back / np.linalg.norm(back), 1], 1e-6)
