"""The renderer's structure: what is declared is checked, and short cuts give the picture of the long way."""

import re

import numpy as np
import pytest
from helpers import PROJECT, XS, YS, assert_near, card, flat, plain, shoot

import scenegraph as sg
from scenegraph.gpu import tile
from scenegraph.gpu.flags import Flag
from scenegraph.gpu.graph import Pass
from scenegraph.gpu.linker import holds, library, link
from scenegraph.gpu.passes import PASSES, shadow_maps
from scenegraph.gpu.resources import LIGHTING, PICTURE, SCENE
from scenegraph.output.table import OUTPUTS, Output

SUN = {"name": "sun", "light": {"type": "directional", "direction": [1, -1, -2], "shadows": True}}


def renderer_with(last_pass):
    renderer = sg.Renderer()
    renderer._rasterizer._passes = (*PASSES, last_pass)
    return renderer


def test_every_constant_that_a_shader_tests_is_declared_and_every_flag_is_used():
    text = "\n".join(library().values())
    for test in re.findall(r"if ([A-Z_ !&|()]+) \{", text):
        holds(test, Flag.NONE)
    text += "".join(path.read_text() for path in (PROJECT / "scenegraph").glob("**/*.py") if path.name != "flags.py")
    assert [name for name in Flag.__members__ if not re.search(rf"\b{name}\b", text)] == []
    with pytest.raises(KeyError):
        holds("SHADOWZ", Flag.NONE)


@pytest.mark.parametrize("flags", [Flag.NONE, Flag.SRGB, Flag.ACES, Flag.SRGB | Flag.ACES, Flag.PBR | Flag.ACES])
def test_the_linker_keeps_the_branch_that_python_would_take(flags):
    source = """fn pick() -> i32 {
    if SRGB && !ACES {
        return first();
    } else if (SRGB || PBR) && ACES {
        return second();
    } else {
        return third();
    }
}
fn first() -> i32 { return 1; }
fn second() -> i32 { return 2; }
fn third() -> i32 { return 3; }"""
    srgb, aces, pbr = (flag in flags for flag in (Flag.SRGB, Flag.ACES, Flag.PBR))
    kept = "first" if srgb and not aces else "second" if (srgb or pbr) and aces else "third"
    assert set(re.findall(r"fn (\w+)", link(["pick"], flags, [source]))) == {"pick", kept}


def test_a_misspelt_column_fails():
    with pytest.raises(KeyError, match="visibel"):
        flat()._state.tree.read("visibel", np.array([0]))


def test_a_pass_comes_after_one_that_writes_what_it_reads():
    written = set()
    for each in PASSES:
        assert written.issuperset(each.reads), each.run.__module__
        written.update(each.writes)


def test_a_pass_may_read_only_what_it_declares():
    nosy = Pass(lambda tile: tile.read(LIGHTING), reads=(SCENE,), writes=(PICTURE,))
    with pytest.raises(AssertionError, match="does not say"):
        renderer_with(nosy).render(flat(card({})))


def test_margins_do_not_reach_the_picture(monkeypatch):
    scene = flat({"mesh": "torus", "rotate": [50, 20, 0]}, card(plain("red", opacity=0.5), 0.7, z=2), antialias="ssaa")
    whole = sg.render(scene, outputs=("color", "depth"))
    regions = []
    wide = Pass(lambda tile: regions.append((tile.outer, tile.inner)), writes=(PICTURE,), margin=lambda frame: 3)
    monkeypatch.setattr(tile, "_LARGEST_TARGET", 44)
    tiled = renderer_with(wide).render(scene, outputs=("color", "depth"))
    assert len(regions) == 9 and regions[4][0].width == regions[4][1].width + 6
    assert np.abs(tiled.color.astype(int) - whole.color).mean() < 0.2
    assert (np.abs(tiled.depth - whole.depth) > 1e-3).sum() <= 2


def test_a_shadow_map_is_drawn_again_only_when_its_light_or_casters_change(monkeypatch):
    drawn, draw = [], shadow_maps._draw
    monkeypatch.setattr(shadow_maps, "_draw", lambda *arguments: (drawn.append(1), draw(*arguments)))
    ball = {"name": "ball", "mesh": {"type": "sphere", "radius": 0.3}, "translate": [0, 0, 1]}
    scene, renderer = flat(card({"color": "hsv(100 * t, 1, 1)"}), ball, SUN), sg.Renderer()
    renderer.render(scene, 0), renderer.render(scene, 1)
    assert len(drawn) == 1
    for name, keys in (
        ("ball", {"translate": [-0.3, 0, 1]}),
        ("sun", {"rotate": [0, 0, 90]}),
        ("ball", {"mesh": "box"}),
    ):
        before = len(drawn)
        scene[name].set(**keys)
        picture = renderer.render(scene).color
        assert len(drawn) == before + 1
        assert_near(picture, sg.Renderer().render(scene).color)


def test_adaptive_anti_aliasing_equals_supersampling():
    checks = np.indices((16, 16)).sum(0) % 2 * 1.0
    nodes = [
        card({"type": "pbr", "texture": checks}, z=-1),
        {"mesh": {"type": "sphere", "radius": 0.4}, "translate": [-0.4, 0.3, 0], "material": {"specular": 1}},
        {
            "mesh": "torus",
            "scale": 0.6,
            "rotate": [60, 0, 20],
            "material": {"type": "pbr", "metallic": 1, "roughness": 0.4},
        },
        {"mesh": "axes", "rotate": [20, 30, 0], "translate": [0, -0.5, 1]},
        {"mesh": "box", "scale": 0.3, "translate": [0.6, 0.6, 0], "material": {"color": "black", "emissive": "gold"}},
        {"light": {"type": "point", "intensity": 0.3}, "translate": [2, 2, 3]},
        SUN,
    ]
    scene = flat(*nodes, size=[120, 120])
    difference = np.abs(shoot(scene, antialias="adaptive") - shoot(scene, antialias="ssaa"))
    assert 0 < difference.mean() < 0.7 and np.percentile(difference, 99) < 16


def test_ground_truth_is_the_same_alone_and_when_written_with_the_colour():
    scene = flat({"mesh": "torus", "rotate": [50, 20, 0], "label": "ring"}, card({}, 1, z=-1))
    names = ("depth", "normal", "id", "label")
    alone, together = sg.render(scene, outputs=names), sg.render(scene, outputs=("color", *names))
    for name in names:
        assert_near(getattr(together, name), getattr(alone, name))


def test_a_row_in_the_table_makes_an_output(monkeypatch):
    monkeypatch.setitem(OUTPUTS, "uv", Output("uv", np.float32, 2, None, "in.uvs.xy", ("UV",)))
    uv = sg.render(flat(card(plain("red"), side=2)), outputs="uv")._array("uv")
    assert_near(uv, np.dstack([1 + XS, 1 - YS]) / 2, 1e-4)
    bare = {"mesh": {"type": "indexed", "vertices": 3 * np.eye(3), "faces": [[0, 1, 2]]}}
    assert np.isfinite(sg.render(flat(bare, {"mesh": "axes"}), outputs="uv")._array("uv")).all()
