"""A cloud that is thinned for its view gives the pictures of the whole cloud."""

import numpy as np
import pytest
from helpers import card, flat, plain

import scenegraph as sg
from scenegraph.gpu import thinning

COUNT = 40_000
SIZE = 24, 18
OUTPUTS = "color", "depth", "id"
INSIDE = {"camera": {"near": 0.3}, "translate": [0.1, 0.2, 0.9]}
FISHEYE = {"type": "intrinsics", "fx": 12, "fy": 12, "cx": 12, "cy": 9, "size": list(SIZE), "lens": "fisheye"}


def cloud(seed=0, stretch=1, **material):
    random = np.random.default_rng(seed)
    points, colors = random.uniform(-1.5, 1.5, (COUNT, 3)) * stretch, random.random((COUNT, 3))
    return {"mesh": {"type": "indexed", "vertices": points, "colors": colors}, "material": plain(1, **material)}


@pytest.fixture
def compare(monkeypatch):
    """Draws a scene both ways, and gives the number of points in each choice that was made."""

    def run(make, **settings):
        counts, subset = [], thinning._subset
        monkeypatch.setattr(thinning, "_subset", lambda mesh, shown: counts.append(shown.sum()) or subset(mesh, shown))
        drawn = []
        for least in COUNT + 1, COUNT:
            monkeypatch.setattr(thinning, "_THINNED_FROM", least)
            monkeypatch.setattr(thinning, "_THINNED_ON_GPU_FROM", least)
            drawn.append([sg.render(scene, size=SIZE, outputs=OUTPUTS, **settings) for scene in make()])
        for whole, thin in zip(*drawn, strict=True):
            assert len(np.unique(whole.color.reshape(-1, 4), axis=0)) > 10
            for name in OUTPUTS:
                np.testing.assert_array_equal(getattr(thin, name), getattr(whole, name), name)
        return counts

    return run


@pytest.mark.parametrize("antialias", ["none", "msaa", "adaptive", "high"])
@pytest.mark.parametrize("point_size", [0.6, 3])
def test_every_sampling_shows_the_same_points(compare, antialias, point_size):
    counts = compare(lambda: [flat(cloud(point_size=point_size), eye=INSIDE)], antialias=antialias)
    assert counts and max(counts) < COUNT / 4


def test_the_shading_of_points_is_the_same(compare):
    counts = compare(lambda: [sg.Scene({"render": {"look": "auto"}, "nodes": [cloud(stretch=(1, 0.1, 1))]})])
    assert len(counts) == 3 and max(counts) < COUNT / 4


def test_the_last_of_points_at_one_depth_shows(compare):
    assert compare(lambda: [flat(cloud(stretch=(1, 1, 0)))])


def test_a_distorted_lens(compare):
    assert compare(lambda: [flat(cloud(), eye=INSIDE | {"camera": FISHEYE})], antialias="ssaa")


def test_copies_of_a_cloud_each_keep_their_points(compare):
    copies = cloud() | {"repeat": 2, "translate": ["2 * i - 1", 0, 0], "rotate": [0, "90 * i", 0], "scale": 0.5}
    assert compare(lambda: [flat(copies)])


def test_points_are_chosen_again_only_when_something_moves(compare):
    def steps():
        scene = flat(cloud() | {"name": "scan"})
        yield from (scene, scene)
        scene["scan"].set(rotate=[0, 40, 0])
        yield scene
        scene["scan"].set_vertices(cloud(1)["mesh"]["vertices"])
        yield scene

    assert len(compare(steps)) == 3


@pytest.mark.parametrize("material", [{"point_shape": "round"}, {"opacity": 0.5}])
def test_points_that_let_others_show_are_all_drawn(compare, material):
    assert not compare(lambda: [flat(cloud(**material))])


def test_glass_may_show_any_point(compare):
    glass = card({"type": "pbr", "transmission": 1, "roughness": 0}, z=2)
    assert len(compare(lambda: [flat(cloud(), glass)])) <= 1  # for the ground truth
